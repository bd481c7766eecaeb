//! The tables, columns and keys of a database. What is excluded is left out here, so nothing else can reach it.

mod assemble;
mod column;
mod exclusions;
mod listing;
mod mysql;
mod postgres;
mod sqlite;

use coxml_relax::{Budget, Joins};

pub(crate) use self::column::{Column, Kind};
pub use self::exclusions::Exclusions;
use crate::Error;
use crate::driver::Pool;
use crate::key::Field;
use crate::statement::{Alias, Dialect, Sql, sql};

#[derive(Debug)]
pub(crate) struct Catalogue {
    pub(crate) dialect: Dialect,
    /// The label of the root.
    pub(crate) root: String,
    /// Sorted by label.
    pub(crate) tables: Vec<Table>,
    pub(crate) joins: Joins,
    /// A hash of all that the tree is made from, and not of the rows.
    pub(crate) generation: u64,
    pub(crate) warnings: Vec<String>,
    /// The tables that cannot be read, with the cause.
    pub(crate) skipped: Vec<String>,
}

/// A table or a view.
#[derive(Debug)]
pub(crate) struct Table {
    schema: Option<String>,
    pub(crate) name: String,
    pub(crate) label: String,
    pub(crate) columns: Vec<Column>,
    /// The columns of its primary key, or else of a unique one without NULL.
    pub(crate) key: Vec<usize>,
    pub(crate) identity: Identity,
    pub(crate) edges: Vec<Edge>,
    /// The number of its rows, by the database's own statistics.
    pub(crate) estimate: Option<u64>,
}

/// What tells a table's rows apart, and orders them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Identity {
    Key,
    /// SQLite's own number, under this name. A primary key there may hold NULL.
    RowId(&'static str),
    /// Nothing but all their columns, and so not that where rows repeat.
    Whole,
}

/// A foreign key, as seen from one of its ends.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Edge {
    /// The table at the other end.
    pub(crate) to: usize,
    /// Whether that is the one referred to.
    pub(crate) refers: bool,
    /// Each column here, with the one there that it equals.
    pub(crate) pairs: Vec<(usize, usize)>,
    /// Whether a row here may have several there.
    pub(crate) to_many: bool,
    /// Whether a row there may have several here.
    pub(crate) from_many: bool,
}

impl Catalogue {
    pub(crate) fn read(
        pool: &Pool,
        dialect: Dialect,
        source: &str,
        exclusions: &Exclusions,
        budget: &Budget,
    ) -> Result<Self, Error> {
        let ask = |sql: Sql| pool.rows(sql, dialect, budget);
        let listing = match dialect {
            Dialect::Sqlite => sqlite::list(&ask)?,
            Dialect::Postgres { .. } => postgres::list(&ask)?,
            Dialect::Mysql => mysql::list(&ask)?,
        };
        Ok(assemble::assemble(listing, dialect, source, exclusions))
    }

    pub(crate) fn column(&self, field: Field) -> Option<&Column> {
        field.column.map(|column| &self.tables[field.table].columns[column])
    }

    pub(crate) fn label(&self, field: Field) -> &str {
        self.column(field).map_or(&self.tables[field.table].label, |column| &column.label)
    }

    /// The columns whose texts make up a field's.
    pub(crate) fn texts(&self, field: Field) -> impl Iterator<Item = (usize, &Column)> {
        let row = self.tables[field.table].text_columns().filter(move |_| field.column.is_none());
        row.chain(field.column.zip(self.column(field)))
    }
}

impl Table {
    /// As it stands after `FROM`.
    pub(crate) fn named(&self, alias: Alias) -> Sql {
        let name = Sql::joined(self.schema.iter().chain([&self.name]).map(|name| Sql::name(name)), ".");
        sql("{} AS {}", [name, alias.into()])
    }

    /// The columns whose texts make up a row's.
    pub(crate) fn text_columns(&self) -> impl Iterator<Item = (usize, &Column)> {
        self.columns.iter().enumerate().filter(|(_, column)| column.kind != Kind::Blob)
    }

    /// The values of a row's identity, each with whether it sorts as a number.
    pub(crate) fn identity(&self, alias: Alias, dialect: Dialect) -> Vec<(Sql, bool)> {
        let part = |column: &Column| match column.kind {
            Kind::Integer => (column.raw(alias), true),
            _ if dialect == Dialect::Sqlite && self.identity == Identity::Key => (column.raw(alias), false),
            _ => (column.text(alias), false),
        };
        match self.identity {
            Identity::Key => self.key.iter().map(|&column| part(&self.columns[column])).collect(),
            Identity::RowId(name) => vec![(sql("{}.{}", [alias.into(), Sql::code(name)]), true)],
            Identity::Whole => self.columns.iter().map(part).collect(),
        }
    }

    /// How many values the identity has.
    pub(crate) fn width(&self) -> usize {
        match self.identity {
            Identity::Key => self.key.len(),
            Identity::RowId(_) => 1,
            Identity::Whole => self.columns.len(),
        }
    }

    /// What rows are sorted by, in the order of their keys' bytes.
    pub(crate) fn order(&self, alias: Alias, dialect: Dialect) -> Vec<Sql> {
        let sorted = |(part, is_number)| if is_number { part } else { dialect.bytewise(part) };
        self.identity(alias, dialect).into_iter().map(sorted).collect()
    }

    /// The key as its index has it.
    pub(crate) fn raw_key(&self, alias: Alias) -> Vec<Sql> {
        match self.identity {
            Identity::RowId(name) => vec![sql("{}.{}", [alias.into(), Sql::code(name)])],
            Identity::Key | Identity::Whole => self.key.iter().map(|&column| self.columns[column].raw(alias)).collect(),
        }
    }
}
