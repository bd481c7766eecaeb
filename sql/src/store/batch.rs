//! Rows on their way to the database, for all tables together, so that one bound holds however many there are.

use super::kind::{GREATEST_NUMBER, integer};
use super::{Kind, Table};
use crate::Error;

/// The size at which a batch is full.
const BYTES: usize = 2 << 20;
/// How many characters of a value an error shows.
const SHOWN: usize = 40;

/// A value for a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cell<'a> {
    /// NULL.
    Null,
    /// An integer.
    Integer(i64),
    /// A text that the column's kind [holds](Kind::holds).
    Text(&'a str),
}

/// A value in the type of its column.
#[derive(Clone, Copy)]
pub(super) enum Stored {
    Null,
    Integer(i64),
    /// It is displayed as the text that it came from.
    Real(f64),
    /// Where it starts and ends in the batch's text.
    Text(u32, u32),
}

pub(super) struct Batch {
    /// For each table, its rows one after the other.
    cells: Vec<Vec<Stored>>,
    count: usize,
    text: String,
}

/// One table's part of a batch.
#[derive(Clone, Copy)]
pub(super) struct Rows<'a> {
    pub(super) table: &'a Table,
    pub(super) cells: &'a [Stored],
    text: &'a str,
}

impl Batch {
    pub(super) fn new(tables: usize) -> Self {
        Self { cells: vec![Vec::new(); tables], count: 0, text: String::new() }
    }

    pub(super) fn is_full(&self) -> bool {
        self.count * size_of::<Stored>() + self.text.len() >= BYTES
    }

    /// Takes its rows, and leaves room for as many again.
    pub(super) fn take(&mut self) -> Self {
        let cells = self.cells.iter().map(|cells| Vec::with_capacity(cells.len())).collect();
        let text = String::with_capacity(self.text.len().min(BYTES));
        std::mem::replace(self, Self { cells, count: 0, text })
    }

    /// After an error the batch has a part of a row, and must not be written.
    pub(super) fn push(&mut self, tables: &[Table], at: usize, row: &[Cell<'_>]) -> Result<(), Error> {
        let (Some(table), Some(cells)) = (tables.get(at), self.cells.get_mut(at)) else {
            return Err(Error::Failed(format!("the load has no table number {at}")));
        };
        if row.len() != table.columns.len() {
            let (name, width) = (&table.name, table.columns.len());
            return Err(Error::Failed(format!("table {name} has {width} columns, and a row has {}", row.len())));
        }
        for (column, &cell) in table.columns.iter().zip(row) {
            // SQLite would make up a key for a row that has none.
            let is_missing = matches!(cell, Cell::Null) && table.requires(column);
            match store(column.kind, cell, &mut self.text) {
                Some(stored) if !is_missing => cells.push(stored),
                _ => return Err(misfit(&table.name, &column.name, cell)),
            }
        }
        self.count += row.len();
        Ok(())
    }

    /// The tables that have rows, by their numbers.
    pub(super) fn parts<'a>(&'a self, tables: &'a [Table]) -> impl Iterator<Item = (usize, Rows<'a>)> {
        let parts = tables.iter().zip(&self.cells).map(|(table, cells)| Rows { table, cells, text: &self.text });
        parts.enumerate().filter(|(_, rows)| !rows.cells.is_empty())
    }
}

impl<'a> Rows<'a> {
    pub(super) fn each(self) -> impl Iterator<Item = &'a [Stored]> {
        self.cells.chunks(self.table.columns.len())
    }

    pub(super) fn text(self, start: u32, end: u32) -> &'a str {
        &self.text[start as usize..end as usize]
    }
}

/// Gives nothing for a value that would not come back as it is.
#[inline]
fn store(kind: Kind, cell: Cell<'_>, texts: &mut String) -> Option<Stored> {
    match (cell, kind) {
        (Cell::Null, _) => Some(Stored::Null),
        (Cell::Integer(_), Kind::Date) => None,
        (Cell::Integer(number), Kind::Number) if number.unsigned_abs() > GREATEST_NUMBER => None,
        (Cell::Integer(number), _) => Some(Stored::Integer(number)),
        (Cell::Text(text), Kind::Integer) => integer(text).map(Stored::Integer),
        (Cell::Text(text), _) if !kind.holds(text) => None,
        (Cell::Text(text), Kind::Number) => {
            integer(text).map(Stored::Integer).or_else(|| text.parse().ok().map(Stored::Real))
        }
        (Cell::Text(text), Kind::Date | Kind::Key | Kind::Text) => {
            let (start, end) = (texts.len().try_into().ok()?, (texts.len() + text.len()).try_into().ok()?);
            texts.push_str(text);
            Some(Stored::Text(start, end))
        }
    }
}

#[cold]
fn misfit(table: &str, column: &str, cell: Cell<'_>) -> Error {
    let value = match cell {
        Cell::Null => "NULL".to_owned(),
        Cell::Integer(number) => number.to_string(),
        Cell::Text(text) => match text.char_indices().nth(SHOWN) {
            Some((end, _)) => format!("{:?}… ({} characters)", &text[..end], text.chars().count()),
            None => format!("{text:?}"),
        },
    };
    Error::Failed(format!("table {table}: column {column} cannot hold {value}"))
}
