//! What a live source says of itself, made into a path summary.

use std::collections::BTreeMap;
use std::sync::Arc;

use coxml_proto::summary::read_paths;
use coxml_proto::v1::DescribeResponse;
use coxml_proto::{Malformed, Read};
use coxml_relax::{PathId, Stats, Summary};
use coxml_text::{normalize, words};

/// No source is this large, and sums of smaller counts cannot overflow.
const MOST_NODES: u64 = 1 << 44;

/// One generation's description.
pub(crate) struct Catalogue {
    pub(crate) summary: Arc<Summary>,
    /// For each path, the listed values and how many nodes have each.
    values: Vec<BTreeMap<String, u64>>,
}

impl Catalogue {
    /// Takes, for each path, the normalised texts that are listed.
    pub(crate) fn new(summary: Summary, mut values: Vec<BTreeMap<String, u64>>) -> Self {
        values.resize_with(summary.size(), BTreeMap::new);
        Self { summary: Arc::new(summary), values }
    }

    /// Checks the reply to `Describe`, and estimates the statistics that it lacks.
    pub(crate) fn read(parts: &[DescribeResponse]) -> Read<Self> {
        let listed = || parts.iter().flat_map(|part| &part.paths);
        let (paths, ids) = read_paths(listed().map(|path| (path.parent, path.label.as_str())))?;
        let (mut stats, mut values) = (vec![Stats::default(); paths.size()], vec![BTreeMap::new(); paths.size()]);
        for (path, id) in listed().zip(&ids[1..]) {
            if path.nodes > MOST_NODES || path.holders > path.nodes || path.texts > path.nodes {
                return Err(Malformed("a path with more holders or texts than nodes"));
            }
            stats[id.index()] =
                Stats { nodes: path.nodes, holders: path.holders, texts: path.texts, ..Stats::default() };
        }
        for value in parts.iter().flat_map(|part| &part.values) {
            let path = ids.get(value.path as usize).ok_or(Malformed("a value of no path"))?.index();
            let (text, stats) = (normalize(&value.text), &mut stats[path]);
            if value.nodes == 0 || value.nodes > stats.nodes - stats.values {
                return Err(Malformed("a value that no node has, or more values than nodes"));
            }
            stats.observe(&text, value.nodes);
            stats.words = stats.words.saturating_add(value.nodes.saturating_mul(words(&text).count() as u64));
            *values[path].entry(text.into_owned()).or_default() += value.nodes;
        }
        for path in paths.all().rev() {
            let own = &mut stats[path.index()];
            extrapolate(own);
            if paths.is_attribute(path) {
                own.duplicates = values[path.index()].values().map(|nodes| nodes - 1).sum();
                own.words = 0;
            }
            let (words, parent) = (own.words, &mut stats[paths.parent(path).index()]);
            parent.words = parent.words.saturating_add(words).min(MOST_NODES);
        }
        Ok(Self::new(Summary::new(Arc::new(paths), stats, BTreeMap::new()), values))
    }

    /// The listed values of a path, in order, and how many nodes have each.
    pub(super) fn values(&self, path: PathId) -> impl Iterator<Item = (&str, u64)> {
        self.values[path.index()].iter().map(|(value, &nodes)| (value.as_str(), nodes))
    }

    /// How many nodes of a path have their text listed.
    pub(super) fn listed(&self, path: PathId) -> u64 {
        self.values(path).map(|(_, nodes)| nodes).sum()
    }

    /// Whether some text of a path is not listed.
    pub(crate) fn is_sampled(&self, path: PathId) -> bool {
        self.listed(path) < self.summary.stats(path).texts
    }
}

/// Takes the texts that are not listed to be like those that are.
fn extrapolate(stats: &mut Stats) {
    let factor = (stats.texts as f64 / stats.values.max(1) as f64).max(1.0);
    let Stats { values, numbers, dates, urls, spaced, words, .. } = stats;
    for count in [values, numbers, dates, urls, spaced, words] {
        *count = ((*count as f64 * factor).round() as u64).min(MOST_NODES);
    }
}
