//! What a table is, on any engine.

use super::Kind;

/// A table. Its name and those of its columns have at most 63 bytes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Table {
    /// Its name.
    pub name: String,
    /// Its columns, in order.
    pub columns: Vec<Column>,
    /// The columns of its primary key, if it has one.
    pub key: Vec<String>,
    /// Other sets of columns in which no two rows agree.
    pub unique: Vec<Vec<String>>,
    /// What its rows refer to.
    pub foreign: Vec<ForeignKey>,
    /// What no row may fail.
    pub checks: Vec<Test>,
    /// The columns of each further index.
    pub indexes: Vec<Vec<String>>,
}

/// A column of a table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Column {
    /// Its name.
    pub name: String,
    /// Its type.
    pub kind: Kind,
    /// Whether it is `NOT NULL`.
    pub required: bool,
}

/// Columns that name a row of some table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ForeignKey {
    /// The columns that refer.
    pub columns: Vec<String>,
    /// The table that they refer to.
    pub table: String,
    /// Its primary key, or one of its unique sets of columns.
    pub to: Vec<String>,
    /// Whether a row is deleted with the row that it refers to.
    pub cascades: bool,
}

/// A condition on a row. As in SQL, a comparison with NULL is unknown, which passes a check and fails a filter.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Test {
    /// The column is not NULL.
    Present(String),
    /// The column has one of these texts.
    OneOf(String, Vec<String>),
    /// The column's text has this one in it.
    Contains(String, String),
    /// The column has this number or a greater one.
    AtLeast(String, i64),
    /// The column has this number.
    Is(String, i64),
    /// The test fails.
    Not(Box<Test>),
    /// Every test holds.
    All(Vec<Test>),
    /// Some test holds.
    Any(Vec<Test>),
    /// No two of the tests hold.
    AtMostOne(Vec<Test>),
}

impl Table {
    /// The kind of a column. One that the table lacks is left for the database to complain of.
    pub(super) fn kind(&self, column: &str) -> Kind {
        self.columns.iter().find(|known| known.name == column).map_or(Kind::Text, |column| column.kind)
    }

    pub(super) fn requires(&self, column: &Column) -> bool {
        column.required || self.key.contains(&column.name)
    }
}

impl Test {
    pub(super) fn mentions(&self, column: &str) -> bool {
        match self {
            Self::Present(name)
            | Self::OneOf(name, _)
            | Self::Contains(name, _)
            | Self::AtLeast(name, _)
            | Self::Is(name, _) => name == column,
            Self::Not(test) => test.mentions(column),
            Self::All(tests) | Self::Any(tests) | Self::AtMostOne(tests) => {
                tests.iter().any(|test| test.mentions(column))
            }
        }
    }

    /// Whether it plainly holds of no row where the column is NULL.
    pub(super) fn needs(&self, column: &str) -> bool {
        match self {
            Self::Present(_) | Self::OneOf(..) | Self::Contains(..) | Self::AtLeast(..) | Self::Is(..) => {
                self.mentions(column)
            }
            Self::All(tests) => tests.iter().any(|test| test.needs(column)),
            Self::Any(tests) => tests.iter().all(|test| test.needs(column)),
            Self::Not(_) | Self::AtMostOne(_) => false,
        }
    }
}
