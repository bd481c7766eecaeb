//! Files that have no index.

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use coxml_index::{Build, Document, Edition, Progress};
use coxml_input::Options;

use crate::stored::{Loaded, Stored};
use crate::{Columns, Wrapper};

/// Wraps some files. They go through the same builder as an index, into temporary segments with only the columns
/// that queries have needed, so they give the same answers. A server asks for all at once, as `least`.
pub fn files(documents: Vec<Document>, options: Options, least: Columns, progress: Arc<Progress>) -> impl Wrapper {
    let as_of = SystemTime::now();
    Stored::new(None, move |columns, budget| {
        let mut build = Build::new(options.clone(), &*progress);
        (build.columns, build.budget) = (columns.and(least), budget.clone());
        Ok(Loaded { store: build.temporary(&documents)?, columns: build.columns, as_of })
    })
}

/// Wraps files that may change. Once in each `period`, they are listed and those that changed are read.
pub fn followed(
    list: impl Fn() -> Result<Vec<Document>, coxml_input::Error> + Send + 'static,
    options: Options,
    period: Duration,
) -> impl Wrapper {
    let mut last: Option<Edition> = None;
    Stored::new(Some(period), move |_, budget| {
        let (as_of, mut build) = (SystemTime::now(), Build::new(options.clone(), &|_| {}));
        build.budget = budget.clone();
        let documents = list().map_err(|error| coxml_index::Error::Input(error.to_string()))?;
        let edition = build.next(&documents, last.as_ref())?;
        Ok(Loaded { store: Arc::clone(last.insert(edition).store()), columns: Columns::ALL, as_of })
    })
}
