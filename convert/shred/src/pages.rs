//! Finds rows by a column, a page at a time.
//!
//! Rebuilding asks for the children of one parent after another. Parents mostly come in the order of their keys, so a
//! page that starts at one parent serves many more, and the database is asked once for all of them. Any other order is
//! only slower.

use std::rc::Rc;

use coxml_sql::store::{Read, Select, Table, Test};
use hashbrown::HashMap;

use crate::Error;
use crate::mapping::own::{self, Own};
use crate::mapping::plan::{Edge, Plan, Source};

/// A page doubles while the next one follows on from it, up to a number of rows or of bytes.
const SMALLEST: usize = 8;
const LARGEST: usize = 1024;
const PAGE_BYTES: usize = 256 << 10;

pub(crate) struct Row {
    pub(crate) id: i64,
    pub(crate) cells: coxml_sql::store::Row,
}

impl Row {
    pub(crate) fn text(&self, column: usize) -> Option<&str> {
        self.cells.get(column)?.as_deref()
    }

    pub(crate) fn number(&self, column: usize) -> Option<i64> {
        self.text(column)?.parse().ok()
    }

    /// Whether the parent that it names is of the kind at which an edge starts.
    pub(crate) fn is_along(&self, edge: &Edge) -> bool {
        edge.tag.as_deref().is_none_or(|tag| self.text(edge.column + 1) == Some(tag))
    }
}

/// The column's value, and then the row's key.
type Key = (i64, i64);

/// All the rows from one key to another.
struct Page {
    from: Key,
    to: Key,
    rows: Vec<(Key, Rc<Row>)>,
    size: usize,
    /// How often it has served.
    uses: usize,
}

pub(crate) struct Pages<'a> {
    database: &'a mut dyn Read,
    plan: &'a Plan,
    /// By table, column and the number of columns read.
    pages: HashMap<(usize, usize, usize), Page>,
}

impl<'a> Pages<'a> {
    pub(crate) fn new(database: &'a mut dyn Read, plan: &'a Plan) -> Self {
        Self { database, plan, pages: HashMap::new() }
    }

    /// The row with this key.
    pub(crate) fn get(&mut self, table: usize, id: i64) -> Result<Option<Rc<Row>>, Error> {
        self.first(table, 0, (id, i64::MIN))
    }

    /// Of the rows that have a value in a column, the first whose key is at least some.
    pub(crate) fn first(&mut self, table: usize, column: usize, wanted: Key) -> Result<Option<Rc<Row>>, Error> {
        self.find(table, column, usize::MAX, wanted)
    }

    /// The same, with only the columns that say where it lies and what it is called.
    pub(crate) fn head(&mut self, table: usize, column: usize, wanted: Key) -> Result<Option<Rc<Row>>, Error> {
        let is_place = |source: &&Source| matches!(source, Source::Id | Source::Parent | Source::Tag);
        let width = self.plan.records[table].cells.iter().take_while(is_place).count();
        self.find(table, column, width + usize::from(table == Own::Overflow as usize), wanted)
    }

    fn find(&mut self, table: usize, column: usize, width: usize, wanted: Key) -> Result<Option<Rc<Row>>, Error> {
        let size = match self.pages.get_mut(&(table, column, width)) {
            Some(page) if (page.from..=page.to).contains(&wanted) => return Ok(page.first(wanted)),
            Some(page) if page.uses * 4 >= page.rows.len() && wanted > page.to => page.next_size(),
            _ => SMALLEST,
        };
        let page = self.read(table, column, width, wanted, size)?;
        Ok(self.pages.entry((table, column, width)).insert(page).get_mut().first(wanted))
    }

    fn read(&mut self, table: usize, column: usize, width: usize, from: Key, size: usize) -> Result<Page, Error> {
        let (table, is_resumed) = (&self.plan.tables[table], from.1 > i64::MIN);
        let name = &table.columns[column].name;
        // No index would serve one test of both parts of the key, on every database.
        let filter = match is_resumed {
            true => Test::All(vec![Test::Is(name.clone(), from.0), Test::AtLeast(own::ID.to_owned(), from.1)]),
            false => Test::AtLeast(name.clone(), from.0),
        };
        let order = &[name.as_str(), own::ID][usize::from(is_resumed || column == 0)..];
        let found = self.database.select(&Select { table, width, filter, order, limit: size })?;
        let is_full = found.len() == size;
        let keyed = |cells| {
            let row = Row { id: 0, cells };
            let key = (row.number(column)?, row.number(0)?);
            Some((key, Rc::new(Row { id: key.1, ..row })))
        };
        let rows: Vec<(Key, Rc<Row>)> = found.into_iter().filter_map(keyed).collect();
        let to = match rows.last() {
            Some((last, _)) if is_full => *last,
            _ => (if is_resumed { from.0 } else { i64::MAX }, i64::MAX),
        };
        Ok(Page { from, to, rows, size, uses: 0 })
    }
}

impl Page {
    fn first(&mut self, wanted: Key) -> Option<Rc<Row>> {
        self.uses += 1;
        let (key, row) = self.rows.get(self.rows.partition_point(|(key, _)| *key < wanted))?;
        (key.0 == wanted.0).then(|| Rc::clone(row))
    }

    fn next_size(&self) -> usize {
        let bytes: usize = self.rows.iter().flat_map(|(_, row)| row.cells.iter().flatten()).map(String::len).sum();
        if bytes > PAGE_BYTES { self.size / 2 } else { self.size * 2 }.clamp(SMALLEST, LARGEST)
    }
}

/// Every row of a table, in the order of their keys.
pub(crate) fn each(
    database: &mut dyn Read,
    table: &Table,
    mut see: impl FnMut(i64, &coxml_sql::store::Row),
) -> Result<(), Error> {
    let mut from = Some(i64::MIN);
    while let Some(least) = from.take() {
        let filter = Test::AtLeast(own::ID.to_owned(), least);
        for row in database.select(&Select { table, width: usize::MAX, filter, order: &[own::ID], limit: LARGEST })? {
            if let Some(id) = row.first().and_then(|id| id.as_ref()?.parse::<i64>().ok()) {
                see(id, &row);
                from = id.checked_add(1);
            }
        }
    }
    Ok(())
}
