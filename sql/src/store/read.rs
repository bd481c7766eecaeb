//! Reads rows back as the texts that went in.

use super::link::{Link, in_table};
use super::mysql::Mysql;
use super::postgres::Postgres;
use super::sqlite::Sqlite;
use super::syntax::{Conditions, qualified};
use super::{Engine, Kind, Table, Test};
use crate::statement::Statement;
use crate::{Error, Location};

/// The columns of a table in order, as text.
pub type Row = Vec<Option<String>>;

/// Some rows of a table.
#[derive(Clone, Debug, PartialEq)]
pub struct Select<'a> {
    /// The table.
    pub table: &'a Table,
    /// How many of its first columns to give.
    pub width: usize,
    /// What holds of the rows. `Test::All(vec![])` takes them all.
    pub filter: Test,
    /// The columns to sort by: upwards, NULL first, and texts by their code points.
    pub order: &'a [&'a str],
    /// The most rows to give.
    pub limit: usize,
}

/// What reads a database.
pub trait Read {
    /// The kind of database.
    fn engine(&self) -> Engine;

    /// The names of all its tables, sorted.
    fn tables(&mut self) -> Result<Vec<String>, Error>;

    /// Some rows of a table.
    fn select(&mut self, select: &Select<'_>) -> Result<Vec<Row>, Error>;

    /// The greatest value in a column of integers, if it has any.
    fn greatest(&mut self, table: &str, column: &str) -> Result<Option<i64>, Error>;
}

/// A database as it was at one moment. It cannot write.
pub struct Snapshot(Box<dyn Link>);

impl Snapshot {
    /// Begins the transaction, which lasts until this is dropped.
    pub fn open(location: &Location) -> Result<Self, Error> {
        Ok(Self(match location {
            Location::Sqlite(path) => Box::new(Sqlite::snapshot(path)?),
            Location::Postgres(address) => Box::new(Postgres::snapshot(address)?),
            Location::Mysql(address) => Box::new(Mysql::snapshot(address)?),
        }))
    }
}

impl Read for Snapshot {
    fn engine(&self) -> Engine {
        self.0.engine()
    }

    fn tables(&mut self) -> Result<Vec<String>, Error> {
        self.0.tables()
    }

    fn select(&mut self, select: &Select<'_>) -> Result<Vec<Row>, Error> {
        select.run(&mut *self.0)
    }

    fn greatest(&mut self, table: &str, column: &str) -> Result<Option<i64>, Error> {
        greatest(&mut *self.0, table, column)
    }
}

impl Select<'_> {
    pub(super) fn run(&self, link: &mut dyn Link) -> Result<Vec<Row>, Error> {
        let rows = link.query(&self.statement(link.engine())).map_err(in_table(&self.table.name))?;
        link.confirm(&self.table.name)?;
        Ok(rows)
    }

    fn statement(&self, engine: Engine) -> Statement {
        let (table, mut parameters) = (self.table, Vec::new());
        let columns: Vec<String> =
            table.columns.iter().take(self.width).map(|it| as_text(engine, qualified(engine, &it.name))).collect();
        let filter = Conditions::for_query(engine, table, &mut parameters).write(&self.filter);
        let mut text = format!("SELECT {} FROM {} t WHERE {filter}", columns.join(", "), engine.name(&table.name));
        for (at, column) in self.order.iter().enumerate() {
            text += if at == 0 { " ORDER BY " } else { ", " };
            text += &self.sorted(engine, column);
        }
        // SQLite would prepare the statement anew each time that a limit was bound.
        text += &format!(" LIMIT {}", i64::try_from(self.limit).unwrap_or(i64::MAX));
        Statement { text, parameters }
    }

    fn sorted(&self, engine: Engine, name: &str) -> String {
        let mut text = qualified(engine, name);
        if engine == Engine::Postgres {
            if self.table.kind(name) == Kind::Text {
                text += " COLLATE \"C\"";
            }
            // No index has this order, so it is asked for only where it matters.
            let is_required = self.table.columns.iter().any(|it| it.name == name && self.table.requires(it));
            if !is_required && !self.filter.needs(name) {
                text += " NULLS FIRST";
            }
        }
        text
    }
}

pub(super) fn greatest(link: &mut dyn Link, table: &str, column: &str) -> Result<Option<i64>, Error> {
    let engine = link.engine();
    let greatest = as_text(engine, format!("max({})", qualified(engine, column)));
    let text = format!("SELECT {greatest} FROM {} t", engine.name(table));
    let rows = link.query(&Statement { text, parameters: Vec::new() }).map_err(in_table(table))?;
    link.confirm(table)?;
    let wrong = |_| Error::Failed(format!("table {table}: column {column} has a value that is no integer"));
    rows.into_iter().flatten().flatten().next().map(|text| text.parse().map_err(wrong)).transpose()
}

/// The other engines send numbers as they are, and would print some with an exponent.
fn as_text(engine: Engine, value: String) -> String {
    if engine == Engine::Postgres { value + "::text" } else { value }
}
