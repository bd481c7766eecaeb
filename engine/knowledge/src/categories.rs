//! Clusters categories by ICE: two are near if their records are alike in the other fields.
//!
//! The two clusters with the least mean distance between their records' categories are joined, until one is left.

use std::collections::BTreeMap;

use coxml_text::Number;

use crate::{Hierarchy, Refusal};

/// The most distinct values. The work grows with the cube of their number.
const MOST: usize = 500;
/// A group is kept only if it is this much tighter than the group around it, so the tree has few levels.
const TIGHTER: f64 = 0.85;
/// And only so many levels down.
const LEVELS: usize = 6;

/// A value of the clustered field, and the other fields of its record as labels and values.
pub type Record<'a> = (&'a str, &'a [(String, String)]);

/// How one other field is spread over the records of each category.
type Spread<'a> = Vec<BTreeMap<&'a str, u64>>;

struct Cluster {
    /// Its most frequent category.
    first: usize,
    records: f64,
    /// The distance between its two parts.
    error: f64,
    parts: Vec<Cluster>,
}

impl Hierarchy {
    /// Clusters the values of some records. Their order does not matter.
    pub fn of_categories(records: &[Record<'_>]) -> Result<Self, Refusal> {
        let mut counts = BTreeMap::<&str, u64>::new();
        records.iter().for_each(|(value, _)| *counts.entry(value).or_default() += 1);
        if counts.len() > MOST {
            return Err(Refusal(format!("{} distinct values are past the limit of {MOST} categories", counts.len())));
        }
        let mut values: Vec<(&str, u64)> = counts.into_iter().collect();
        values.sort_by_key(|&(_, count)| std::cmp::Reverse(count));

        // The name of a group must not be that of a value.
        let mut name = "cluster 1".to_owned();
        while values.iter().any(|(value, _)| value.starts_with(&name)) {
            name.insert(0, '_');
        }
        let mut hierarchy = Self::default();
        if let Some(top) = join(&values, distances(&values, records)?) {
            hierarchy.adopt(&name, &top, &values, 1)?;
        }
        Ok(hierarchy)
    }

    /// Makes a cluster a group. Those inside it are numbered as the sections of a book are.
    fn adopt(&mut self, name: &str, cluster: &Cluster, values: &[(&str, u64)], level: usize) -> Result<(), Refusal> {
        let (mut pending, mut groups): (Vec<&Cluster>, _) = (cluster.parts.iter().rev().collect(), 0);
        while let Some(part) = pending.pop() {
            if part.parts.is_empty() {
                self.add(name, values[part.first].0)?;
            } else if part.error >= TIGHTER * cluster.error || level == LEVELS {
                pending.extend(part.parts.iter().rev());
            } else {
                groups += 1;
                let inner = format!("{name}.{groups}");
                self.add(name, &inner)?;
                self.adopt(&inner, part, values, level + 1)?;
            }
        }
        Ok(())
    }
}

/// For each two categories, the sum over the other fields of how unlike their records are there.
fn distances(values: &[(&str, u64)], records: &[Record<'_>]) -> Result<Vec<Vec<f64>>, Refusal> {
    let places: BTreeMap<&str, usize> = values.iter().enumerate().map(|(at, &(value, _))| (value, at)).collect();
    let mut fields = BTreeMap::<&str, Spread<'_>>::new();
    for (value, others) in records {
        for (label, other) in *others {
            let spread = fields.entry(label).or_insert_with(|| vec![BTreeMap::new(); values.len()]);
            *spread[places[value]].entry(other).or_default() += 1;
        }
    }
    let telling: Vec<_> = fields.values().filter_map(shares).collect();
    if telling.is_empty() && values.len() > 1 {
        return Err(Refusal("the records have no other field with numbers, or with values that repeat".to_owned()));
    }
    let apart = |a: usize, b: usize| telling.iter().map(|field| unlikeness(&field[a], &field[b])).sum();
    Ok((0..values.len()).map(|a| (0..values.len()).map(|b| apart(a, b)).collect()).collect())
}

/// For each category, a vector such that the sum of the differences between two runs from 0 to 1. For numbers it holds
/// the shares that lie up to each decile, and else the share of each value. Values that are all unique tell nothing.
fn shares(spread: &Spread<'_>) -> Option<Vec<BTreeMap<usize, f64>>> {
    const CUTS: usize = 9;
    let mut all = BTreeMap::<&str, u64>::new();
    spread.iter().flatten().for_each(|(value, count)| *all.entry(value).or_default() += count);
    let number = |value: &str| Number::parse(value).map(Number::to_f64);
    let each = all.iter().filter_map(|(value, &count)| Some(std::iter::repeat_n(number(value)?, count as usize)));
    let (mut numbers, total): (Vec<f64>, u64) = (each.flatten().collect(), all.values().sum());
    numbers.sort_by(f64::total_cmp);
    let is_numeric = numbers.len() as u64 * 10 >= total * 9;
    let codes: BTreeMap<&str, usize> = all.keys().copied().zip(0..).collect();

    let vector = |own: &BTreeMap<&str, u64>| {
        let count = own.values().sum::<u64>().max(1) as f64;
        if !is_numeric {
            return own.iter().map(|(value, &times)| (codes[value], times as f64 / count / 2.0)).collect();
        }
        let up_to = |cut: usize| {
            let decile = numbers[(numbers.len() - 1) * cut / (CUTS + 1)];
            let below = own.iter().filter(|(value, _)| number(value).is_some_and(|number| number <= decile));
            (cut, below.map(|(_, times)| times).sum::<u64>() as f64 / count / CUTS as f64)
        };
        (1..=CUTS).map(up_to).collect()
    };
    (all.len() > 1 && (is_numeric || (all.len() as u64) < total)).then(|| spread.iter().map(vector).collect())
}

fn unlikeness(a: &BTreeMap<usize, f64>, b: &BTreeMap<usize, f64>) -> f64 {
    let ours = a.iter().map(|(key, share)| (share - b.get(key).unwrap_or(&0.0)).abs());
    ours.chain(b.iter().filter(|(key, _)| !a.contains_key(key)).map(|(_, share)| *share)).sum()
}

fn join(values: &[(&str, u64)], mut apart: Vec<Vec<f64>>) -> Option<Cluster> {
    let single = |at: usize| Cluster { first: at, records: values[at].1 as f64, error: 0.0, parts: Vec::new() };
    let mut clusters: BTreeMap<usize, Cluster> = (0..values.len()).map(|at| (at, single(at))).collect();
    loop {
        let open: Vec<usize> = clusters.keys().copied().collect();
        let pairs = open.iter().enumerate().flat_map(|(at, &a)| open[at + 1..].iter().map(move |&b| (a, b)));
        let Some((a, b)) = pairs.min_by(|x, y| apart[x.0][x.1].total_cmp(&apart[y.0][y.1])) else {
            return clusters.into_values().next();
        };
        let (first, second, error) = (clusters.remove(&a)?, clusters.remove(&b)?, apart[a][b]);
        let records = first.records + second.records;
        for &other in clusters.keys() {
            let mean = (apart[a][other] * first.records + apart[b][other] * second.records) / records;
            (apart[a][other], apart[other][a]) = (mean, mean);
        }
        clusters.insert(a, Cluster { first: a, records, error, parts: vec![first, second] });
    }
}
