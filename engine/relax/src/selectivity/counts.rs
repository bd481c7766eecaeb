//! What the numbers of nodes say of children and references. Counts may be rough, so every share is clamped.

use crate::{PathId, Summary};

/// A part as a share of a whole, from 0 to 1. Nothing is a share of an empty whole.
pub(super) fn share(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { (part / whole).clamp(0.0, 1.0) } else { 0.0 }
}

/// The chance that at least one of two independent things happens.
pub(super) fn either(a: f64, b: f64) -> f64 {
    (a + b * (1.0 - a)).min(1.0)
}

/// The nodes of a path. Those of the top are the documents, which have a root each.
pub(super) fn nodes(summary: &Summary, path: PathId) -> f64 {
    match path {
        PathId::TOP => summary.children(path).map(|root| summary.stats(root).nodes as f64).sum(),
        _ => summary.stats(path).nodes as f64,
    }
}

/// The share of parents that have a node of a path.
pub(super) fn presence(summary: &Summary, path: PathId) -> f64 {
    let stats = summary.stats(path);
    // Many rows refer to one, which a tree's counts cannot say.
    if summary.is_unrolled() && summary.is_record(path) && stats.nodes > 0 && stats.holders == stats.nodes {
        return 1.0;
    }
    share(stats.holders.max(1).min(stats.nodes) as f64, nodes(summary, summary.parent(path)))
}

/// Of the parents that have nodes of a path, the share that have a passing one, if this share of them pass.
pub(super) fn some_child(summary: &Summary, path: PathId, passing: f64) -> f64 {
    some_of(summary.stats(path).fanout(), nodes(summary, path), passing)
}

/// The chance that a group of `size` out of `all` things has a passing one, if this share of all pass.
///
/// This is Waters's approximation (1976) to drawing without replacement. Unlike `1 - (1 - passing)^size`, it knows that
/// a group of everything holds whatever passes.
pub(super) fn some_of(size: f64, all: f64, passing: f64) -> f64 {
    let (size, passed) = (size.max(1.0), all * passing);
    if passed < 1.0 {
        return passed * share(size, all);
    }
    1.0 - (1.0 - share(size.max(passed), all)).powf(size.min(passed))
}

/// The references from the words of one path to the elements of a key.
pub(super) struct Referral {
    sources: f64,
    elements: f64,
    /// The pairs of a referring node and an element.
    pairs: f64,
    /// The elements that something refers to.
    named: f64,
}

impl Referral {
    pub(super) fn new(summary: &Summary, source: PathId, key: PathId) -> Self {
        let stats = summary.stats(source);
        // Numbers and the text of elements are never looked up, so each is taken to name one of the keys on offer.
        let resolving = match summary.resolved().get(&(source, key)) {
            Some(&resolved) => share(resolved as f64, stats.lookups as f64),
            None if stats.lookups > 0 => 0.0,
            None => share(1.0, summary.keys_for(source).len() as f64),
        };
        let pairs = stats.lookups.max(stats.values) as f64 * resolving;
        let elements = nodes(summary, summary.parent(key));
        // A value that recurs in its document names nothing new.
        let named = (pairs * (1.0 - share(stats.duplicates as f64, stats.values as f64))).min(elements);
        Self { sources: stats.nodes as f64, elements, pairs, named }
    }

    /// The share of referring nodes that name a passing element, if this share of elements pass.
    pub(super) fn forth(&self, passing: f64) -> f64 {
        share(self.pairs, self.sources) * some_of(self.pairs / self.sources.max(1.0), self.elements, passing)
    }

    /// The share of elements that a passing node names, if this share of referring nodes pass.
    pub(super) fn back(&self, passing: f64) -> f64 {
        share(self.named, self.elements) * some_of(self.pairs / self.named.max(1.0), self.sources, passing)
    }
}
