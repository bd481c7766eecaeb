//! Events to rows, by a plan.

mod audit;
mod content;
mod files;
mod known;
mod loader;
mod rows;
mod tape;

use coxml_sql::store::Cell;

pub(crate) use self::audit::Audit;
pub(crate) use self::known::Known;
pub(crate) use self::loader::Loader;
pub(crate) use self::rows::Tally;
use crate::Error;

/// Takes the rows of a plan's tables. Children come before their parents, and a document's own row last.
pub(crate) trait Rows {
    fn insert(&mut self, table: usize, cells: &[Cell<'_>]) -> Result<(), Error>;
}
