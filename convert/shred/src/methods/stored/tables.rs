//! Steps 4 and 5: gives a kind of object more tables than one, while one would be too wide or too empty.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use coxml_profile::Columns;

use super::patterns::{Objects, required_paths, supports};
use super::{Kind, Mining};
use crate::mapping::Type;
use crate::mapping::names::wishes;
use crate::methods::draft::{Draft, Field, MOST_REFERENCES, Sketch};

/// Whether one table for each kind is within the limits.
pub(super) fn fit(draft: &Draft, kinds: &[Kind], mining: &Mining) -> bool {
    draft.tables.iter().zip(kinds).all(|(table, kind)| {
        let filled = table.fields.iter().map(|field| field.count).sum();
        table.fields.len() <= mining.columns && is_dense(kind.rows * table.fields.len() as u64, filled, mining)
    })
}

fn is_dense(cells: u64, filled: u64, mining: &Mining) -> bool {
    cells as f64 <= filled as f64 * mining.space
}

/// The objects that have a required field and none of an earlier part's, with the fields that get columns.
struct Part {
    required: Option<usize>,
    rows: u64,
    /// Each with its support here.
    columns: Vec<(usize, u64)>,
}

/// Divides the objects of each kind whose table would be too empty.
pub(super) fn divide(draft: &mut Draft, kinds: &[Kind], shapes: &[BTreeMap<Columns, u64>], mining: &Mining) {
    // For each table of the draft, those that are tried before it.
    let mut rivals: Vec<Vec<usize>> = Vec::new();
    for (at, (kind, shapes)) in kinds.iter().zip(shapes).enumerate() {
        let spare = mining.tables.saturating_sub(draft.tables.len());
        let (whole, first) = (draft.tables[at].clone(), draft.tables.len());
        for Part { required, mut columns, .. } in parts(&shapes.iter().collect(), kind, mining, spare) {
            columns.sort_unstable();
            let field =
                |(at, count): (usize, u64)| Field { count: count + kind.weights[at], ..whole.fields[at].clone() };
            let sketch = Sketch { fields: columns.into_iter().map(field).collect(), ..whole.clone() };
            let Some(path) = required.map(|field| &whole.fields[field].path) else {
                draft.tables[at] = sketch;
                continue;
            };
            let wishes = wishes(&whole.element, path).into_iter().map(|it| format!("{}_with_{it}", whole.wishes[0]));
            draft.tables.push(Sketch { wishes: wishes.collect(), when: vec![path.clone()], ..sketch });
        }
        rivals.push((first..draft.tables.len()).collect());
    }
    for lists in draft.tables.iter_mut().map(|table| &mut table.lists).chain([&mut draft.roots]) {
        let all = |(path, to): &(String, usize)| {
            rivals[*to].iter().chain([to]).map(|&table| (path.clone(), table)).collect::<Vec<_>>()
        };
        *lists = lists.iter().flat_map(all).collect();
    }
}

/// Keeps the best supported columns of each table that is too wide. The rest go to further tables while there may be
/// more, as an article's do in Figure 10.
pub(super) fn narrow(draft: &mut Draft, mining: &Mining) {
    for at in 0..draft.tables.len() {
        let whole = draft.tables[at].clone();
        let mut ranked: Vec<usize> = (0..whole.fields.len()).collect();
        ranked.sort_by_key(|&field| Reverse(whole.fields[field].count));
        let mut groups = ranked.chunks_mut(mining.columns).map(|group| {
            group.sort_unstable();
            group.iter().map(|&field| whole.fields[field].clone()).collect::<Vec<_>>()
        });
        draft.tables[at].fields = groups.next().unwrap_or_default();
        for fields in groups.take(MOST_REFERENCES.min(mining.tables.saturating_sub(draft.tables.len()))) {
            let (path, refers) = (".".to_owned(), Some(draft.tables.len()));
            draft.tables[at].fields.push(Field { path, kind: Type::Text, refers, count: 0 });
            let (element, wishes) = (whole.element.clone(), vec![format!("{}_more", whole.wishes[0])]);
            draft.tables.push(Sketch { element, is_shared: true, wishes, fields, ..Sketch::default() });
        }
    }
}

/// The parts of one kind. The last has no required field.
fn parts(objects: &Objects<'_>, kind: &Kind, mining: &Mining, spare: usize) -> Vec<Part> {
    let stored = |required: &[usize]| store(objects.clone(), required, kind, mining);
    let (mut required, (mut parts, mut is_whole)) = (Vec::new(), stored(&[]));
    for field in required_paths(objects, kind) {
        if is_whole || required.len() == spare {
            break;
        }
        let more = [&required[..], &[field]].concat();
        let (other, is_other_whole) = stored(&more);
        let is_supported = |part: &Part| part.rows > 0 && part.rows + kind.weights[field] >= kind.support;
        // A table must hold more values, or as many in fewer cells, to be worth a reader's while.
        let worth = |parts: &[Part]| (filled(parts), Reverse(cells(parts)));
        if other.iter().all(is_supported) && worth(&other) > worth(&parts) {
            (required, parts, is_whole) = (more, other, is_other_whole);
        }
    }
    parts
}

/// The parts that some required fields make, within the limit on space. It also says whether that cost no column.
fn store(mut objects: Objects<'_>, required: &[usize], kind: &Kind, mining: &Mining) -> (Vec<Part>, bool) {
    let (mut parts, mut is_whole) = (Vec::new(), true);
    for required in required.iter().copied().map(Some).chain([None]) {
        let own: Objects<'_> =
            objects.extract_if(.., |(shape, _)| required.is_none_or(|field| shape.contains(field))).collect();
        let supports = supports(&own, kind).into_iter().enumerate();
        let mut columns: Vec<(usize, u64)> = supports.filter(|(_, support)| *support > 0).collect();
        columns.sort_by_key(|&(field, support)| Reverse(support + kind.weights[field]));
        parts.push(Part { required, rows: own.iter().map(|(_, count)| **count).sum(), columns });
    }
    while !is_dense(cells(&parts), filled(&parts), mining) {
        let share = |part: &Part| {
            let &(field, support) = part.columns.last().filter(|(field, _)| kind.weights[*field] < kind.support)?;
            Some((support + kind.weights[field]) as f64 / part.rows as f64)
        };
        let shares = parts.iter_mut().filter_map(|part| Some((share(part)?, part)));
        let Some((_, emptiest)) = shares.min_by(|one, other| one.0.total_cmp(&other.0)) else { break };
        emptiest.columns.pop();
        is_whole = false;
    }
    (parts, is_whole)
}

fn cells(parts: &[Part]) -> u64 {
    parts.iter().map(|part| part.rows * part.columns.len() as u64).sum()
}

fn filled(parts: &[Part]) -> u64 {
    parts.iter().flat_map(|part| &part.columns).map(|(_, support)| support).sum()
}
