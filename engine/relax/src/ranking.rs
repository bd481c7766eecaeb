//! Scores: α^distance × content score (Chu and Liu, §8.3), with BM25F as the content score.

use coxml_twig::{Sign, Term};
use hashbrown::HashMap;

use crate::{Cost, Description, PathId, Phrase, Summary};

/// BM25's saturation and length normalisation.
const K1: f64 = 1.2;
const B: f64 = 0.75;
/// A field that averages at most this many words is a title or a keyword, not running text.
const SHORT_FIELD: u64 = 30;
/// How many times an occurrence in such a field counts.
const SHORT_FIELD_WEIGHT: u8 = 2;

/// The settings of ranking.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ranking {
    /// What is left of a score at distance 1.
    pub alpha: f64,
    /// How many times a `+` term counts.
    pub required: f64,
}

impl Default for Ranking {
    fn default() -> Self {
        Self { alpha: 0.5, required: 2.0 }
    }
}

impl Ranking {
    /// An answer's score.
    pub fn score(&self, distance: Cost, content: f64) -> f64 {
        self.alpha.powf(distance.to_f64()) * content
    }
}

/// The nodes with one label.
#[derive(Clone, Debug, Default)]
pub struct Collection {
    /// How many there are.
    pub nodes: u64,
    /// The words in them.
    pub words: u64,
    /// How many of them hold each term.
    pub holders: HashMap<String, u64>,
}

/// The statistics of a query's terms. All nodes with one label, in all sources, are one collection of documents.
#[derive(Clone, Debug, Default)]
pub struct Keywords {
    /// By label.
    pub labels: HashMap<String, Collection>,
    /// How many times a `+` term counts.
    pub required: f64,
}

impl Keywords {
    /// Pools the sources' frequencies.
    pub fn new<'a>(descriptions: impl IntoIterator<Item = &'a Description>, ranking: &Ranking) -> Self {
        let mut labels = HashMap::<String, Collection>::new();
        for Description { summary, frequencies, .. } in
            descriptions.into_iter().map(Description::as_given).filter(|source| !source.frequencies.is_empty())
        {
            for path in summary.all() {
                let (label, stats) = (labels.entry_ref(summary.label(path)).or_default(), summary.stats(path));
                label.nodes += stats.nodes;
                label.words += stats.words;
            }
            for (term, counts) in frequencies {
                for &(path, count) in counts {
                    *labels.entry_ref(summary.label(path)).or_default().holders.entry_ref(term).or_default() += count;
                }
            }
        }
        Self { labels, required: ranking.required }
    }

    /// The paths whose words count more than once, and how often. None lies inside another.
    pub fn heavy_paths(summary: &Summary) -> Vec<(PathId, u8)> {
        let (mut heavy, mut running) = (Vec::new(), None);
        for path in summary.all().filter(|&path| !summary.is_attribute(path) && summary.stats(path).is_text()) {
            // Markup inside text, such as italics, is no field.
            if running.is_some_and(|text| summary.contains(text, path)) {
                continue;
            }
            running = Some(path);
            let stats = summary.stats(path);
            heavy.extend((stats.words <= SHORT_FIELD * stats.nodes).then_some((path, SHORT_FIELD_WEIGHT)));
        }
        heavy
    }

    /// Scores some terms in the text of a node with this label. Its pieces come with their weights.
    pub fn text_scorer(&self, label: &str, terms: &[Term]) -> impl Fn(&[(String, u8)]) -> f64 + use<> {
        let scorers: Vec<_> = terms.iter().map(|term| (Phrase::of(&term.text), self.scorer(label, term))).collect();
        move |pieces| {
            let pieces: Vec<_> = pieces.iter().map(|(text, weight)| (Phrase::of(text), u64::from(*weight))).collect();
            let length = pieces.iter().map(|(words, _)| words.0.len() as u64).sum();
            let frequency = |phrase: &Phrase| {
                pieces.iter().map(|(words, weight)| weight * phrase.occurrences(words).count() as u64).sum()
            };
            scorers.iter().map(|(phrase, score)| score(frequency(phrase), length)).sum()
        }
    }

    /// Scores a term in nodes with this label, given its weighted frequency and the node's length in words.
    pub fn scorer(&self, label: &str, term: &Term) -> impl Fn(u64, u64) -> f64 + use<> {
        let label = self.labels.get(label);
        let (nodes, words) = label.map_or((1.0, 0.0), |label| (label.nodes as f64, label.words as f64));
        let holders = label.and_then(|label| label.holders.get(&term.text)).map_or(1.0, |&holders| holders as f64);
        let idf = (1.0 + (nodes - holders + 0.5) / (holders + 0.5)).ln();
        let weight = if term.sign == Sign::Required { self.required } else { 1.0 };
        move |frequency, length| {
            // Attributes' words are not counted, so their lengths are taken as equal.
            let relative = if words > 0.0 { length as f64 * nodes / words } else { 1.0 };
            let frequency = frequency as f64;
            weight * idf * frequency * (K1 + 1.0) / (frequency + K1 * (1.0 - B + B * relative))
        }
    }
}
