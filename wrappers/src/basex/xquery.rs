//! An XQuery in the making. Its code comes from this crate alone, and all else is bound to variables.

use std::fmt::Display;

use coxml_text::is_xml_char;

use crate::Error;

const LIBRARY: &str = include_str!("library.xq");

/// The names of the functions that BaseX 10 renamed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dialect {
    Nine,
    Ten,
}

impl Dialect {
    /// Takes code for BaseX 9. It holds no data, so nothing but a function's name can be replaced.
    pub(super) fn speak(self, code: &str) -> String {
        match self {
            Self::Nine => code.to_owned(),
            Self::Ten => code.replace("db:open", "db:get").replace("jobs:stop", "job:remove").replace("jobs:", "job:"),
        }
    }
}

/// The variables of a query. Each method that makes one gives its name, with the `$`.
#[derive(Default)]
pub(super) struct Variables {
    bound: Vec<(String, String)>,
    /// A name and an expression, which may use those before.
    derived: Vec<(String, String)>,
}

impl Variables {
    /// A string. Its name starts with `role`.
    pub(super) fn text(&mut self, role: &'static str, value: &str) -> String {
        intern(&mut self.bound, role, value)
    }

    /// Strings that have no line break.
    pub(super) fn list(&mut self, role: &'static str, members: impl IntoIterator<Item = impl Display>) -> String {
        // The protocol's own sequences lose empty strings.
        let lines: String = members.into_iter().map(|member| format!("\n{member}")).collect();
        let lines = self.text("lines", &lines);
        self.derive(role, &format!("local:lines({lines})"))
    }

    /// The value of an expression, which is worked out once.
    pub(super) fn derive(&mut self, role: &'static str, expression: &str) -> String {
        intern(&mut self.derived, &format!("the-{role}"), expression)
    }

    /// The names, without `$`, and the values to bind to them.
    pub(super) fn bindings(&self) -> Result<Vec<(&str, &str)>, Error> {
        // The server would take some of these for separators, and replace the others.
        if let Some(stray) = self.bound.iter().flat_map(|(_, value)| value.chars()).find(|&c| !is_xml_char(c)) {
            let code = u32::from(stray);
            return Err(Error::Refused(format!("BaseX cannot be asked for U+{code:04X}, which XML does not allow")));
        }
        Ok(self.bound.iter().map(|(name, value)| (&name[1..], value.as_str())).collect())
    }

    /// An expression with the derived variables in scope.
    pub(super) fn around(&self, body: &str) -> String {
        let clauses: String = self.derived.iter().map(|(name, value)| format!("let {name} := {value}\n")).collect();
        if clauses.is_empty() { format!("({body})") } else { format!("({clauses}return ({body}))") }
    }

    /// A whole query. It also needs `$database` bound.
    pub(super) fn module(&self, expression: &str) -> String {
        let declare = |(name, _): &(String, String)| format!("declare variable {name} external;\n");
        format!("{LIBRARY}\n{}\n{expression}", self.bound.iter().map(declare).collect::<String>())
    }
}

fn intern(known: &mut Vec<(String, String)>, role: &str, value: &str) -> String {
    if let Some((name, _)) = known.iter().find(|(_, known)| known == value) {
        return name.clone();
    }
    let name = format!("${role}{}", known.len() + 1);
    known.push((name.clone(), value.to_owned()));
    name
}
