//! Files that have no index.

use std::sync::Arc;

use coxml_index::{Build, Document, Progress};
use coxml_input::Options;

use crate::Wrapper;
use crate::stored::Stored;

/// Wraps some files. They go through the same builder as an index, into temporary segments with only the columns
/// that queries have needed, so they give the same answers.
pub fn files(documents: Vec<Document>, options: Options, progress: Arc<Progress>) -> impl Wrapper {
    Stored::new(move |columns, budget| {
        let mut build = Build::new(options.clone(), &*progress);
        (build.columns, build.budget) = (columns, budget);
        Ok((build.temporary(&documents)?, columns))
    })
}
