//! The chance of claims: alone, and once others are known to hold.
//!
//! Claims are seen from a node of some path, the *viewpoint*. That this node and its ancestors exist is known.

use super::Estimator;
use super::claims::{Claim, ClaimId, Toward};
use super::counts::{Referral, either, presence, share, some_child};
use super::filters::{Filters, IN_ORDER};
use crate::PathId;

impl Estimator<'_> {
    /// The chance of a claim about a node of which nothing is known.
    pub(super) fn chance_alone(&mut self, subject: PathId, claim: &Claim) -> f64 {
        let summary = self.plan.summary();
        match *claim {
            Claim::Has(child) => presence(summary, child),
            Claim::Passes(test) => self.texts.share(subject, vec![test]),
            Claim::Filtered(step) => Filters::new(self.plan, &mut self.texts).of_joint(step, subject),
            Claim::Ordered(..) => IN_ORDER,
            Claim::Reaches(Toward::Children(child), ref inner) => {
                some_child(summary, child, self.chance_of_all(inner, &[], child))
            }
            Claim::Reaches(Toward::Key(key), ref inner) => {
                Referral::new(summary, subject, key).forth(self.chance_of_all(inner, &[], summary.parent(key)))
            }
            Claim::Reaches(Toward::Referrers { source, key }, ref inner) => {
                Referral::new(summary, source, key).back(self.chance_of_all(inner, &[], source))
            }
        }
    }

    /// The chance of a conjunction, by the chain rule.
    pub(super) fn chance_of_all(&mut self, claims: &[ClaimId], known: &[ClaimId], viewpoint: PathId) -> f64 {
        let (mut known, mut chance) = (known.to_vec(), 1.0);
        for &claim in claims {
            chance *= self.chance_given(claim, &known, viewpoint);
            known.push(claim);
        }
        chance
    }

    /// The chance of a claim, if some others hold.
    pub(super) fn chance_given(&mut self, id: ClaimId, known: &[ClaimId], viewpoint: PathId) -> f64 {
        if self.claims.entail(known, &[id]) {
            return 1.0;
        }
        let (summary, entry) = (self.plan.summary(), self.claims.get(id));
        let (subject, alone) = (entry.subject, entry.chance);
        match (&entry.claim, entry.inside()) {
            (&Claim::Has(child), _) if summary.contains(child, viewpoint) => 1.0,
            // A document has one root.
            (Claim::Has(_), _) if subject == PathId::TOP && viewpoint != PathId::TOP => 0.0,
            (&Claim::Passes(test), _) => {
                let tests = known.iter().map(|&id| self.claims.get(id)).filter_map(|other| match other.claim {
                    Claim::Passes(test) if other.subject == subject => Some(test),
                    _ => None,
                });
                let passed: Vec<_> = tests.collect();
                if passed.is_empty() {
                    return alone;
                }
                let both = self.texts.share(subject, [&passed[..], &[test]].concat());
                share(both, self.texts.share(subject, passed))
            }
            // One of the children is the viewpoint or its ancestor, and more is known of it than of its siblings.
            (_, Some((Toward::Children(child), inner))) if summary.contains(child, viewpoint) => {
                let inner = inner.clone();
                let stranger = self.chance_of_all(&inner, &[], child);
                let sibling = 1.0 - share(1.0 - alone, 1.0 - stranger);
                either(self.chance_of_all(&inner, known, viewpoint), sibling)
            }
            _ => alone,
        }
    }
}
