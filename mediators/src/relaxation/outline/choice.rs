//! Which paths an outline lists, and in what order.

use std::collections::{BTreeMap, HashSet};

use coxml_relax::{PathId, RecordKind, Summary};
use coxml_text::fold;

use super::{DEEPEST, Request, shares};

/// What is left of a path's worth if a better one ends in the same two labels, as `sec/sec/title` and `sec/title` do.
const REPEATED: f64 = 0.2;
/// The power by which the number of nodes counts: a thousand times as many double a path's worth.
const PLENTY: f64 = 0.1;

/// The paths to list.
pub(super) struct Choice {
    /// In preorder, each with whether it fits the request, and the paths that are folded into it.
    pub(super) listed: Vec<(PathId, bool, u64)>,
    /// How many fit, and are not listed.
    pub(super) folded: u64,
}

/// For each path that a request's label lets through, its level: 1 for the path with that label, or else for a root.
pub(super) fn levels(summary: &Summary, label: Option<&str>) -> BTreeMap<PathId, usize> {
    let (wanted, mut levels) = (label.map(fold), BTreeMap::new());
    for path in summary.all() {
        let is_first = match &wanted {
            Some(wanted) => fold(summary.label(path)).contains(wanted),
            None => summary.depth(path) == 1,
        };
        let level = if is_first { Some(1) } else { levels.get(&summary.parent(path)).map(|above| above + 1) };
        levels.extend(level.map(|level| (path, level)));
    }
    levels
}

/// Chooses among the paths that fit. With a value, `matches` says how often each has it.
pub(super) fn choose(
    summary: &Summary,
    request: &Request,
    levels: &BTreeMap<PathId, usize>,
    matches: &BTreeMap<PathId, u64>,
) -> Choice {
    let fits = |path: &PathId| levels.contains_key(path) && (request.value.is_none() || matches.contains_key(path));
    let is_near = |path: &PathId| {
        summary.depth(*path) <= DEEPEST && request.depth.is_none_or(|depth| levels.get(path) <= Some(&depth))
    };
    let mut best: Vec<PathId> = summary.all().filter(|path| fits(path) && is_near(path)).collect();
    let records = commonest_records(summary);
    let is_head = |path: &PathId| levels.get(path) == Some(&1) || records.contains(path);
    let worths = worths(summary, levels, is_head);
    let merit = |path: &PathId| match matches.get(path) {
        Some(&count) => (true, count as f64),
        None => (is_head(path), worths[path.index()]),
    };
    best.sort_by(|a, b| merit(b).0.cmp(&merit(a).0).then(merit(b).1.total_cmp(&merit(a).1)));

    let (mut is_listed, mut room) = (vec![false; summary.size()], request.limit.unwrap_or(usize::MAX));
    is_listed[PathId::TOP.index()] = true;
    for path in best {
        let new: Vec<PathId> = summary.upward(path).take_while(|path| !is_listed[path.index()]).collect();
        if let Some(left) = room.checked_sub(new.iter().filter(|path| fits(path)).count()) {
            room = left;
            new.into_iter().for_each(|path| is_listed[path.index()] = true);
        }
    }
    let mut folded = vec![0; summary.size()];
    for path in summary.all().rev().filter(|path| !is_listed[path.index()]) {
        folded[summary.parent(path).index()] += std::mem::take(&mut folded[path.index()]) + u64::from(fits(&path));
    }
    let listed = in_order(summary, &is_listed).into_iter().map(|path| (path, fits(&path), folded[path.index()]));
    Choice { listed: listed.collect(), folded: folded.iter().sum() }
}

/// The commonest path of each kind of record.
fn commonest_records(summary: &Summary) -> HashSet<PathId> {
    let commonest = |kind: RecordKind| kind.paths.into_iter().max_by_key(|&path| summary.stats(path).nodes);
    summary.record_kinds().into_iter().filter_map(commonest).collect()
}

/// How much each path tells: by how well it is filled from the nearest head down, and a little by how many nodes it has.
fn worths(summary: &Summary, levels: &BTreeMap<PathId, usize>, is_head: impl Fn(&PathId) -> bool) -> Vec<f64> {
    let spread = |is_repeated: &dyn Fn(PathId) -> bool| {
        let mut worths = vec![0.0; summary.size()];
        for &path in levels.keys() {
            let (stats, parent) = (summary.stats(path), summary.parent(path));
            let own = shares::worth(summary, path) * if is_repeated(path) { REPEATED } else { 1.0 };
            let fanout = stats.nodes as f64 / stats.holders.max(1) as f64;
            worths[path.index()] = match is_head(&path) {
                true => (stats.nodes as f64).powf(PLENTY),
                false => worths[parent.index()] * own * fanout.powf(PLENTY),
            };
        }
        worths
    };
    let (plain, mut paths) = (spread(&|_| false), Vec::from_iter(levels.keys().copied()));
    paths.sort_by(|a, b| plain[b.index()].total_cmp(&plain[a.index()]));
    let mut seen = HashSet::new();
    paths.retain(|&path| !seen.insert((summary.label(summary.parent(path)), summary.label(path))));
    paths.sort_unstable();
    spread(&|path| paths.binary_search(&path).is_ok())
}

/// Preorder, with an element's own values before what has parts, and the better filled first.
fn in_order(summary: &Summary, is_listed: &[bool]) -> Vec<PathId> {
    let (mut order, mut pending) = (Vec::new(), vec![PathId::TOP]);
    while let Some(parent) = pending.pop() {
        order.extend((parent != PathId::TOP).then_some(parent));
        let mut children: Vec<PathId> = summary.children(parent).filter(|path| is_listed[path.index()]).collect();
        children.sort_by_key(|&path| {
            let stats = summary.stats(path);
            let has_parts = !stats.is_text() && summary.children(path).len() > 0;
            let size = summary
                .below(path)
                .filter(|_| has_parts)
                .map(|inner| summary.stats(inner).nodes)
                .fold(0, u64::saturating_add);
            (!summary.is_attribute(path), has_parts, u64::MAX - stats.holders, u64::MAX - size)
        });
        pending.extend(children.into_iter().rev());
    }
    order
}
