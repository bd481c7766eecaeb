//! The tables of a database and their rows, as they were at one moment.

mod excerpt;
mod schema;

use std::sync::atomic::Ordering;

pub use self::schema::{Cell, Column, ForeignKey, Kind, Table};
use super::Session;
use crate::Error;
use crate::catalogue::{self, Identity};
use crate::driver::Held;
use crate::statement::{Alias, Dialect, Sql, Value, sql};

const ROW: Alias = Alias(0);

/// One transaction, which ends when this is dropped.
pub struct Snapshot<'a> {
    session: Session<'a>,
    connection: Held<'a>,
}

impl<'a> Session<'a> {
    /// Makes the rest of the call one transaction.
    pub fn snapshot(self) -> Result<Snapshot<'a>, Error> {
        Ok(Snapshot { connection: Held::new(&self.database.pool, &self.budget)?, session: self })
    }
}

impl Snapshot<'_> {
    /// The label of the root.
    pub fn root(&self) -> &str {
        &self.session.catalogue.root
    }

    /// The tables and views that are not hidden, sorted by label.
    pub fn tables(&self) -> Vec<Table> {
        self.session.catalogue.tables.iter().map(Table::from).collect()
    }

    /// Streams every row with the number of its table, in the order of the table's key if it has one.
    pub fn rows<E: From<Error>>(&mut self, mut see: impl FnMut(usize, Vec<Cell>) -> Result<(), E>) -> Result<(), E> {
        let Session { catalogue, budget, .. } = &self.session;
        for (at, table) in catalogue.tables.iter().enumerate() {
            let query = sql("SELECT {}\nFROM {}", [Sql::list(items(table, catalogue.dialect)), table.named(ROW)]);
            let query = match table.identity {
                Identity::Whole => query,
                Identity::Key | Identity::RowId(_) => sql("{}\nORDER BY {}", [query, Sql::list(table.raw_key(ROW))]),
            };
            let mut seen = Ok(());
            let outcome = self.connection.run(query, budget, &mut |row| {
                if seen.is_ok() {
                    seen = see(at, cells(table, catalogue.dialect, row));
                    budget.cancelled.fetch_or(seen.is_err(), Ordering::Relaxed);
                }
            });
            seen?;
            outcome?;
        }
        Ok(())
    }
}

/// What selects each column with nothing lost.
fn items(table: &catalogue::Table, dialect: Dialect) -> impl Iterator<Item = Sql> {
    table.columns.iter().map(move |column| match dialect {
        Dialect::Sqlite => column.raw(ROW),
        // As text, a FLOAT would have only six digits.
        Dialect::Mysql if column.kind == catalogue::Kind::Double => column.raw(ROW),
        Dialect::Mysql | Dialect::Postgres { .. } => column.text(ROW),
    })
}

fn cells(table: &catalogue::Table, dialect: Dialect, row: Vec<Value>) -> Vec<Cell> {
    let cell = |(value, column): (Value, &catalogue::Column)| match value {
        Value::Null => Cell::Null,
        Value::Blob(bytes) => Cell::Bytes(bytes),
        Value::Text(text) if column.kind == catalogue::Kind::Blob && dialect != Dialect::Sqlite => {
            from_hex(&text).map_or(Cell::Text(text), Cell::Bytes)
        }
        // The driver spells out every zero of 1e300.
        Value::Text(text) if column.kind == catalogue::Kind::Double && dialect == Dialect::Mysql => {
            Cell::Text(text.parse().map_or(text, |number| Value::Real(number).string()))
        }
        Value::Text(text) => Cell::Text(text),
        Value::Integer(_) | Value::Real(_) => Cell::Text(value.string()),
    };
    row.into_iter().zip(&table.columns).map(cell).collect()
}

fn from_hex(text: &str) -> Option<Vec<u8>> {
    (0..text.len()).step_by(2).map(|at| u8::from_str_radix(text.get(at..at + 2)?, 16).ok()).collect()
}
