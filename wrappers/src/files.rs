//! Files that have no index.

use std::sync::Arc;

use coxml_index::{Build, Document, Progress};
use coxml_input::Options;

use crate::stored::Stored;
use crate::{Columns, Wrapper};

/// Wraps some files. They go through the same builder as an index, into temporary segments with only the columns
/// that queries have needed, so they give the same answers. A server asks for all at once, as `least`.
pub fn files(documents: Vec<Document>, options: Options, least: Columns, progress: Arc<Progress>) -> impl Wrapper {
    Stored::new(move |columns, budget| {
        let mut build = Build::new(options.clone(), &*progress);
        (build.columns, build.budget) = (columns.and(least), budget.clone());
        Ok((build.temporary(&documents)?, build.columns))
    })
}
