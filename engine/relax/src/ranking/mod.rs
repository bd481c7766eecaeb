//! Scores: α^distance × content score (Chu and Liu, §8.3).

mod feedback;
mod scorer;
mod weights;

use std::collections::BTreeMap;

use coxml_twig::Sign;
use hashbrown::HashMap;

pub use self::feedback::Feedback;
pub use self::scorer::Scorer;
pub use self::weights::Weigher;
use crate::{Cost, Description};

/// How the content score is worked out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Ranker {
    /// BM25F.
    #[default]
    Bm25f,
    /// Weighted term frequency × inverse element frequency (Chu and Liu, §8.1).
    Paper,
}

/// The settings of ranking.
#[derive(Clone, Debug, PartialEq)]
pub struct Ranking {
    /// What is left of a score at distance 1.
    pub alpha: f64,
    /// How many times a `+` term counts.
    pub required: f64,
    /// The content score.
    pub ranker: Ranker,
    /// How many times the words in an element count, by its label.
    pub weights: BTreeMap<String, f64>,
    /// Whether BM25F also counts the words that the best answers share.
    pub feedback: bool,
}

impl Default for Ranking {
    fn default() -> Self {
        Self { alpha: 0.5, required: 2.0, ranker: Ranker::default(), weights: BTreeMap::new(), feedback: true }
    }
}

impl Ranking {
    /// The greatest weight of a label.
    pub const HEAVIEST: f64 = 1000.0;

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

/// All that a source needs to score a query's terms. The nodes with one label, in all sources, are one collection of
/// documents.
#[derive(Clone, Debug, Default)]
pub struct Keywords {
    /// By label.
    pub labels: HashMap<String, Collection>,
    /// As [`Ranking::required`].
    pub required: f64,
    /// As [`Ranking::ranker`].
    pub ranker: Ranker,
    /// As [`Ranking::weights`].
    pub weights: BTreeMap<String, f64>,
    /// The words that feedback found, and their weights. They add to a score, but meet no condition.
    pub related: BTreeMap<String, f64>,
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
        let Ranking { required, ranker, ref weights, .. } = *ranking;
        Self { labels, required, ranker, weights: weights.clone(), related: BTreeMap::new() }
    }

    /// How many times a term with this sign counts.
    fn emphasis(&self, sign: Sign) -> f64 {
        match sign {
            Sign::Required => self.required,
            Sign::Optional => 1.0,
            Sign::Forbidden => 0.0,
        }
    }

    /// How well a term tells the nodes with a label apart.
    fn rarity(&self, label: &str, term: &str) -> f64 {
        let label = self.labels.get(label);
        let holders = label.and_then(|label| label.holders.get(term)).map_or(1, |&holders| holders.max(1)) as f64;
        let nodes = label.map_or(1.0, |label| label.nodes as f64).max(holders);
        match self.ranker {
            Ranker::Bm25f => (1.0 + (nodes - holders + 0.5) / (holders + 0.5)).ln(),
            Ranker::Paper => (nodes / holders + 1.0).log2(),
        }
    }
}
