//! Loads the documents by a draft, into no database, to see what its rows would be.

use coxml_sql::store::Cell;

use super::draft::Draft;
use crate::load::{Known, Loader, Rows};
use crate::mapping::own::Own;
use crate::mapping::plan::Plan;
use crate::{Corpus, Error};

/// What gathers something from the rows of a draft's tables.
pub(super) trait Gather {
    fn new(draft: &Draft) -> Self;

    /// Takes a row, with a cell for each field.
    fn row(&mut self, table: usize, cells: &[Cell<'_>]);
}

pub(super) fn trial<G: Gather>(corpus: &mut Corpus<'_>, draft: &Draft) -> Result<G, Error> {
    let mapping = draft.name("");
    let plan = Plan::new(&mapping)?;
    let spans = mapping.tables.iter().zip(&plan.tables[Own::ALL.len()..]).map(|(table, in_sql)| {
        let first = table.columns.first().and_then(|first| in_sql.columns.iter().position(|it| it.name == first.name));
        (first.unwrap_or_default(), table.columns.len())
    });
    let spans: Vec<(usize, usize)> = spans.collect();
    loop {
        let mut fields = Fields { spans: &spans, gather: G::new(draft) };
        if corpus.pass("mining", &mut Loader::new(&plan, Known::default(), &mut fields))? {
            return Ok(fields.gather);
        }
    }
}

struct Fields<'a, G> {
    /// Where each table's fields start among its columns, and how many they are.
    spans: &'a [(usize, usize)],
    gather: G,
}

impl<G: Gather> Rows for Fields<'_, G> {
    fn insert(&mut self, table: usize, cells: &[Cell<'_>]) -> Result<(), Error> {
        if let Some(table) = table.checked_sub(Own::ALL.len()) {
            let (first, count) = self.spans[table];
            self.gather.row(table, &cells[first..first + count]);
        }
        Ok(())
    }
}
