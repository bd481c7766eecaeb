//! What a database says of its tables, by their own names.

use std::collections::BTreeMap;

use super::Column;
use crate::Error;
use crate::statement::{Sql, Value};

/// Runs a statement whose result is small.
pub(super) type Ask<'a> = &'a dyn Fn(Sql) -> Result<Vec<Vec<Value>>, Error>;

/// A table's schema, if the database has several, and its name.
pub(super) type Name = (Option<String>, String);

#[derive(Default)]
pub(super) struct Listing {
    pub(super) tables: BTreeMap<Name, Listed>,
    /// With the cause.
    pub(super) unreadable: Vec<(Name, String)>,
}

#[derive(Default)]
pub(super) struct Listed {
    /// Whether its bare name means another table, or none.
    pub(super) needs_schema: bool,
    /// Whether a name that differs only in case is another table's, and whether another column's.
    pub(super) name_has_case: bool,
    pub(super) columns_have_case: bool,
    pub(super) estimate: Option<u64>,
    /// The name of SQLite's own number for its rows.
    pub(super) row_id: Option<&'static str>,
    pub(super) columns: Vec<Column>,
    /// By name.
    pub(super) indexes: BTreeMap<String, Index>,
    pub(super) references: BTreeMap<String, Reference>,
}

#[derive(Default)]
pub(super) struct Index {
    /// An expression has no name.
    pub(super) columns: Vec<String>,
    pub(super) is_unique: bool,
    pub(super) is_primary: bool,
}

/// A foreign key.
#[derive(Default)]
pub(super) struct Reference {
    pub(super) columns: Vec<String>,
    pub(super) to: Name,
    /// Empty if the primary key is meant.
    pub(super) targets: Vec<String>,
}

impl Listed {
    /// Takes the next column of an index.
    pub(super) fn index(&mut self, name: &Value, column: &Value, is_unique: bool, is_primary: bool) {
        let index = self.indexes.entry(name.string()).or_insert(Index { columns: Vec::new(), is_unique, is_primary });
        index.columns.push(column.string());
    }

    /// Takes the next column of a foreign key.
    pub(super) fn refer(&mut self, name: &Value, column: &Value, to: Name, target: &Value) {
        let reference = self.references.entry(name.string()).or_insert(Reference { to, ..Reference::default() });
        reference.columns.push(column.string());
        reference.targets.extend(target.text().map(Into::into));
    }
}

/// The rows of a statement that selects so many values.
pub(super) fn rows<const N: usize>(ask: Ask<'_>, sql: Sql) -> Result<impl Iterator<Item = [Value; N]>, Error> {
    Ok(ask(sql)?.into_iter().filter_map(|row| row.try_into().ok()))
}
