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
pub(super) fn required_paths(objects: &Objects<'_>, kind: &Kind, widest: usize) -> Vec<usize> {
    let supports = supports(objects, kind);
    let mut frequent: Vec<usize> = (0..supports.len()).filter(|&field| supports[field] > 0).collect();
    frequent.sort_by_key(|&field| Reverse(supports[field] + kind.weights[field]));
    let uncovered = |patterns: &[Vec<usize>], field: &usize| patterns.iter().all(|pattern| !pattern.contains(field));

    let mut maximal: Vec<Vec<usize>> = Vec::new();
    for seed in &frequent {
        maximal.extend(uncovered(&maximal, seed).then(|| grow(*seed, objects.clone(), kind, widest)));
    }
    let (mut chosen, mut required): (Vec<Vec<usize>>, _) = (Vec::new(), Vec::new());
    loop {
        let rank = |pattern: &Vec<usize>| {
            let shared = |other: &Vec<usize>| other.iter().filter(|field| pattern.contains(field)).count();
            let best = frequent.iter().position(|field| pattern.contains(field) && uncovered(&chosen, field))?;
            Some((chosen.iter().map(shared).max(), best))
        };
        let ranked = maximal.iter().enumerate().filter_map(|(at, pattern)| Some((rank(pattern)?, at)));
        let Some(((_, best), at)) = ranked.min() else { return required };
        required.extend((!chosen.is_empty()).then_some(frequent[best]));
        chosen.push(maximal.remove(at));
    }
}

fn grow(seed: usize, mut objects: Objects<'_>, kind: &Kind, widest: usize) -> Vec<usize> {
    let (mut pattern, mut next) = (Vec::new(), Some(seed));
    while let Some(field) = next.filter(|_| pattern.len() < widest) {
        pattern.push(field);
        objects.retain(|(shape, _)| shape.contains(field));
        let supports = supports(&objects, kind);
        let mixed = |field: usize| supports[field] + kind.weights[field];
        let is_frequent = |&field: &usize| supports[field] > 0 && mixed(field) >= kind.support;
        let others = (0..supports.len()).filter(|field| !pattern.contains(field));
        next = others.filter(is_frequent).min_by_key(|&field| Reverse(mixed(field)));
    }
    pattern
}
