//! Tables as they are, with no tree made of them.

use super::Session;
use crate::Error;
use crate::catalogue::Table;
use crate::statement::{Alias, Sql, Value, sql};

/// A table or a view, under the names that the database has for it and its columns.
pub struct PlainTable<'a> {
    session: &'a Session<'a>,
    table: &'a Table,
}

impl Session<'_> {
    /// Every table and view.
    pub fn tables(&self) -> Vec<PlainTable<'_>> {
        self.catalogue.tables.iter().map(|table| PlainTable { session: self, table }).collect()
    }
}

impl PlainTable<'_> {
    /// Its name, or its label if another schema has a table of that name.
    pub fn name(&self) -> &str {
        let namesakes = self.session.catalogue.tables.iter().filter(|other| other.name == self.table.name);
        if namesakes.count() > 1 { &self.table.label } else { &self.table.name }
    }

    /// The names of its columns.
    pub fn columns(&self) -> Vec<String> {
        self.table.columns.iter().map(|column| column.name.clone()).collect()
    }

    /// Streams its rows from one statement, and so from one state of the database. `None` is NULL.
    pub fn read(&self, mut see: impl FnMut(Vec<Option<String>>)) -> Result<(), Error> {
        let (alias, text) = (Alias(0), |value: &Value| value.text().map(String::from));
        let texts = Sql::list(self.table.columns.iter().map(|column| column.text(alias)));
        let query = sql("SELECT {}\nFROM {}", [texts, self.table.named(alias)]);
        self.session.run(query, &mut |row| see(row.iter().map(text).collect()))
    }
}
