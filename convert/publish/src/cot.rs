//! Constraint-based translation (Lee §7.5, Table 7.6): which foreign keys nest, and which become IDREFs.
//!
//! Only keys that cannot be NULL take part. They are the edges of the paper's IND-graph, from the table that is referred
//! to. Where the paper leaves a choice, the one that drops more values is made.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap};

use coxml_sql::snapshot::{ForeignKey, Table};

/// What becomes of one table's foreign keys.
#[derive(Clone, Debug, Default)]
pub(crate) struct Links {
    /// Its rows go inside those that this refers to.
    pub(crate) parent: Option<ForeignKey>,
    /// Each of these becomes an IDREF.
    pub(crate) references: Vec<ForeignKey>,
}

/// A table and a column of it.
type Field = (usize, usize);

impl Links {
    /// Whether some other row supplies a column.
    pub(crate) fn drops(&self, column: usize) -> bool {
        self.parent.iter().chain(&self.references).any(|key| key.pairs.iter().any(|&(here, _)| here == column))
    }
}

pub(crate) fn links(tables: &[Table]) -> Vec<Links> {
    let mut links: Vec<Links> =
        parents(tables).into_iter().map(|parent| Links { parent: parent.cloned(), references: Vec::new() }).collect();
    let mut suppliers = HashMap::<Field, Vec<Field>>::new();
    for (at, key) in links.iter().enumerate().filter_map(|(at, links)| Some((at, links.parent.as_ref()?))) {
        supply(&mut suppliers, at, key);
    }
    for (at, table) in tables.iter().enumerate() {
        for key in required_keys(table) {
            // An IDREF is named after its table, which would not tell a flight's origin from its destination.
            let is_alone = table.foreign_keys.iter().filter(|other| other.to == key.to).count() == 1;
            let drops_more = key.pairs.iter().any(|&(here, _)| !links[at].drops(here));
            // If two columns supplied each other, neither would be written.
            let is_circular = key.pairs.iter().any(|&(_, there)| {
                key.pairs.iter().any(|&(here, _)| depends_on(&suppliers, (key.to, there), (at, here)))
            });
            if is_alone && drops_more && !is_circular {
                supply(&mut suppliers, at, key);
                links[at].references.push(key.clone());
            }
        }
    }
    links
}

fn required_keys(table: &Table) -> impl Iterator<Item = &ForeignKey> {
    table.foreign_keys.iter().filter(|key| key.pairs.iter().all(|&(here, _)| !table.columns[here].is_nullable))
}

fn supply(suppliers: &mut HashMap<Field, Vec<Field>>, table: usize, key: &ForeignKey) {
    key.pairs.iter().for_each(|&(here, there)| suppliers.entry((table, here)).or_default().push((key.to, there)));
}

fn depends_on(suppliers: &HashMap<Field, Vec<Field>>, field: Field, other: Field) -> bool {
    reached(field, |field| suppliers.get(&field).cloned().unwrap_or_default()).contains(&other)
}

/// The start too.
fn reached<T: Copy + Ord>(start: T, next: impl Fn(T) -> Vec<T>) -> BTreeSet<T> {
    let (mut reached, mut waiting) = (BTreeSet::new(), vec![start]);
    while let Some(node) = waiting.pop() {
        if reached.insert(node) {
            waiting.extend(next(node));
        }
    }
    reached
}

/// A breadth-first search from each top node in turn, which nests a table where it first meets it.
fn parents(tables: &[Table]) -> Vec<Option<&ForeignKey>> {
    let mut below = vec![Vec::new(); tables.len()];
    let mut has_parent = vec![false; tables.len()];
    for (at, table) in tables.iter().enumerate() {
        for key in required_keys(table).filter(|key| key.to != at) {
            below[key.to].push((at, key));
            has_parent[at] = true;
        }
    }
    // The tables that refer to none come first. Of those that they do not reach, the one that reaches most lies on a
    // cycle that refers to nothing outside it, which is the paper's second kind of top node.
    let reach = |top| reached(top, |table: usize| below[table].iter().map(|&(child, _)| child).collect()).len();
    let mut tops: Vec<usize> = (0..tables.len()).collect();
    tops.sort_by_cached_key(|&top| (has_parent[top], Reverse(reach(top))));

    let (mut parents, mut is_placed) = (vec![None; tables.len()], vec![false; tables.len()]);
    for top in tops {
        let mut level = if is_placed[top] { Vec::new() } else { vec![top] };
        while !level.is_empty() {
            level.iter().for_each(|&table| is_placed[table] = true);
            let mut widest = BTreeMap::<usize, &ForeignKey>::new();
            for &(child, key) in level.iter().flat_map(|&table| &below[table]).filter(|(child, _)| !is_placed[*child]) {
                if widest.get(&child).is_none_or(|other| key.pairs.len() > other.pairs.len()) {
                    widest.insert(child, key);
                }
            }
            level = widest.keys().copied().collect();
            widest.into_iter().for_each(|(child, key)| parents[child] = Some(key));
        }
    }
    parents
}
