//! Turns the records of some sources into rows, with a column for each field.
//!
//! Every value in a record reaches a cell. The columns are known only once all is read, so rows wait in a temporary
//! file, and memory holds no more than the records that are open. The crate knows no kind of source and no file
//! format, and offers no API outside coxml.
//!
//! | module    | job                                                          |
//! |-----------|--------------------------------------------------------------|
//! | `choice`  | which kinds of record are written                            |
//! | `layout`  | from a summary: which paths are records, and which one cell  |
//! | `kind`    | the fields of one kind, in the order of the documents        |
//! | `places`  | what becomes of each path, worked out when it is first met   |
//! | `reader`  | pages to rows, by way of `named`, `prose` and `row`          |
//! | `spool`   | rows on disk                                                 |
//! | `sheet`   | the columns of a sheet, under the `names` that they get      |

mod choice;
mod kind;
mod layout;
mod named;
mod names;
mod places;
mod prose;
mod reader;
mod row;
mod sheet;
mod spool;

use std::sync::Arc;

use coxml_relax::Summary;

use crate::kind::Kind;
pub use crate::layout::{Layout, LeftOut};
pub use crate::reader::Reader;
pub use crate::sheet::Sheet;
use crate::spool::Spool;

/// Why there is no table.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A kind was asked for by a name that no element has.
    #[error("no element is called {name}; the kinds of record are {}", known.join(", "))]
    NoSuchKind {
        /// That name.
        name: String,
        /// Those of the kinds that were found.
        known: Vec<String>,
    },
    /// A source's pages do not make whole trees.
    #[error("the source {0} gave elements that do not nest")]
    Unbalanced(String),
    /// The temporary file failed.
    #[error("cannot keep the rows in {} (TMPDIR names another folder)", std::env::temp_dir().display())]
    Spool(#[from] std::io::Error),
}

/// The rows so far.
pub struct Table {
    kinds: Vec<Kind>,
    spool: Spool,
    /// Whether the rows come from several sources, and whether those of some source from several documents.
    has_sources: bool,
    has_documents: bool,
}

impl Table {
    /// An empty table for the elements of some names, or else for every kind of record; and each source's layout.
    pub fn new(summaries: &[Arc<Summary>], names: &[String]) -> Result<(Self, Vec<Layout>), Error> {
        let found = choice::kinds(summaries);
        let labels = choice::labels(summaries, &found, names)?;
        let layout =
            |(summary, found): (_, Vec<_>)| Layout::new(Arc::clone(summary), &found, &labels, !names.is_empty());
        let layouts = summaries.iter().zip(found).map(layout).collect();
        let (spool, kinds) = (Spool::new(labels.len()), labels.into_iter().map(Kind::new).collect());
        Ok((Self { kinds, spool, has_sources: summaries.len() > 1, has_documents: false }, layouts))
    }

    /// The kinds that have rows, each with their number.
    pub fn counts(&self) -> impl Iterator<Item = (&str, u64)> {
        self.kinds.iter().filter(|kind| kind.rows > 0).map(|kind| (kind.label.as_str(), kind.rows))
    }
}
