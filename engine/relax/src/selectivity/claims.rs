//! Claims about nodes, and which imply which.
//!
//! Seen from one node, a path names one node at most if it is an ancestor's, or is reached from an ancestor by children
//! that never repeat. So a claim need only name its subject's path, and what two steps say of the same node meets in
//! one place, whatever routes they took.

use coxml_twig::StepId;
use hashbrown::HashMap;

use super::texts::TestId;
use crate::PathId;

/// A claim with more levels of others inside it is not looked into. This bounds recursion on very deep data.
const MOST_NESTING: usize = 32;

/// Names a claim. Equal claims have the same id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct ClaimId(usize);

/// Claims that all hold. None implies another, and those about descendants come first.
pub(super) type Conjunction = Vec<ClaimId>;

/// What is claimed of a node.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Claim {
    /// It has a child of this path.
    Has(PathId),
    /// Its text passes a test.
    Passes(TestId),
    /// It passes all of a step that cannot be relaxed.
    Filtered(StepId),
    /// The matches of these two steps below it come in order.
    Ordered(StepId, StepId),
    /// Some node that it reaches bears these claims out.
    Reaches(Toward, Conjunction),
}

/// A move that can lead to several nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Toward {
    /// To the children of a path that repeats.
    Children(PathId),
    /// To the elements whose key of this path it names.
    Key(PathId),
    /// To the nodes of `source` that name its key.
    Referrers { source: PathId, key: PathId },
}

pub(super) struct Entry {
    pub(super) subject: PathId,
    pub(super) claim: Claim,
    /// If nothing else is known. That there is a child to reach is a claim of its own, and no part of this.
    pub(super) chance: f64,
    nesting: usize,
}

impl Entry {
    /// The move and the claims beyond it, if it makes one and may be looked into.
    pub(super) fn inside(&self) -> Option<(Toward, &Conjunction)> {
        match &self.claim {
            Claim::Reaches(toward, inner) if self.nesting <= MOST_NESTING => Some((*toward, inner)),
            _ => None,
        }
    }
}

#[derive(Default)]
pub(super) struct Claims {
    entries: Vec<Entry>,
    ids: HashMap<(PathId, Claim), ClaimId>,
}

impl Claims {
    pub(super) fn get(&self, id: ClaimId) -> &Entry {
        &self.entries[id.0]
    }

    pub(super) fn find(&self, subject: PathId, claim: &Claim) -> Option<ClaimId> {
        self.ids.get(&(subject, claim.clone())).copied()
    }

    pub(super) fn add(&mut self, subject: PathId, claim: Claim, chance: f64) -> ClaimId {
        let nesting = match &claim {
            Claim::Reaches(_, inner) => 1 + inner.iter().map(|&id| self.get(id).nesting).max().unwrap_or(0),
            _ => 0,
        };
        let id = ClaimId(self.entries.len());
        self.ids.insert((subject, claim.clone()), id);
        self.entries.push(Entry { subject, claim, chance, nesting });
        id
    }

    /// Sorts some claims, and leaves out those that say nothing new.
    pub(super) fn conjoin(&self, mut all: Vec<ClaimId>) -> Conjunction {
        all.sort_unstable_by_key(|&id| (std::cmp::Reverse(self.get(id).subject), id));
        all.dedup();
        let is_new = |&id: &ClaimId| !all.iter().any(|&other| other != id && self.implies(other, id));
        all.iter().copied().filter(is_new).collect()
    }

    /// Whether one claim is at least as tight as another.
    pub(super) fn implies(&self, tight: ClaimId, loose: ClaimId) -> bool {
        let (a, b) = (self.get(tight), self.get(loose));
        match (a.inside(), b.inside()) {
            _ if tight == loose => true,
            (Some((here, more)), Some((there, less))) => {
                (a.subject, here) == (b.subject, there) && self.entail(more, less)
            }
            _ => false,
        }
    }

    /// Whether each of the loose claims follows from one of the tight.
    pub(super) fn entail(&self, tight: &[ClaimId], loose: &[ClaimId]) -> bool {
        loose.iter().all(|&loose| tight.iter().any(|&tight| self.implies(tight, loose)))
    }
}
