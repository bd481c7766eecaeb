//! Writes a base as TOML, laid out as a person would.

use std::fmt::{self, Display, Formatter};

use toml::Value;

use crate::{Base, FORMAT, Xtah};

/// A longer list gets a line for each entry.
const WIDTH: usize = 100;

impl Display for Base {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "format = {FORMAT}")?;
        if !self.synonyms.is_empty() {
            writeln!(f, "\nsynonyms = [")?;
            self.synonyms.iter().try_for_each(|set| writeln!(f, "  {},", Value::from(set.clone())))?;
            writeln!(f, "]")?;
        }
        self.xtahs().try_for_each(|xtah| write_xtah(f, xtah))?;
        for (name, hierarchy) in &self.hierarchies {
            if !hierarchy.fields().is_empty() {
                writeln!(f, "\n[hierarchy.{}]\nfields = {}", key(name), list(hierarchy.fields()))?;
            }
            writeln!(f, "\n[hierarchy.{}.groups]", key(name))?;
            for group in hierarchy.groups() {
                writeln!(f, "{} = {}", key(group), list(hierarchy.members(group)))?;
            }
        }
        for (name, profile) in &self.profiles {
            writeln!(f, "\n[profile.{}]", key(name))?;
            profile
                .iter()
                .try_for_each(|(weight, &number)| writeln!(f, "{} = {}", key(weight), Value::from(number)))?;
        }
        Ok(())
    }
}

fn write_xtah(f: &mut Formatter<'_>, xtah: &Xtah) -> fmt::Result {
    writeln!(f, "\n[[xtah]]\ntwig = {}", Value::from(xtah.to_string()))?;
    let mut edits = xtah.edits();
    edits.sort_by_key(|(_, ruling)| ruling.name());
    let forbidden = edits.iter().filter(|(_, ruling)| ruling.amount().is_none());
    let forbidden: Vec<String> = forbidden.map(|(operation, _)| operation.clone()).collect();
    if !forbidden.is_empty() {
        writeln!(f, "forbid = {}", list(&forbidden))?;
    }
    for (operation, ruling) in &edits {
        if let Some(amount) = ruling.amount() {
            writeln!(f, "{}.{} = {}", ruling.name(), key(operation), Value::from(amount))?;
        }
    }
    Ok(())
}

fn key(text: &str) -> String {
    // Only a table knows how to spell a key: some strings are no keys.
    let line = toml::Table::from_iter([(text.to_owned(), Value::from(0))]).to_string();
    line.trim_end().trim_end_matches('0').trim_end_matches([' ', '=']).to_owned()
}

fn list(entries: &[String]) -> String {
    let line = Value::from(entries.to_vec()).to_string();
    if line.len() <= WIDTH {
        return line;
    }
    let lines: Vec<String> = entries.iter().map(|entry| format!("  {},\n", Value::from(entry.as_str()))).collect();
    format!("[\n{}]", lines.concat())
}
