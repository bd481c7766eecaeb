//! `a << b` under relaxation. The two steps are not independent, so their matches are paired in document order.
//! Once either is swapped they are independent again, and their tables multiply.

use std::collections::BTreeMap;

use coxml_relax::Outcome;

use super::nodes::Price;
use super::pass::{ArmId, Pass};
use super::session::Session;
use super::table::{OUTCOMES, Table};
use crate::error::Result;

/// An arm matched at one node.
#[derive(Clone, Copy)]
pub(super) struct Match {
    pub(super) arm: ArmId,
    pub(super) node: u32,
    pub(super) outcome: Outcome,
    pub(super) price: Price,
}

/// How the anchor nodes satisfy both operands.
pub(super) struct Ordered {
    /// The cheapest way, in order or not.
    pub(super) table: Table,
    /// For each operand, the tables of both if that one is swapped.
    pub(super) loose: [[Table; 2]; 2],
    /// The cheapest pair of matches in the right order, for each outcome and anchor node.
    pub(super) pairs: BTreeMap<(Outcome, u32), (Price, [Match; 2])>,
}

impl Ordered {
    /// The arms of both slots must have been matched.
    pub(super) fn new(session: &mut Session<'_>, pass: &Pass, first: usize, second: usize) -> Result<Self> {
        let (mut all, mut swapped) = (Vec::new(), [Vec::new(), Vec::new()]);
        for (slot, is_first) in [(first, true), (second, false)] {
            for arm in (0..pass.program.slots[slot].arms.len()).map(|arm| (slot, arm)) {
                let choice = &pass.arm(arm).choice;
                let Some(matched) = pass.matched.get(&arm) else { continue };
                if choice.is_swapped() {
                    swapped[usize::from(!is_first)].push(pass.anchors(session, arm, matched)?);
                    continue;
                }
                for (outcome, nodes) in matched.parts() {
                    for ((node, price), anchor) in
                        nodes.iter().zip(session.ancestors(nodes, choice.path, choice.anchor)?)
                    {
                        all.push((
                            anchor,
                            session.store.order(choice.path, node)?,
                            is_first,
                            Match { arm, node, outcome, price },
                        ));
                    }
                }
            }
        }
        // A node that matches both steps is met as the second before it can be the first.
        all.sort_by_key(|&(anchor, order, is_first, _)| (anchor, order, is_first));

        let mut pairs: BTreeMap<(Outcome, u32), (Price, [Match; 2])> = BTreeMap::new();
        for under_anchor in all.chunk_by(|a, b| a.0 == b.0) {
            let mut cheapest_so_far: [Option<Match>; OUTCOMES.len()] = [None; OUTCOMES.len()];
            for &(anchor, _, is_first, found) in under_anchor {
                if is_first {
                    let known = cheapest_so_far[found.outcome as usize].get_or_insert(found);
                    *known = if found.price < known.price { found } else { *known };
                    continue;
                }
                for earlier in cheapest_so_far.into_iter().flatten() {
                    let pair = (earlier.price.plus(found.price), [earlier, found]);
                    let known = pairs.entry((earlier.outcome.max(found.outcome), anchor)).or_insert(pair);
                    *known = if pair.0 < known.0 { pair } else { *known };
                }
            }
        }
        let with = |outcome| {
            pairs.range((outcome, 0)..=(outcome, u32::MAX)).map(|(&(_, anchor), &(price, _))| (anchor, price))
        };
        let mut tables = OUTCOMES.map(|outcome| Table::of(outcome, with(outcome).collect())).to_vec();
        let any = |slot: usize| pass.slots[slot].clone().unwrap_or_default();
        let loose = [[Table::union(&swapped[0]), any(second)], [any(first), Table::union(&swapped[1])]];
        for [ours, theirs] in &loose {
            tables.push(ours.product(theirs, |ours, theirs| Ok(ours.join(theirs)))?);
        }
        Ok(Self { table: Table::union(&tables), loose, pairs })
    }
}
