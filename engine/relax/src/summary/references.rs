//! Keys, and the attributes that refer to them, inferred without a DTD.

use std::collections::{BTreeMap, BTreeSet};

use super::{PathId, Summary};

/// The share of parents that must have a key, and of a reference's words that must resolve.
const MOST: f64 = 0.9;

/// An attribute whose words are the values of a key.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub(crate) source: PathId,
    pub(crate) key: PathId,
}

#[derive(Debug)]
pub(crate) struct References {
    /// Sorted.
    keys: Vec<PathId>,
    /// For each attribute that refers, the keys that it names.
    named: BTreeMap<PathId, Vec<PathId>>,
    /// For each element path, the links that start at its own or its children's attributes.
    from: BTreeMap<PathId, Vec<Link>>,
    referred_to: BTreeSet<PathId>,
}

impl References {
    pub(super) fn new(summary: &Summary) -> Self {
        let is_wordy = |path: PathId| {
            let stats = summary.stats(path);
            summary.is_attribute(path) && stats.values > 0 && stats.share(stats.numbers) < 0.5
        };
        let is_key = |&path: &PathId| {
            let (stats, parents) = (summary.stats(path), summary.stats(summary.parent(path)));
            is_wordy(path) && stats.distinct() > 1.0 && stats.duplicates == 0 && parents.share(stats.values) >= MOST
        };
        // An attribute called `id` says what it is, though it be numeric, alone, or repeated by mistake in one file.
        let is_called_id = |path: PathId| summary.label(path).eq_ignore_ascii_case("@id");
        let keys: Vec<PathId> = summary.all().filter(|path| is_key(path) || is_called_id(*path)).collect();

        let mut votes: BTreeMap<PathId, BTreeMap<&str, (u64, Vec<PathId>)>> = BTreeMap::new();
        for (&(source, key), &words) in &summary.resolved {
            let is_pair = keys.binary_search(&key).is_ok() && summary.label(source) != summary.label(key);
            if is_pair && is_wordy(source) && summary.stats(source).distinct() > 1.0 {
                let vote = votes.entry(source).or_default().entry(summary.label(key)).or_default();
                vote.0 += words;
                vote.1.push(key);
            }
        }

        let (mut from, mut referred_to) = (BTreeMap::<PathId, Vec<Link>>::new(), BTreeSet::new());
        let mut named = BTreeMap::new();
        for (source, by_label) in votes {
            let enough = |(words, _): &(u64, _)| *words as f64 >= MOST * summary.stats(source).lookups as f64;
            let Some((_, keys)) = by_label.into_values().max().filter(enough) else { continue };
            for anchor in summary.upward(source).skip(1).take(2) {
                from.entry(anchor).or_default().extend(keys.iter().map(|&key| Link { source, key }));
            }
            referred_to.extend(&keys);
            named.insert(source, keys);
        }
        Self { keys, named, from, referred_to }
    }

    /// An attribute that refers may happen to be unique too, but that makes it no key for others.
    pub(super) fn keys_for(&self, source: PathId) -> Vec<PathId> {
        let is_target = |key: &PathId| *key != source && (!self.named.contains_key(key) || self.is_referred_to(*key));
        self.named.get(&source).cloned().unwrap_or_else(|| self.keys.iter().copied().filter(is_target).collect())
    }

    pub(crate) fn refers(&self, attribute: PathId) -> bool {
        self.named.contains_key(&attribute)
    }

    pub(super) fn named_by(&self, source: PathId) -> &[PathId] {
        self.named.get(&source).map_or(&[], Vec::as_slice)
    }

    pub(super) fn is_key(&self, path: PathId) -> bool {
        self.keys.binary_search(&path).is_ok()
    }

    pub(crate) fn from(&self, anchor: PathId) -> &[Link] {
        self.from.get(&anchor).map_or(&[], Vec::as_slice)
    }

    pub(super) fn is_referred_to(&self, key: PathId) -> bool {
        self.referred_to.contains(&key)
    }
}
