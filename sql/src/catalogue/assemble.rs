//! From a listing to the labels and edges of a tree.

use std::collections::HashSet;
use std::hash::{Hash, Hasher};

use coxml_relax::Joins;
use coxml_text::xml_name;
use xxhash_rust::xxh3::Xxh3;

use super::listing::{Index, Listed, Listing, Name, Reference};
use super::{Catalogue, Edge, Exclusions, Identity, Table};
use crate::statement::Dialect;

pub(super) fn assemble(mut listing: Listing, dialect: Dialect, source: &str, exclusions: &Exclusions) -> Catalogue {
    let warnings = exclusions.apply(&mut listing);
    let mut listed: Vec<(Name, Listed)> =
        listing.tables.into_iter().filter(|(_, one)| !one.columns.is_empty()).collect();
    let labels = table_labels(&listed);
    let mut labelled: Vec<(String, (Name, Listed))> = labels.into_iter().zip(listed.drain(..)).collect();
    labelled.sort_by(|a, b| a.0.cmp(&b.0));
    let (labels, listed): (Vec<String>, Vec<(Name, Listed)>) = labelled.into_iter().unzip();

    let mut tables: Vec<Table> =
        listed.iter().zip(labels).map(|((name, one), label)| table(name, one, label)).collect();
    for (from, (_, one)) in listed.iter().enumerate() {
        for edge in one.references.values().filter_map(|reference| edge(one, reference, &listed)) {
            let pairs = edge.pairs.iter().map(|&(here, there)| (there, here)).collect();
            let back = Edge { to: from, refers: false, pairs, to_many: edge.from_many, from_many: edge.to_many };
            tables[edge.to].edges.push(back);
            tables[from].edges.push(edge);
        }
    }
    let (root, mut hash) = (xml_name(source), Xxh3::new());
    root.hash(&mut hash);
    for table in &mut tables {
        table.edges.sort();
        table.edges.dedup();
        let Table { schema, name, label, columns, key, identity, edges, estimate: _ } = &*table;
        (schema, name, label, columns, key, identity, edges).hash(&mut hash);
    }
    let ends = tables.iter().enumerate().flat_map(|(from, table)| table.edges.iter().map(move |edge| (from, edge.to)));
    let skipped = listing.unreadable.iter().map(|((_, name), cause)| format!("{name} in {source}: {cause}")).collect();
    let warnings = warnings.iter().map(|warning| format!("source {source}: {warning}")).collect();
    Catalogue {
        dialect,
        root,
        joins: Joins::new(tables.len(), ends),
        tables,
        generation: hash.finish(),
        warnings,
        skipped,
    }
}

/// A table has its schema in its label only if its bare name would be another's too.
fn table_labels(listed: &[(Name, Listed)]) -> Vec<String> {
    let mut seen = HashSet::new();
    let shared: HashSet<&String> =
        listed.iter().map(|((_, name), _)| name).filter(|name| !seen.insert(*name)).collect();
    let spelt = |((schema, name), one): &(Name, Listed)| match schema {
        Some(schema) if one.needs_schema && shared.contains(name) => format!("{schema}.{name}"),
        _ => name.clone(),
    };
    distinct_labels(&listed.iter().map(spelt).collect::<Vec<_>>())
}

/// A name that is a label as it stands keeps it. Others that come to the same label are numbered.
fn distinct_labels(names: &[String]) -> Vec<String> {
    let mut taken = HashSet::new();
    let kept: Vec<bool> = names.iter().map(|name| xml_name(name) == *name && taken.insert(name.clone())).collect();
    let label = |(name, is_kept): (&String, bool)| {
        let (plain, mut number) = (xml_name(name), 1);
        let mut label = plain.clone();
        while !is_kept && !taken.insert(label.clone()) {
            number += 1;
            label = format!("{plain}_{number}");
        }
        label
    };
    names.iter().zip(kept).map(label).collect()
}

fn table((schema, name): &Name, listed: &Listed, label: String) -> Table {
    let mut columns = listed.columns.clone();
    let labels = distinct_labels(&columns.iter().map(|column| column.name.clone()).collect::<Vec<_>>());
    for (column, label) in columns.iter_mut().zip(labels) {
        column.is_indexed = listed.indexes.values().any(|index| index.columns.first() == Some(&column.name));
        column.label = label;
    }
    let as_key = |index: &Index| {
        let key = listed.places(&index.columns).filter(|_| index.is_unique)?;
        let is_sound = index.is_primary || key.iter().all(|&column| !columns[column].is_nullable);
        is_sound.then_some((!index.is_primary, key.len(), key))
    };
    let key = listed.indexes.values().filter_map(as_key).min().map(|(.., key)| key).unwrap_or_default();
    // SQLite's number may be the very key that is hidden.
    let hides_key = listed.primary().is_some_and(|primary| listed.places(&primary.columns).is_none());
    let identity = match listed.row_id.filter(|_| !hides_key) {
        Some(name) => Identity::RowId(name),
        None if key.is_empty() => Identity::Whole,
        None => Identity::Key,
    };
    let (schema, name) = (schema.clone(), name.clone());
    Table { schema, name, label, columns, key, identity, edges: Vec::new(), estimate: listed.estimate }
}

/// There is none if a table or a column of the key is hidden or missing.
fn edge(from: &Listed, reference: &Reference, all: &[(Name, Listed)]) -> Option<Edge> {
    let is_meant = |((schema, name), one): &(Name, Listed)| {
        *schema == reference.to.0 && is_same(name, &reference.to.1, one.name_has_case)
    };
    let to = all.iter().position(is_meant)?;
    let other = &all[to].1;
    let targets = if reference.targets.is_empty() { &other.primary()?.columns } else { &reference.targets };
    let (here, there) = (from.places(&reference.columns)?, other.places(targets)?);
    let (to_many, from_many) = (!other.is_unique(&there), !from.is_unique(&here));
    (here.len() == there.len()).then(|| Edge {
        to,
        refers: true,
        pairs: here.into_iter().zip(there).collect(),
        to_many,
        from_many,
    })
}

fn is_same(name: &str, other: &str, heeds_case: bool) -> bool {
    name == other || !heeds_case && name.eq_ignore_ascii_case(other)
}

impl Listed {
    fn primary(&self) -> Option<&Index> {
        self.indexes.values().find(|index| index.is_primary)
    }

    /// The numbers of some columns, if it has them all.
    fn places(&self, names: &[String]) -> Option<Vec<usize>> {
        let place =
            |name: &String| self.columns.iter().position(|one| is_same(&one.name, name, self.columns_have_case));
        names.iter().map(place).collect()
    }

    fn is_unique(&self, columns: &[usize]) -> bool {
        let mut keys =
            self.indexes.values().filter(|index| index.is_unique).filter_map(|index| self.places(&index.columns));
        keys.any(|key| key.iter().all(|column| columns.contains(column)))
    }
}
