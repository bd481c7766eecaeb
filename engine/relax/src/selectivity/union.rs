//! The chance that any of several conjunctions holds, with overlaps removed.
//!
//! Lee (§5.4.2) estimates the overlap of twigs as the twig that keeps the tighter of their conditions, and removes
//! overlaps by inclusion and exclusion, which is exponential. Here each conjunction adds only the nodes that no earlier
//! one has, as in a sum of disjoint products (Abraham, 1979), so that only pairs are compared.

use hashbrown::HashMap;

use super::Estimator;
use super::claims::{ClaimId, Conjunction};
use crate::PathId;

impl Estimator<'_> {
    pub(super) fn chance_of_any(&mut self, alternatives: Vec<Conjunction>, viewpoint: PathId) -> f64 {
        let weigh = |claims: Conjunction| (self.chance_of_all(&claims, &[], viewpoint), claims);
        let mut ranked: Vec<(f64, Conjunction)> = alternatives.into_iter().map(weigh).collect();
        // The likeliest goes first and counts in full, so the result is never less than it.
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut earlier, mut total) = (Vec::new(), 0.0);
        for (chance, claims) in ranked {
            let new = chance * self.chance_of_none(&earlier, &claims, viewpoint);
            if new > 0.0 {
                total += new;
                earlier.push(claims);
            }
        }
        total.min(1.0)
    }

    /// The chance that none of some conjunctions holds, if the known claims do.
    fn chance_of_none(&mut self, others: &[Conjunction], known: &[ClaimId], viewpoint: PathId) -> f64 {
        let mut chances = HashMap::new();
        for &claim in others.iter().flatten() {
            chances.entry(claim).or_insert_with(|| self.chance_given(claim, known, viewpoint));
        }
        // What each still needs, and the chance of that.
        let mut wants: Vec<(f64, Conjunction)> = Vec::new();
        for other in others {
            let open: Conjunction = other.iter().copied().filter(|claim| chances[claim] < 1.0).collect();
            wants.push((open.iter().map(|claim| chances[claim]).product(), open));
        }
        wants.sort_by(|a, b| b.0.total_cmp(&a.0));

        // One that needs all that a likelier one does has failed with it. The rest are taken to be independent.
        let (mut failed, mut none) = (Vec::<Conjunction>::new(), 1.0);
        for (chance, open) in wants.into_iter().take_while(|(chance, _)| *chance > 0.0) {
            if !failed.iter().any(|looser| self.claims.entail(&open, looser)) {
                none *= 1.0 - chance;
                failed.push(open);
            }
        }
        none
    }
}
