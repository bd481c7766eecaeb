//! The statistics of a path. They merge exactly: by integer sums, and a sample that a fixed hash picks.

use coxml_text::Number;
use xxhash_rust::xxh3::xxh3_64;

/// The most distinct values in a sample.
const SAMPLE_SIZE: usize = 256;
/// The longest value, in bytes, whose text a sample keeps.
const SAMPLE_TEXT: usize = 32;

/// Counts about the nodes of one path. A node's *value* is its text, if it has some of its own and that is short.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Stats {
    /// Its nodes.
    pub nodes: u64,
    /// The parents that have one.
    pub holders: u64,
    /// The nodes with text of their own.
    pub texts: u64,
    /// The words in its elements, their descendants included.
    pub words: u64,
    /// The nodes with a value.
    pub values: u64,
    /// The values that are numbers.
    pub numbers: u64,
    /// The values that look like a year or a date.
    pub dates: u64,
    /// The values that are URLs.
    pub urls: u64,
    /// The values of more than one word.
    pub spaced: u64,
    /// The words of an attribute that were looked up as references.
    pub lookups: u64,
    /// The values of an attribute that repeat one in the same document.
    pub duplicates: u64,
    /// Some of the distinct values.
    pub sample: Sample,
}

impl Stats {
    /// Every count, in the order in which they are stored.
    pub fn counts(&mut self) -> [&mut u64; 11] {
        let Self { nodes, holders, texts, words, values, numbers, dates, urls, spaced, lookups, duplicates, sample: _ } =
            self;
        [nodes, holders, texts, words, values, numbers, dates, urls, spaced, lookups, duplicates]
    }

    /// Counts a value that occurs `times` times.
    pub fn observe(&mut self, value: &str, times: u64) {
        let count = |holds: bool| if holds { times } else { 0 };
        let spaced = value.contains(' ');
        self.values += times;
        self.spaced += count(spaced);
        self.numbers += count(Number::parse(value).is_some());
        self.dates += count(looks_like_date(value));
        self.urls += count(!spaced && (value.starts_with("http://") || value.starts_with("https://")));
        self.sample.add(xxh3_64(value.as_bytes()), times, if value.len() <= SAMPLE_TEXT { value } else { "" });
    }

    /// Adds the statistics of other nodes of the same path.
    pub fn merge(&mut self, mut other: Self) {
        for (ours, theirs) in self.counts().into_iter().zip(other.counts()) {
            *ours += *theirs;
        }
        if self.sample.0.is_empty() {
            self.sample = other.sample;
        } else {
            other.sample.0.iter().for_each(|entry| self.sample.add(entry.hash, entry.times, &entry.text));
        }
    }

    /// Takes these for the statistics of a sample, in which each node stands for so many.
    pub fn extrapolated(mut self, factor: f64) -> Self {
        if factor <= 1.0 {
            return self;
        }
        let scaled = |count: u64| (count as f64 * factor).round() as u64;
        self.counts().into_iter().for_each(|count| *count = scaled(*count));
        // A value that was seen once stands for as many others, and with more values the smallest hashes are smaller.
        let (is_full, entries) = (self.sample.0.len() == SAMPLE_SIZE, &mut self.sample.0);
        let singles = entries.iter().filter(|entry| is_full && entry.times == 1).count();
        let growth = (1.0 + (factor - 1.0) * singles as f64 / SAMPLE_SIZE as f64).round() as u64;
        for entry in entries {
            entry.hash /= growth;
            entry.times = if is_full && entry.times == 1 { 1 } else { scaled(entry.times) };
        }
        self
    }

    /// The number of distinct values: exact while the sample holds them all, and an estimate beyond.
    pub(crate) fn distinct(&self) -> f64 {
        let Some(last) = self.sample.0.get(SAMPLE_SIZE - 1) else { return self.sample.0.len() as f64 };
        let by_hashes = (SAMPLE_SIZE - 1) as f64 * (u64::MAX as f64 / last.hash.max(1) as f64);
        // The hashes are off by about 6%. The sample's own counts do better, unless it missed a very common value.
        let by_counts = self.values as f64 * SAMPLE_SIZE as f64 / self.sample.times() as f64;
        let estimate = if (by_counts / by_hashes - 1.0).abs() < 0.2 { by_counts } else { by_hashes };
        estimate.min(self.values as f64)
    }

    /// A count as a share of the nodes.
    pub fn share(&self, count: u64) -> f64 {
        count as f64 / self.nodes.max(1) as f64
    }

    /// The share of nodes whose value repeats an earlier one.
    pub(crate) fn repeats(&self) -> f64 {
        (self.values as f64 - self.distinct()) / self.nodes.max(1) as f64
    }

    /// The mean number of nodes in a parent that has one.
    pub(crate) fn fanout(&self) -> f64 {
        self.nodes.max(1) as f64 / self.holders.max(1) as f64
    }

    /// Whether most nodes have text of their own.
    pub fn is_text(&self) -> bool {
        self.texts * 2 > self.nodes
    }

    /// Whether there are several nodes, and no value is known to repeat.
    pub(crate) fn is_unique(&self) -> bool {
        self.values > 1 && self.values == self.nodes && self.sample.times() == self.sample.0.len() as u64
    }

    /// The standard deviation of the sampled values that `measure` can read.
    pub(crate) fn deviation(&self, measure: impl Fn(&str) -> Option<f64>) -> f64 {
        let read = |entry: &Sampled| Some((measure(&entry.text)?, entry.times as f64));
        let points: Vec<(f64, f64)> = self.sample.0.iter().filter_map(read).collect();
        let total = points.iter().map(|(_, times)| times).sum::<f64>().max(1.0);
        let mean = points.iter().map(|(x, times)| x * times).sum::<f64>() / total;
        (points.iter().map(|(x, times)| (x - mean).powi(2) * times).sum::<f64>() / total).sqrt()
    }
}

/// One distinct value of a [`Sample`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sampled {
    /// Its hash.
    pub hash: u64,
    /// How often it occurs.
    pub times: u64,
    /// The value, or nothing if it is long.
    pub text: Box<str>,
}

/// The distinct values with the smallest hashes, in the order of those, each with its full count.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sample(Vec<Sampled>);

impl Sample {
    /// Its values.
    pub fn entries(&self) -> &[Sampled] {
        &self.0
    }

    /// Whether a value's hash is small enough.
    pub fn admits(&self, hash: u64) -> bool {
        self.0.get(SAMPLE_SIZE - 1).is_none_or(|last| hash <= last.hash)
    }

    /// Counts a value, if it is admitted.
    pub fn add(&mut self, hash: u64, times: u64, text: &str) {
        if !self.admits(hash) {
            return;
        }
        match self.0.binary_search_by_key(&hash, |entry| entry.hash) {
            Ok(at) => self.0[at].times += times,
            Err(at) => {
                self.0.truncate(SAMPLE_SIZE - 1);
                self.0.insert(at, Sampled { hash, times, text: text.into() });
            }
        }
    }

    fn times(&self) -> u64 {
        self.0.iter().map(|entry| entry.times).sum()
    }
}

/// `2024`, `2024-01…` or `Wed, 31 Jan 2024…`.
fn looks_like_date(value: &str) -> bool {
    let digits = |part: &[u8]| part.iter().all(u8::is_ascii_digit);
    match value.as_bytes() {
        [b'1' | b'2', a, b, c] => digits(&[*a, *b, *c]),
        [b'1' | b'2', a, b, c, b'-', d, e, ..] => digits(&[*a, *b, *c, *d, *e]),
        [_, _, _, b',', b' ', ..] => matches!(value.split(' ').collect::<Vec<_>>()[..],
            [_, day, month, year, ..] if digits(day.as_bytes()) && month.len() == 3 && year.len() == 4),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn observed(values: impl Iterator<Item = u32>) -> Stats {
        let mut stats = Stats::default();
        for value in values {
            stats.nodes += 1;
            stats.observe(&value.to_string(), 1);
        }
        stats
    }

    #[test]
    fn statistics_do_not_depend_on_the_split() {
        let values = || (0..5000).map(|n| n * n % 1999);
        let mut merged = observed(values().skip(700));
        merged.merge(observed(values().take(700)));
        assert_eq!(merged, observed(values()));
    }

    #[test]
    fn a_sample_stands_for_the_whole() {
        let (unique, few) =
            (observed(0..2000).extrapolated(1000.0), observed((0..2000).map(|n| n % 7)).extrapolated(1000.0));
        assert!(unique.is_unique() && unique.repeats() < 0.01 && unique.nodes == 2_000_000);
        assert_eq!(few.distinct(), 7.0);
    }

    #[test]
    fn repeats_are_estimated_closely() {
        assert_eq!(observed((0..100).map(|n| n % 25)).repeats(), 0.75);
        assert!(observed(0..50_000).is_unique());
        assert_eq!(observed(0..50_000).repeats(), 0.0);
        let half_alike = observed((0..50_000).map(|n| if n % 2 == 0 { 0 } else { n }));
        assert!((half_alike.repeats() - 0.5).abs() < 0.06);
    }
}
