//! Prints twigs as a person would write them.

use std::fmt::{self, Display, Formatter, Write};

use crate::{Axis, Check, Condition, Expr, Literal, Name, Sign, Step, StepId, Term, Twig};

impl Display for Twig {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for (at, &first) in self.firsts.iter().enumerate() {
            if at > 0 {
                f.write_str(" | ")?;
            }
            let mut cursor = Some(first);
            while let Some(id) = cursor {
                let step = &self[id];
                let opening = id == first && matches!(step.axis, Axis::Id(_));
                write!(f, "{}{}", if opening { "" } else { separator(step) }, test(step, opening))?;
                let shown = step.predicates.len().saturating_sub(usize::from(step.own_text));
                f.write_str(&self.predicates(&step.predicates[..shown]))?;
                if step.own_text {
                    f.write_str("/text()")?;
                }
                cursor = step.next;
            }
        }
        Ok(())
    }
}

impl Twig {
    /// A step as written, without its predicates: `title`, `@id`, `..`.
    pub fn label(&self, step: StepId) -> String {
        test(&self[step], false)
    }

    fn predicates(&self, predicates: &[Expr]) -> String {
        predicates.iter().map(|predicate| format!("[{}]", self.expr(predicate, false))).collect()
    }

    fn expr(&self, expr: &Expr, in_and: bool) -> String {
        let joined = |parts: &[Expr], word: &str, in_and: bool| {
            parts.iter().map(|part| self.expr(part, in_and)).collect::<Vec<_>>().join(word)
        };
        match expr {
            Expr::And(parts) => joined(parts, " and ", in_and || parts.len() > 1),
            Expr::Or(parts) if in_and => format!("({})", joined(parts, " or ", false)),
            Expr::Or(parts) => joined(parts, " or ", false),
            Expr::Not(part) => format!("not({})", self.expr(part, false)),
            Expr::Path(first) => self.path(*first, true),
            Expr::Before(first, second) => format!("{} << {}", self.path(*first, false), self.path(*second, false)),
            Expr::Condition(condition) => condition.about("."),
            Expr::HasText => "text()".to_owned(),
            Expr::Nth(position) => position.to_string(),
            Expr::Last => "last()".to_owned(),
        }
    }

    /// A path in a predicate. If only its existence matters, `a[b[. = 1]]` becomes `a/b = 1`.
    fn path(&self, first: StepId, shorten: bool) -> String {
        let mut out = String::new();
        let mut step = &self[first];
        if step.axis == Axis::Descendant {
            out.push_str(".//");
        }
        loop {
            out.push_str(&test(step, false));
            let (before, last) = match step.predicates.split_last() {
                Some((last, before)) if shorten && step.next.is_none() => (before, last.conjuncts()),
                _ => (&[][..], Vec::new()),
            };
            let next = match last[..] {
                [Expr::Condition(condition)] => return condition.about(&(out + &self.predicates(before))),
                [&Expr::Path(only)] if before.is_empty() => Some(only),
                _ => {
                    out.push_str(&self.predicates(&step.predicates));
                    step.next
                }
            };
            let Some(next) = next else { return out };
            step = &self[next];
            out.push_str(separator(step));
        }
    }
}

fn separator(step: &Step) -> &'static str {
    if step.axis == Axis::Descendant { "//" } else { "/" }
}

fn test(step: &Step, from_root: bool) -> String {
    match &step.axis {
        Axis::Child | Axis::Descendant => step.name.to_string(),
        Axis::Parent if step.name == Name::default() => "..".to_owned(),
        Axis::Parent => format!("parent::{}", step.name),
        Axis::Ancestor => format!("ancestor::{}", step.name),
        Axis::Id(hops) => {
            let mut path = if from_root { String::new() } else { ".".to_owned() };
            path.extend(hops.iter().map(|hop| format!("{}{}", if hop.deep { "//" } else { "/" }, hop.name)));
            format!("id({})", path.strip_prefix("./").filter(|rest| !rest.starts_with('/')).unwrap_or(&path))
        }
    }
}

impl Condition {
    /// The condition as written about a path: `year > 2000`, `contains(title, "XML")`.
    pub fn about(&self, path: &str) -> String {
        let subject = match (self.own_text, path) {
            (false, _) => path.to_owned(),
            (true, ".") => "text()".to_owned(),
            (true, _) => format!("{path}/text()"),
        };
        match &self.check {
            Check::Compare(comparison, literal) => format!("{subject} {} {literal}", comparison.symbol()),
            Check::Contains(literal) => format!("contains({subject}, {literal})"),
            Check::StartsWith(literal) => format!("starts-with({subject}, {literal})"),
            Check::About(terms) => {
                format!("about({subject}, {})", terms.iter().map(Term::to_string).collect::<Vec<_>>().join(" "))
            }
        }
    }
}

impl Display for Name {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.attribute {
            f.write_char('@')?;
        }
        if let Some(prefix) = &self.prefix {
            write!(f, "{prefix}:")?;
        }
        f.write_str(self.local.as_deref().unwrap_or("*"))
    }
}

impl Display for Literal {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => quote(f, text),
            Self::Number(number) => f.write_str(number),
            Self::List { name, .. } => write!(f, "${name}"),
        }
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.sign {
            Sign::Optional => {}
            Sign::Required => f.write_char('+')?,
            Sign::Forbidden => f.write_char('-')?,
        }
        if self.text.chars().all(char::is_alphanumeric) { f.write_str(&self.text) } else { quote(f, &self.text) }
    }
}

/// Doubles a quote only if it must, since XPath 1.0 cannot read that.
fn quote(f: &mut Formatter<'_>, text: &str) -> fmt::Result {
    if text.contains('"') && !text.contains('\'') {
        write!(f, "'{text}'")
    } else {
        write!(f, "\"{}\"", text.replace('"', "\"\""))
    }
}
