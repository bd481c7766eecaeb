//! Reads the subsets of a DTD: finds each declaration, expands its parameter entities, and records what it says.
//!
//! A malformed declaration is passed over and the rest still apply. Only a limit fails the whole.

use std::path::PathBuf;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::grammar::{self, Declaration, Definition};
use super::stack::{Frame, Stack};
use super::{AttributeDeclaration, AttributeDefault, AttributeType, Dtd, Entity, Files, value};
use crate::limits::Budget;
use crate::syntax::{self, Cursor, Reference, is_space, name_len};
use crate::{Defect, Fault};

/// Parses the internal subset first, so that its declarations win.
pub(super) fn parse(internal: &str, external: Option<PathBuf>, files: &Files) -> Result<Dtd, Fault> {
    let mut parser = Parser {
        files,
        stack: Stack::new(Frame::internal_subset(internal, files.document)),
        budget: Budget::new(&files.options.limits),
        dtd: Dtd::default(),
        elements: HashSet::new(),
        parameters: HashMap::new(),
        open_sections: 0,
    };
    parser.budget.reach(internal.len() as u64);
    parser.subset()?;
    parser.dtd.expansion = usize::try_from(parser.budget.spent()).unwrap_or(usize::MAX);
    if let Some(path) = external {
        match parser.load(path) {
            Ok(frame) => {
                parser.stack = Stack::new(frame);
                parser.subset()?;
            }
            Err(skip) => parser.skip(skip)?,
        }
    }
    Ok(parser.dtd)
}

struct Parser<'a> {
    files: &'a Files<'a>,
    stack: Stack,
    budget: Budget,
    dtd: Dtd,
    /// The names of the elements declared so far.
    elements: HashSet<String>,
    parameters: HashMap<String, Entity>,
    /// The number of `INCLUDE` sections that have not ended.
    open_sections: usize,
}

/// Why a declaration is passed over.
enum Skip {
    Malformed(String),
    /// It uses a parameter entity from a file that is out of reach, so nothing can be said of it.
    Incomplete,
    Limit(Fault),
}

impl From<&'static str> for Skip {
    fn from(cause: &'static str) -> Self {
        Self::Malformed(cause.to_owned())
    }
}

impl From<Fault> for Skip {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::ExpansionLimit(_) => Self::Limit(fault),
            _ => Self::Malformed(fault.to_string()),
        }
    }
}

impl Parser<'_> {
    fn subset(&mut self) -> Result<(), Fault> {
        loop {
            let rest = self.stack.rest();
            self.stack.advance(rest.len() - rest.trim_start_matches(is_space).len());
            if !self.stack.rest().is_empty() {
                self.item().or_else(|skip| self.skip(skip))?;
            } else if !self.stack.pop() {
                break;
            }
        }
        if std::mem::take(&mut self.open_sections) > 0 {
            self.tolerate("a conditional section is not closed");
        }
        Ok(())
    }

    /// Reads whatever starts at the cursor, and moves on even if it fails.
    fn item(&mut self) -> Result<(), Skip> {
        let rest = self.stack.rest();
        if rest.starts_with("<!--") {
            if syntax::has_stray_hyphens(&self.enclosed("<!--", "-->")?) {
                self.tolerate(&Defect::HyphensInComment.to_string());
            }
        } else if rest.starts_with("<?") {
            syntax::instruction(&self.enclosed("<?", "?>")?)?;
        } else if rest.starts_with("<![") {
            self.conditional_section()?;
        } else if rest.starts_with("<!") {
            self.stack.advance(2);
            let text = self.gather('>')?;
            self.declare(grammar::declaration(&text)?)?;
        } else if rest.starts_with("]]>") && self.open_sections > 0 {
            self.open_sections -= 1;
            self.stack.advance(3);
        } else if parameter_name(rest).is_some() {
            self.enter_parameter()?;
        } else {
            let next = rest.bytes().skip(1).position(|byte| byte == b'<').map_or(rest.len(), |at| at + 1);
            self.lose("expected a declaration");
            self.stack.advance(next);
        }
        Ok(())
    }

    /// Takes a comment or a processing instruction, and returns its inside.
    fn enclosed(&mut self, start: &str, end: &str) -> Result<String, Skip> {
        let rest = self.stack.rest();
        let inside = rest[start.len()..].split_once(end).map(|(inside, _)| inside.to_owned());
        self.stack.advance(inside.as_ref().map_or(rest.len(), |inside| start.len() + inside.len() + end.len()));
        Ok(inside.ok_or("a comment or a processing instruction is not closed")?)
    }

    fn conditional_section(&mut self) -> Result<(), Skip> {
        if !self.stack.is_external() {
            self.tolerate("the internal subset has a conditional section");
        }
        self.stack.advance(3);
        let keyword = self.gather('[');
        if keyword.as_ref().is_ok_and(|keyword| keyword.trim_ascii() == "INCLUDE") {
            self.open_sections += 1;
            return Ok(());
        }
        let len = ignored_len(self.stack.rest());
        self.stack.advance(len.unwrap_or(self.stack.rest().len()));
        if keyword?.trim_ascii() != "IGNORE" {
            return Err("expected INCLUDE or IGNORE".into());
        }
        len.map(drop).ok_or_else(|| "a conditional section is not closed".into())
    }

    /// Takes the text up to `end`, with the parameter entities outside quotes expanded.
    fn gather(&mut self, end: char) -> Result<String, Skip> {
        let floor = self.stack.depth();
        let mut text = String::new();
        let mut complete = true;
        loop {
            let rest = self.stack.rest();
            let plain = rest.find([end, '<', '%', '"', '\'']).unwrap_or(rest.len());
            text.push_str(&rest[..plain]);
            self.stack.advance(plain);
            let rest = self.stack.rest();
            match rest.chars().next() {
                None if self.stack.depth() > floor => {
                    self.stack.pop();
                    text.push(' ');
                }
                None | Some('<') => {
                    // What the author meant is plain, so a declaration that lacks only its end still applies.
                    self.tolerate("a declaration is not closed");
                    break;
                }
                Some('%') if parameter_name(rest).is_some() => {
                    complete &= self.enter_parameter_in_declaration()?;
                    text.push(' ');
                }
                Some('%') => {
                    text.push('%');
                    self.stack.advance(1);
                }
                Some('"' | '\'') => {
                    let literal = Cursor::new(rest).literal().map(|inside| inside.len() + 2);
                    text.push_str(&rest[..literal.unwrap_or(1)]);
                    self.stack.advance(literal.unwrap_or(1));
                    literal?;
                }
                Some(_) => {
                    self.stack.advance(1);
                    break;
                }
            }
        }
        if complete { Ok(text) } else { Err(Skip::Incomplete) }
    }

    fn enter_parameter_in_declaration(&mut self) -> Result<bool, Skip> {
        if !self.stack.is_external() {
            self.tolerate("a declaration in the internal subset uses a parameter entity");
        }
        self.enter_parameter()
    }

    /// Passes the reference at the cursor and opens its entity. Returns false if that is unknown or out of reach.
    fn enter_parameter(&mut self) -> Result<bool, Skip> {
        let name = parameter_name(self.stack.rest()).unwrap_or_default().to_owned();
        self.stack.advance(name.len() + 2);
        // A chain that is longer than the list of entities has one of them twice. One level may be a quoted value.
        if self.stack.depth() > self.parameters.len() + 1 {
            while self.stack.pop() {}
            return Err(Fault::CircularEntity(name).into());
        }
        match self.parameters.get(&name) {
            Some(Entity::Plain(text) | Entity::Internal(text)) => {
                self.budget.spend(text.len())?;
                self.stack.push_value(Arc::clone(text));
            }
            Some(Entity::External(external)) => {
                self.budget.spend(Files::LOOKUP_COST)?;
                let Some(path) = self.files.resolve(external) else { return Ok(false) };
                let frame = self.load(path)?;
                self.stack.push(frame);
            }
            Some(Entity::Unparsed) | None => return Ok(false),
        }
        Ok(true)
    }

    fn load(&mut self, path: PathBuf) -> Result<Frame, Skip> {
        let (text, defect) =
            self.files.read(&path, &self.budget).map_err(|error| Skip::Malformed(error.to_string()))?;
        self.budget.spend(text.len())?;
        if let Some(defect) = defect {
            self.tolerate(&format!("{}: {defect}", path.display()));
        }
        Ok(Frame::file(text, path.into()))
    }

    fn declare(&mut self, declaration: Declaration) -> Result<(), Skip> {
        match declaration {
            Declaration::Element(element) => {
                if self.elements.insert(element.name.clone()) {
                    self.dtd.elements.push(element);
                }
            }
            Declaration::Attributes { element, attributes } => {
                for mut attribute in attributes {
                    self.normalize_default(&mut attribute)?;
                    self.dtd.declare_attribute(element, attribute);
                }
            }
            Declaration::Entity { name, is_parameter, definition } => self.entity(name, is_parameter, definition)?,
            Declaration::Notation => {}
        }
        Ok(())
    }

    fn normalize_default(&mut self, attribute: &mut AttributeDeclaration) -> Result<(), Skip> {
        let (AttributeDefault::Fixed(default) | AttributeDefault::Value(default)) = &mut attribute.default else {
            return Ok(());
        };
        let mut first_defect = None;
        let mut tolerate = |defect| {
            first_defect.get_or_insert(defect);
            Ok(())
        };
        value::normalize(&std::mem::take(default), &self.dtd, &mut self.budget, &mut tolerate, default)?;
        if attribute.kind != AttributeType::CData {
            value::collapse(&std::mem::take(default), default);
        }
        if let Some(defect) = first_defect {
            self.tolerate(&defect.to_string());
        }
        Ok(())
    }

    fn entity(&mut self, name: &str, is_parameter: bool, definition: Definition) -> Result<(), Skip> {
        let entity = match definition {
            Definition::Value(literal) => match self.replacement_text(literal)? {
                text if value::is_normal(&text) && !text.contains("]]>") => Entity::Plain(text.into()),
                text => Entity::Internal(text.into()),
            },
            Definition::System(system) => Entity::External(self.stack.external(system)),
            Definition::Unparsed => Entity::Unparsed,
        };
        let entities = if is_parameter { &mut self.parameters } else { &mut self.dtd.entities };
        entities.entry_ref(name).or_insert(entity);
        Ok(())
    }

    /// Resolves references to characters and parameter entities. Those to general entities wait until it is used.
    fn replacement_text(&mut self, literal: &str) -> Result<String, Skip> {
        let floor = self.stack.depth();
        self.stack.push_value(literal.into());
        let mut text = String::new();
        while self.stack.depth() > floor {
            if let Err(skip) = self.extend_replacement_text(&mut text) {
                while self.stack.depth() > floor && self.stack.pop() {}
                return Err(skip);
            }
        }
        Ok(text)
    }

    fn extend_replacement_text(&mut self, text: &mut String) -> Result<(), Skip> {
        let rest = self.stack.rest();
        let (len, flaw) = match rest.chars().next() {
            None => {
                self.stack.pop();
                return Ok(());
            }
            Some('%') if parameter_name(rest).is_some() => {
                return if self.enter_parameter_in_declaration()? { Ok(()) } else { Err(Skip::Incomplete) };
            }
            Some('%') => {
                text.push('%');
                (1, Some("a % starts no reference".to_owned()))
            }
            Some('&') => {
                let (reference, len) = Reference::parse(rest);
                match reference {
                    Reference::Character(c, _) => text.push(c),
                    Reference::Entity(_) | Reference::Verbatim(_) => text.push_str(&rest[..len]),
                }
                (len, reference.defect().map(|defect| defect.to_string()))
            }
            Some(_) => {
                let len = rest.find(['%', '&']).unwrap_or(rest.len());
                text.push_str(&rest[..len]);
                (len, None)
            }
        };
        if let Some(cause) = flaw {
            self.tolerate(&cause);
        }
        self.stack.advance(len);
        Ok(())
    }

    fn skip(&mut self, skip: Skip) -> Result<(), Fault> {
        match skip {
            Skip::Malformed(cause) => self.lose(&cause),
            Skip::Incomplete => {}
            Skip::Limit(fault) => return Err(fault),
        }
        Ok(())
    }

    /// Records a flaw that costs no declaration.
    fn tolerate(&mut self, cause: &str) {
        self.dtd.flaw.get_or_insert_with(|| self.stack.flaw(cause));
    }

    /// Records a flaw that may have cost a declaration.
    fn lose(&mut self, cause: &str) {
        self.tolerate(cause);
        self.dtd.loss.get_or_insert_with(|| self.stack.flaw(cause).cause);
    }
}

/// The name in the `%name;` that `text` starts with.
fn parameter_name(text: &str) -> Option<&str> {
    let text = text.strip_prefix('%')?;
    let (name, rest) = text.split_at(name_len(text));
    (!name.is_empty() && rest.starts_with(';')).then_some(name)
}

/// The length of what is left of an ignored section, with its `]]>`. Nothing counts in it but nested sections.
fn ignored_len(text: &str) -> Option<usize> {
    let mut depth = 1usize;
    let last = text.as_bytes().windows(3).position(|window| {
        match window {
            b"<![" => depth += 1,
            b"]]>" => depth -= 1,
            _ => {}
        }
        depth == 0
    })?;
    Some(last + 3)
}
