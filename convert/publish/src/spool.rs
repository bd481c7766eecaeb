//! A copy of the rows in a temporary SQLite database, which spills to a file that goes with the process.
//!
//! A connection streams one result at a time, but nesting looks up the children of every row. The copy answers those
//! with no round trip, lets the source's transaction end early, and compares cells as they will be written, whatever
//! the source's collations.
//!
//! ```text
//! rows3 (c0, c1, …)           the rows of table 3, numbered by their rowid
//! merged3 (row, leader)       those that are written as part of an earlier one
//! ```

use coxml_sql::snapshot::{Cell, ForeignKey, Table};
use rusqlite::types::ValueRef;
use rusqlite::{Connection, Params, params_from_iter};

use crate::Error;

/// Nothing is ever rolled back. The cache holds 16 MiB.
const SETUP: &str = "PRAGMA journal_mode = OFF; PRAGMA temp_store = FILE; PRAGMA cache_size = -16384; BEGIN";
/// Each table is asked for its rows and for those merged with one, and each foreign key for its target.
const STATEMENTS_PER_TABLE: usize = 3;

pub(crate) struct Spool {
    connection: Connection,
    inserts: Vec<String>,
}

pub(crate) struct Row {
    /// From 1, within its table.
    pub(crate) number: i64,
    pub(crate) cells: Vec<Cell>,
}

impl Spool {
    pub(crate) fn new(tables: &[Table]) -> Result<Self, Error> {
        let (connection, mut inserts) = (Connection::open("")?, Vec::new());
        connection.execute_batch(SETUP)?;
        let statements = tables.iter().map(|table| STATEMENTS_PER_TABLE + table.foreign_keys.len());
        connection.set_prepared_statement_cache_capacity(statements.sum());
        for (at, table) in tables.iter().enumerate() {
            let columns = each(0..table.columns.len(), ", ", |column| format!("c{column}"));
            connection.execute_batch(&format!(
                "CREATE TABLE rows{at} ({columns});
                 CREATE TABLE merged{at} (row INTEGER PRIMARY KEY, leader INTEGER);
                 CREATE INDEX leaders{at} ON merged{at} (leader)"
            ))?;
            inserts.push(format!("INSERT INTO rows{at} VALUES ({})", vec!["?"; table.columns.len()].join(", ")));
        }
        Ok(Self { connection, inserts })
    }

    pub(crate) fn add(&self, table: usize, cells: &[Cell]) -> Result<(), Error> {
        self.connection.prepare_cached(&self.inserts[table])?.execute(params_from_iter(cells.iter().map(bound)))?;
        Ok(())
    }

    pub(crate) fn merge(&self, table: usize, row: i64, leader: i64) -> Result<(), Error> {
        self.connection.prepare_cached(&format!("INSERT INTO merged{table} VALUES (?, ?)"))?.execute([row, leader])?;
        Ok(())
    }

    /// Makes it quick to find rows by some columns.
    pub(crate) fn index(&self, table: usize, columns: &[usize]) -> Result<(), Error> {
        let [name, list] = ["", ", "].map(|between| each(columns, between, |column| format!("c{column}")));
        Ok(self
            .connection
            .execute_batch(&format!("CREATE INDEX IF NOT EXISTS by{table}{name} ON rows{table} ({list})"))?)
    }

    /// Whether no two rows agree in some columns, rows with a NULL there aside. It leaves them indexed.
    pub(crate) fn is_unique(&self, table: usize, columns: &[usize]) -> Result<bool, Error> {
        self.index(table, columns)?;
        let present = each(columns, " AND ", |column| format!("c{column} IS NOT NULL"));
        let list = each(columns, ", ", |column| format!("c{column}"));
        self.is_empty(&format!("SELECT 1 FROM rows{table} WHERE {present} GROUP BY {list} HAVING count(*) > 1"))
    }

    /// Whether each row has the one that it refers to, rows with a NULL in the key aside.
    pub(crate) fn is_included(&self, table: usize, ForeignKey { to, pairs, .. }: &ForeignKey) -> Result<bool, Error> {
        let present = each(pairs, " AND ", |(here, _)| format!("a.c{here} IS NOT NULL"));
        let equal = each(pairs, " AND ", |(here, there)| format!("b.c{there} = a.c{here}"));
        self.is_empty(&format!(
            "SELECT 1 FROM rows{table} AS a WHERE {present} AND NOT EXISTS (SELECT 1 FROM rows{to} AS b WHERE {equal})"
        ))
    }

    fn is_empty(&self, query: &str) -> Result<bool, Error> {
        Ok(!self.connection.prepare(query)?.exists([])?)
    }

    /// The number of the row that a foreign key leads to from some cells.
    pub(crate) fn target(&self, ForeignKey { to, pairs, .. }: &ForeignKey, cells: &[Cell]) -> Result<i64, Error> {
        let equal = each(pairs, " AND ", |(_, there)| format!("c{there} = ?"));
        let mut statement = self.connection.prepare_cached(&format!("SELECT rowid FROM rows{to} WHERE {equal}"))?;
        let values = pairs.iter().map(|&(here, _)| bound(&cells[here]));
        Ok(statement.query_row(params_from_iter(values), |row| row.get(0))?)
    }

    /// Visits in order the rows that have some cells in some columns, but for those that are merged into another.
    pub(crate) fn rows(
        &self,
        table: usize,
        having: &[(usize, &Cell)],
        see: impl FnMut(Row) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let equal = each(having, "", |(column, _)| format!("c{column} = ? AND "));
        let test = format!("{equal}rowid NOT IN (SELECT row FROM merged{table})");
        self.select(table, &test, params_from_iter(having.iter().map(|(_, cell)| bound(cell))), see)
    }

    /// The rows that are merged into one.
    pub(crate) fn merged(&self, table: usize, leader: i64) -> Result<Vec<Row>, Error> {
        let mut rows = Vec::new();
        self.select(table, &format!("rowid IN (SELECT row FROM merged{table} WHERE leader = ?)"), [leader], |row| {
            rows.push(row);
            Ok(())
        })?;
        Ok(rows)
    }

    fn select(
        &self,
        table: usize,
        test: &str,
        parameters: impl Params,
        mut see: impl FnMut(Row) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let query = format!("SELECT rowid, * FROM rows{table} WHERE {test} ORDER BY rowid");
        let mut statement = self.connection.prepare_cached(&query)?;
        let (width, mut rows) = (statement.column_count(), statement.query(parameters)?);
        while let Some(row) = rows.next()? {
            let cells = (1..width).map(|at| row.get_ref(at).map(cell)).collect::<Result<_, _>>()?;
            see(Row { number: row.get(0)?, cells })?;
        }
        Ok(())
    }
}

fn each<T>(items: impl IntoIterator<Item = T>, between: &str, spell: impl Fn(T) -> String) -> String {
    items.into_iter().map(spell).collect::<Vec<_>>().join(between)
}

fn bound(cell: &Cell) -> ValueRef<'_> {
    match cell {
        Cell::Null => ValueRef::Null,
        Cell::Text(text) => ValueRef::Text(text.as_bytes()),
        Cell::Bytes(bytes) => ValueRef::Blob(bytes),
    }
}

/// No number is ever stored.
fn cell(value: ValueRef<'_>) -> Cell {
    match value {
        ValueRef::Text(bytes) => Cell::Text(String::from_utf8_lossy(bytes).into_owned()),
        ValueRef::Blob(bytes) => Cell::Bytes(bytes.to_vec()),
        ValueRef::Null | ValueRef::Integer(_) | ValueRef::Real(_) => Cell::Null,
    }
}
