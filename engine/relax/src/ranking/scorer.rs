//! The content score of one node for one `about()`.

use coxml_twig::{Sign, Term};

use super::{Keywords, Ranker};
use crate::Phrase;

/// BM25's saturation and length normalisation.
const K1: f64 = 1.2;
const B: f64 = 0.75;
/// A node that meets a condition scores at least this, even if all its words weigh nothing.
const LEAST: f64 = 1.0 / 4096.0;

/// Scores the nodes with one label.
pub struct Scorer {
    /// Each term's text, its stems, and its weight times its rarity.
    terms: Vec<(String, Phrase, f64)>,
    ranker: Ranker,
    /// The words in an average node. Those of attributes are not counted, so their lengths are taken as equal.
    average: Option<f64>,
    is_relaxed: bool,
}

impl Scorer {
    /// For the terms of a condition, in the exact stage or in a later one.
    pub fn new(keywords: &Keywords, label: &str, terms: &[Term], is_relaxed: bool) -> Self {
        let wanted = terms.iter().filter(|term| term.sign != Sign::Forbidden);
        let weighted = wanted.map(|term| (&term.text, keywords.emphasis(term.sign)));
        let terms = weighted
            .chain(keywords.related.iter().map(|(word, weight)| (word, *weight)))
            .map(|(text, weight)| (text.clone(), Phrase::of(text), weight * keywords.rarity(label, text)));
        let collection = keywords.labels.get(label).filter(|label| label.words > 0 && label.nodes > 0);
        let average = collection.map(|label| label.words as f64 / label.nodes as f64);
        Self { terms: terms.collect(), ranker: keywords.ranker, average, is_relaxed }
    }

    /// The terms that count, in the order in which their scores must be added.
    pub fn terms(&self) -> impl Iterator<Item = &str> {
        self.terms.iter().map(|(text, ..)| text.as_str())
    }

    /// What the nth term adds, given its weighted frequency and the node's length in words.
    pub fn term(&self, nth: usize, frequency: f64, length: u64) -> f64 {
        let (.., weight) = self.terms[nth];
        match self.ranker {
            Ranker::Paper => weight * frequency,
            Ranker::Bm25f => {
                let relative = self.average.map_or(1.0, |average| length as f64 / average);
                weight * frequency * (K1 + 1.0) / (frequency + K1 * (1.0 - B + B * relative))
            }
        }
    }

    /// Whether [`Self::total`] reads the size. The paper discounts by it where answers may be of any kind.
    pub fn needs_size(&self) -> bool {
        self.is_relaxed && self.ranker == Ranker::Paper
    }

    /// A node's score, from the sum over its terms and the sum of the weights of all its words.
    pub fn total(&self, sum: f64, size: f64) -> f64 {
        // Below two words the logarithm would raise a score, or divide by zero.
        (if self.needs_size() { sum / size.max(2.0).log2() } else { sum }).max(LEAST)
    }

    /// Scores a node's text, whose pieces come with their weights.
    pub fn text(&self, pieces: &[(impl AsRef<str>, f64)]) -> f64 {
        let pieces: Vec<_> = pieces.iter().map(|(text, weight)| (Phrase::of(text.as_ref()), *weight)).collect();
        let weighted = |count: &dyn Fn(&Phrase) -> usize| -> f64 {
            pieces.iter().map(|(words, weight)| weight * count(words) as f64).sum()
        };
        let length = pieces.iter().map(|(words, _)| words.0.len() as u64).sum();
        let term = |(nth, (_, phrase, _)): (usize, &(String, Phrase, f64))| {
            self.term(nth, weighted(&|words| phrase.occurrences(words).count()), length)
        };
        self.total(self.terms.iter().enumerate().map(term).sum(), weighted(&|words| words.0.len()))
    }
}
