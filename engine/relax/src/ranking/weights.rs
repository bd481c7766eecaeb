//! How many times an occurrence counts, by the elements around it (Chu and Liu, §8.1).

use std::sync::Arc;

use super::{Keywords, Ranker};
use crate::{PathId, Summary};

/// A field that averages at most this many words is a title or a keyword, not running text.
const SHORT_FIELD: u64 = 30;
/// How many times an occurrence in such a field counts in BM25F, unless the field has a weight.
const SHORT_FIELD_WEIGHT: f64 = 2.0;
/// Keeps a product finite, however deep weighted elements nest.
const HEAVIEST_PATH: f64 = 1e9;

/// The weights of one source's paths.
pub struct Weigher {
    summary: Arc<Summary>,
    ranker: Ranker,
    /// For each path, the weight that was given to its label.
    given: Vec<Option<f64>>,
    /// For each path, whether it lies in a short field that was given none.
    is_short: Vec<bool>,
}

impl Weigher {
    /// Finds the paths that have a weight, and the short fields.
    pub fn new(keywords: &Keywords, summary: Arc<Summary>) -> Self {
        let (mut given, mut is_short, mut field) = (vec![None; summary.size()], vec![false; summary.size()], None);
        for path in summary.all().filter(|&path| !summary.is_attribute(path)) {
            let (at, stats) = (path.index(), summary.stats(path));
            given[at] = keywords.weights.get(summary.label(path)).copied();
            // Markup inside text, such as italics, is no field.
            if field.is_some_and(|field| summary.contains(field, path)) {
                is_short[at] = is_short[summary.parent(path).index()];
            } else if stats.is_text() && keywords.ranker == Ranker::Bm25f {
                field = Some(path);
                is_short[at] = given[at].is_none() && stats.words <= SHORT_FIELD.saturating_mul(stats.nodes);
            }
        }
        Self { summary, ranker: keywords.ranker, given, is_short }
    }

    /// Whether the words of a path may weigh otherwise than those of its parent.
    pub fn stands_out(&self, path: PathId) -> bool {
        self.given[path.index()].is_some()
            || self.is_short[path.index()] != self.is_short[self.summary.parent(path).index()]
    }

    /// The weight of a word on a path, for a node of the path `tested`: the product of the weights in between. The
    /// paper leaves out that of the tested node itself.
    pub fn weight(&self, tested: PathId, path: PathId) -> f64 {
        let counts = |&at: &PathId| self.summary.contains(tested, at) && (at != tested || self.ranker == Ranker::Bm25f);
        let usual = if self.is_short[path.index()] { SHORT_FIELD_WEIGHT } else { 1.0 };
        let given = self.summary.upward(path).take_while(counts).filter_map(|at| self.given[at.index()]);
        given.fold(usual, |product, weight| (product * weight).min(HEAVIEST_PATH))
    }
}
