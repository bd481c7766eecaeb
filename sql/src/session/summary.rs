//! The flat path summary of a database, from its catalogue and its samples.

use std::collections::BTreeMap;
use std::sync::Arc;

use coxml_relax::{ForeignKey, PathId, PathsBuilder, Schema, Stats, Summary};
use coxml_text::words;

use super::samples::{Sample, Values};
use crate::catalogue::{Catalogue, Edge};

/// Also gives the paths of each table and of its columns.
pub(super) fn summarize(catalogue: &Catalogue, samples: &[Sample]) -> (Summary, Vec<(PathId, Vec<PathId>)>) {
    let mut builder = PathsBuilder::default();
    let (root, mut numbers) = (builder.child(0, &catalogue.root), Vec::new());
    for table in &catalogue.tables {
        let row = builder.child(root, &table.label);
        numbers.push((row, table.columns.iter().map(|column| builder.child(row, &column.label)).collect::<Vec<_>>()));
    }
    let (paths, ids) = builder.finish();
    let places: Vec<(PathId, Vec<PathId>)> =
        numbers.iter().map(|(row, columns)| (ids[*row], columns.iter().map(|&column| ids[column]).collect())).collect();

    let (mut stats, mut schema) = (vec![Stats::default(); paths.size()], Schema::default());
    stats[ids[root].index()] = Stats { nodes: 1, holders: 1, ..Stats::default() };
    for ((table, sample), (row, columns)) in catalogue.tables.iter().zip(samples).zip(&places) {
        for (values, column) in sample.columns.iter().zip(columns) {
            stats[column.index()] = column_stats(values).extrapolated(sample.factor());
        }
        let words = columns.iter().map(|column| stats[column.index()].words).sum();
        stats[row.index()] = Stats { nodes: sample.rows, holders: sample.rows.min(1), words, ..Stats::default() };

        let key = |edge: &Edge| ForeignKey {
            from: *row,
            columns: edge.pairs.iter().map(|&(own, _)| columns[own]).collect(),
            to: places[edge.to].0,
            is_unique: !edge.from_many,
        };
        schema.foreign_keys.extend(table.edges.iter().filter(|edge| edge.refers).map(key));
        let joined = table.edges.iter().flat_map(|edge| &edge.pairs).map(|(own, _)| own);
        schema.identifiers.extend(table.key.iter().chain(joined).map(|&column| columns[column]));
    }
    schema.identifiers.sort_unstable();
    schema.identifiers.dedup();
    (Summary::new(Arc::new(paths), stats, BTreeMap::new()).with_schema(schema), places)
}

fn column_stats(values: &Values) -> Stats {
    let mut stats = Stats::default();
    for (text, rows) in values.holders.iter().map(|(text, rows)| (text, rows.len() as u64)) {
        stats.nodes += rows;
        if !text.is_empty() {
            stats.observe(text, rows);
            stats.words += rows * words(text).count() as u64;
        }
    }
    Stats { holders: stats.nodes, texts: stats.values, ..stats }
}

impl Sample {
    /// How many of the table's rows each that was read stands for.
    pub(super) fn factor(&self) -> f64 {
        self.rows as f64 / self.read.max(1) as f64
    }
}
