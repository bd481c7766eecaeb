//! Selectivity: how many answers some embeddings have, told from a source's description alone.
//!
//! It follows Lee, *Query Relaxation for XML Model*, chapter 5. That counts whole matches on a correlated subpath
//! tree; this counts distinct target nodes on the path summary. An embedding becomes a set of *claims* about a node of
//! its target's path. Claims are taken to be independent, unless one implies another or they test the same text.
//!
//! | module       | job                                                          |
//! |--------------|--------------------------------------------------------------|
//! | `counts`     | what the numbers of nodes say of children and references     |
//! | `sampling`   | how many of a path's own texts pass some tests               |
//! | `texts`      | the share of a path's nodes that pass some tests             |
//! | `filters`    | the share that pass what cannot be relaxed                   |
//! | `claims`     | claims, and which imply which                                |
//! | `conversion` | choices to claims                                            |
//! | `chances`    | the chance of claims, once others are known to hold          |
//! | `union`      | the chance that any of several sets of claims holds          |

mod chances;
mod claims;
mod conversion;
mod counts;
mod filters;
mod sampling;
#[cfg(test)]
mod tests;
mod texts;
mod union;

use std::collections::BTreeMap;

use self::claims::{Claims, Conjunction};
use self::texts::Texts;
use crate::{Choice, PathId, Plan};

/// Estimates the answers of one plan's embeddings, and remembers what they share.
///
/// An estimate is finite, and lies between 0 and the nodes of the paths concerned. It is a guess: even 0 proves nothing.
pub struct Estimator<'a> {
    plan: &'a Plan,
    /// For each step in order, its parent's place in that order.
    parents: Vec<Option<usize>>,
    claims: Claims,
    texts: Texts<'a>,
}

impl<'a> Estimator<'a> {
    /// Starts on a plan.
    pub fn new(plan: &'a Plan) -> Self {
        let parents = plan.skeleton().links().into_iter().map(|link| link.map(|(parent, _)| parent)).collect();
        Self { plan, parents, claims: Claims::default(), texts: Texts::new(plan.description()) }
    }

    /// The distinct target nodes of an embedding, given its choices in the order of the steps.
    pub fn answers(&mut self, choices: &[Choice]) -> f64 {
        self.together(&[choices])
    }

    /// The distinct matches of the first step that fit all the steps placed so far, which may be fewer than all. The
    /// matches of a deleted first step are documents.
    pub fn matches(&mut self, placed: &[Choice]) -> f64 {
        let Some(first) = placed.first() else { return 0.0 };
        let claims = self.convert(placed, 0);
        self.count(first.path, vec![claims])
    }

    /// The distinct target nodes of several embeddings. It is at least the greatest of their [`Self::answers`], and
    /// at most the sum. The work grows with the square of their number, or at worst the cube.
    pub fn together(&mut self, embeddings: &[&[Choice]]) -> f64 {
        // A node has one path, so only embeddings with the same target path overlap.
        let mut by_path: BTreeMap<PathId, Vec<Conjunction>> = BTreeMap::new();
        for choices in embeddings {
            if let Some(target) = choices.iter().rposition(|choice| self.plan.twig()[choice.step].main) {
                by_path.entry(choices[target].path).or_default().push(self.convert(choices, target));
            }
        }
        by_path.into_iter().fold(0.0, |sum, (path, alternatives)| sum + self.count(path, alternatives))
    }

    fn count(&mut self, path: PathId, alternatives: Vec<Conjunction>) -> f64 {
        counts::nodes(self.plan.summary(), path) * self.chance_of_any(alternatives, path)
    }
}
