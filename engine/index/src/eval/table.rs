//! The least price of each node, for each thing that a match can have done with the query's conditions.
//!
//! All three are kept to the end, since the cheapest match of a subtree is often one that loses a condition, and
//! whether that is allowed depends on the rest of the twig.

use std::ops::Index;

use coxml_relax::Outcome;

use super::nodes::Nodes;
use crate::error::Result;

pub(super) const OUTCOMES: [Outcome; 3] = [Outcome::Neutral, Outcome::Lost, Outcome::Kept];

#[derive(Clone, Debug, Default)]
pub(super) struct Table([Nodes; 3]);

impl Table {
    pub(super) fn of(outcome: Outcome, nodes: Nodes) -> Self {
        let mut table = Self::default();
        table.0[outcome as usize] = nodes;
        table
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.iter().all(Nodes::is_empty)
    }

    /// The outcomes that some node has.
    pub(super) fn parts(&self) -> impl Iterator<Item = (Outcome, &Nodes)> {
        OUTCOMES.into_iter().zip(&self.0).filter(|(_, nodes)| !nodes.is_empty())
    }

    pub(super) fn try_map(&self, mut change: impl FnMut(&Nodes) -> Result<Nodes>) -> Result<Self> {
        let mut table = Self::default();
        for (outcome, nodes) in self.parts() {
            table.0[outcome as usize] = change(nodes)?;
        }
        Ok(table)
    }

    /// Both hold: prices add as `join` adds them, and outcomes combine.
    pub(super) fn product(&self, other: &Self, mut join: impl FnMut(&Nodes, &Nodes) -> Result<Nodes>) -> Result<Self> {
        let mut table = Self::default();
        for (ours, these) in self.parts() {
            for (theirs, those) in other.parts() {
                let cell = &mut table.0[ours.max(theirs) as usize];
                *cell = cell.merge(&join(these, those)?);
            }
        }
        Ok(table)
    }

    /// Any holds.
    pub(super) fn union(tables: &[Self]) -> Self {
        Self(std::array::from_fn(|at| Nodes::union(tables.iter().map(|table| table.0[at].clone()).collect())))
    }

    /// The matches that may be answers: one that loses a condition must meet another.
    pub(super) fn answers(&self) -> Nodes {
        self[Outcome::Neutral].merge(&self[Outcome::Kept])
    }
}

impl Index<Outcome> for Table {
    type Output = Nodes;

    fn index(&self, outcome: Outcome) -> &Nodes {
        &self.0[outcome as usize]
    }
}
