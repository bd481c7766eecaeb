//! The prices of moving through the summary.

use std::sync::Arc;

use super::WEIGHTS;
use crate::{PathId, Summary};

/// Labels are compared with the ends of a move only this far above its goal, which keeps deep data linear.
const COMPARED_LEVELS: usize = 32;

pub(super) struct Distances {
    summary: Arc<Summary>,
    /// For each path, the spreads of it and its ancestors.
    spreads: Vec<f64>,
    /// For each path, the logarithms of the shares of their parents that have it and its ancestors.
    shares: Vec<f64>,
}

impl Distances {
    pub(super) fn new(summary: &Arc<Summary>) -> Self {
        let mut spreads = vec![0.0; summary.size()];
        for path in summary.all() {
            spreads[path.index()] = spreads[summary.parent(path).index()] + spread(summary, path);
        }
        let mut shares = vec![0.0; summary.size()];
        for path in summary.all() {
            let parent = summary.parent(path);
            let share = summary.stats(parent).share(summary.stats(path).holders.max(1)).min(1.0);
            shares[path.index()] = shares[parent.index()] + share.ln();
        }
        Self { summary: Arc::clone(summary), spreads, shares }
    }

    /// About the share of a path's nodes that lack one below it.
    pub(super) fn rarity(&self, start: PathId, goal: PathId) -> f64 {
        1.0 - (self.shares[goal.index()] - self.shares[start.index()]).exp().min(1.0)
    }

    /// The price of the elements between a path and one below it. So a record's own `title` beats its citations'.
    pub(super) fn passing(&self, start: PathId, goal: PathId) -> f64 {
        let summary = &*self.summary;
        let levels = (summary.depth(goal) - summary.depth(start)).saturating_sub(1);
        if levels == 0 {
            return 0.0;
        }
        let is_alike =
            |&path: &PathId| [start, goal].iter().any(|&end| summary.words(path).shares_stem(summary.words(end)));
        let alike = summary.upward(goal).skip(1).take(levels.min(COMPARED_LEVELS)).filter(is_alike).count();
        let spreads = self.spreads[summary.parent(goal).index()] - self.spreads[start.index()];
        spreads + alike as f64 * WEIGHTS.passing_alike + (levels - alike) as f64 * WEIGHTS.passing
    }
}

/// The price of going from one parent to its many nodes of a path.
pub(super) fn spread(summary: &Summary, path: PathId) -> f64 {
    // A junction is how a database lists things, and passing it leads to nothing but those.
    if summary.is_junction(path) {
        return 0.0;
    }
    let bits = summary.stats(path).fanout().log2();
    let share = if summary.is_list(path) { WEIGHTS.list_spread } else { 1.0 };
    WEIGHTS.spread * (bits.min(1.0) + (bits - 3.0).max(0.0) / 4.0) * share
}

/// The price of going up from a path to its parent.
pub(super) fn leaving(summary: &Summary, path: PathId) -> f64 {
    if summary.stats(path).fanout() > 1.0 { WEIGHTS.repeated_level } else { WEIGHTS.level }
}
