//! Which kinds of record are written.

use std::sync::Arc;

use coxml_relax::{RecordKind, Summary};
use hashbrown::HashSet;

use crate::Error;

/// The labels that some names mean, or else those of all the kinds that were found. Sources share a kind by its label.
pub(crate) fn labels(
    summaries: &[Arc<Summary>],
    found: &[Vec<RecordKind>],
    names: &[String],
) -> Result<Vec<String>, Error> {
    let known = distinct(found.iter().flatten().map(|kind| kind.label.as_str()));
    if names.is_empty() {
        return Ok(known);
    }
    let labels = || summaries.iter().flat_map(|summary| summary.all().map(|path| summary.label(path)));
    let meant = |name: &String| {
        // A summary has local names, while the user may have copied one from a file.
        let local = name.rsplit(':').next().unwrap_or(name);
        let elements = || labels().filter(|label| !label.starts_with('@'));
        let label = elements().find(|&label| label == local);
        let label = label.or_else(|| elements().find(|label| label.to_lowercase() == local.to_lowercase()));
        label.ok_or_else(|| Error::NoSuchKind { name: name.clone(), known: known.clone() })
    };
    Ok(distinct(names.iter().map(meant).collect::<Result<Vec<_>, _>>()?))
}

fn distinct<'a>(labels: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    let mut seen = HashSet::new();
    labels.into_iter().filter(|&label| seen.insert(label)).map(str::to_owned).collect()
}
