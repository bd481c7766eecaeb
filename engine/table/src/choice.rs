//! Which kinds of record are written.

use std::collections::BTreeSet;
use std::sync::Arc;

use coxml_relax::{PathId, RecordKind, Summary};
use hashbrown::HashSet;

use crate::Error;

/// The kinds of each source. What is a record in one is a record at the same path of another, which may have too few to tell.
pub(crate) fn kinds(summaries: &[Arc<Summary>]) -> Vec<Vec<RecordKind>> {
    let mut found: Vec<_> = summaries.iter().map(|summary| summary.record_kinds()).collect();
    let documents = || summaries.iter().enumerate().filter(|(_, summary)| summary.schema().is_none());
    let mut places = BTreeSet::<Vec<&str>>::new();
    for (at, summary) in documents() {
        let labels = |&path| summary.between(PathId::TOP, path).into_iter().map(|step| summary.label(step)).collect();
        places.extend(found[at].iter().flat_map(|kind| &kind.paths).map(labels));
    }
    for (at, summary) in documents() {
        let find = |labels: &Vec<&str>| labels.iter().try_fold(PathId::TOP, |path, label| summary.child(path, label));
        for path in places.iter().filter_map(find) {
            let (label, count) = (summary.label(path), summary.stats(path).nodes);
            match found[at].iter_mut().find(|kind| kind.label == label) {
                None => found[at].push(RecordKind { label: label.to_owned(), paths: vec![path], count }),
                Some(kind) => {
                    if let Err(place) = kind.paths.binary_search(&path) {
                        kind.paths.insert(place, path);
                        kind.count += count;
                    }
                }
            }
        }
    }
    found
}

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
