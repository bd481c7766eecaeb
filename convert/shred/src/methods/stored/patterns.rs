//! Steps 2 and 3: the sets of paths that occur together, and those that best cover the frequent paths.
//!
//! The paper lists every frequent set, which is exponential in the columns. Here a maximal one is grown from each path
//! that none covers yet, by the path that keeps the support highest.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use coxml_profile::Columns;
use coxml_sql::store::Cell;

use super::Kind;
use crate::methods::draft::Draft;
use crate::methods::trial::Gather;

/// Objects of further shapes are rare, and are not counted.
const MOST_SHAPES: usize = 4000;
/// Only the best supported paths start a pattern.
const MOST_PATTERNS: usize = 32;

/// For each table: the sets of fields that its rows fill, and how many rows fill just those.
pub(super) struct Shapes(pub(super) Vec<BTreeMap<Columns, u64>>);

/// Some of one table's shapes.
pub(super) type Objects<'a> = Vec<(&'a Columns, &'a u64)>;

impl Gather for Shapes {
    fn new(draft: &Draft) -> Self {
        Self(vec![BTreeMap::new(); draft.tables.len()])
    }

    fn row(&mut self, table: usize, cells: &[Cell<'_>]) {
        let shape: Columns = (0..cells.len()).filter(|&at| !matches!(cells[at], Cell::Null)).collect();
        if self.0[table].len() < MOST_SHAPES || self.0[table].contains_key(&shape) {
            *self.0[table].entry(shape).or_default() += 1;
        }
    }
}

/// For each field, how many of the objects have it.
pub(super) fn supports(objects: &Objects<'_>, kind: &Kind) -> Vec<u64> {
    let mut supports = vec![0; kind.weights.len()];
    for (shape, count) in objects {
        shape.iter().for_each(|field| supports[field] += **count);
    }
    supports
}

/// The required path of each pattern but the first, in the order in which the patterns are chosen. It is the best
/// supported path that no earlier pattern has.
pub(super) fn required_paths(objects: &Objects<'_>, kind: &Kind) -> Vec<usize> {
    let supports = supports(objects, kind);
    let mut frequent: Vec<usize> = (0..supports.len()).filter(|&field| supports[field] > 0).collect();
    frequent.sort_by_key(|&field| Reverse(supports[field] + kind.weights[field]));
    let is_uncovered = |patterns: &[Columns], field: usize| patterns.iter().all(|pattern| !pattern.contains(field));

    let mut maximal: Vec<Columns> = Vec::new();
    for &seed in &frequent {
        let is_wanted = maximal.len() < MOST_PATTERNS && is_uncovered(&maximal, seed);
        maximal.extend(is_wanted.then(|| grow(seed, objects.clone(), kind)));
    }
    let (mut chosen, mut required): (Vec<Columns>, _) = (Vec::new(), Vec::new());
    loop {
        let rank = |pattern: &Columns| {
            let best = frequent.iter().position(|&field| pattern.contains(field) && is_uncovered(&chosen, field))?;
            Some((chosen.iter().map(|other| (pattern & other).len()).max(), best))
        };
        let ranked = maximal.iter().enumerate().filter_map(|(at, pattern)| Some((rank(pattern)?, at)));
        let Some(((_, best), at)) = ranked.min() else { return required };
        required.extend((!chosen.is_empty()).then_some(frequent[best]));
        chosen.push(maximal.remove(at));
    }
}

fn grow(mut field: usize, mut objects: Objects<'_>, kind: &Kind) -> Columns {
    loop {
        objects.retain(|(shape, _)| shape.contains(field));
        let supports = supports(&objects, kind);
        let (all, mixed) = (supports[field], |field: usize| supports[field] + kind.weights[field]);
        let others = (0..supports.len()).filter(|&other| (1..all).contains(&supports[other]));
        match others.filter(|&other| mixed(other) >= kind.support).min_by_key(|&other| Reverse(mixed(other))) {
            Some(next) => field = next,
            None => return (0..supports.len()).filter(|&field| supports[field] == all).collect(),
        }
    }
}
