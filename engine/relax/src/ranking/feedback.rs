//! Pseudo-relevance feedback: the words that the best answers share count too.

use std::collections::BTreeMap;

use coxml_text::{fold, stem, words};
use coxml_twig::{Term, Twig};

use super::{Keywords, Ranker, Ranking};

/// How many words join the query.
const RELATED: usize = 20;
/// How many are looked up to choose those. Each costs a source about as much as a term of the query.
const CANDIDATES: usize = 80;
/// How much of a passage is read.
const WORDS_READ: usize = 10_000;
/// A passage counts by its score, as a share of the best, to this power.
const TRUST: i32 = 4;
/// Shorter words are mostly grammar.
const SHORTEST: usize = 3;
/// So are these. They would never be chosen, and are the dearest to look up.
const GRAMMAR: &str = "about after all also and any are been before being between both but can could did does during \
    each for from had has have her him his how into its may more most nor not only other our over shall she should \
    some such than that the their them then there these they this those through under was were what when where which \
    while who will with would you your";

/// The words of the passages that the best answers met an `about()` in.
#[derive(Default)]
pub struct Feedback {
    /// By stem.
    words: BTreeMap<String, Word>,
    best: f64,
}

struct Word {
    /// Its first spelling.
    spelling: String,
    /// For each passage that has it: the passage's label, and the word's share of it times the trust in it.
    shares: Vec<(String, f64)>,
}

impl Feedback {
    /// How many of the best answers are read.
    pub const ANSWERS: usize = 10;

    /// The terms that feedback would add to. With several `about()`, nothing tells which one a word belongs to.
    pub fn terms<'a>(twig: &'a Twig, ranking: &Ranking) -> Option<&'a [Term]> {
        let conditions =
            twig.steps().into_iter().flat_map(|step| twig[step].conditions()).filter(|(_, negated)| !negated);
        let mut abouts = conditions.filter_map(|(condition, _)| condition.terms());
        abouts.next().filter(|_| abouts.next().is_none() && ranking.feedback && ranking.ranker == Ranker::Bm25f)
    }

    /// Reads the passage of the next answer in rank order.
    pub fn read(&mut self, label: &str, text: &str, score: f64) {
        let (mut counts, mut length) = (BTreeMap::<String, (String, u32)>::new(), 0.0);
        for word in words(text).take(WORDS_READ).map(|word| fold(&text[word])) {
            length += 1.0;
            if word.chars().count() >= SHORTEST && word.chars().all(char::is_alphabetic) {
                counts.entry(stem(&word)).or_insert((word, 0)).1 += 1;
            }
        }
        self.best = self.best.max(score);
        let trust = if self.best > 0.0 { (score / self.best).powi(TRUST) } else { 1.0 };
        for (stem, (spelling, count)) in counts {
            let word = self.words.entry(stem).or_insert(Word { spelling, shares: Vec::new() });
            word.shares.push((label.to_owned(), trust * f64::from(count) / length));
        }
    }

    /// The words whose frequencies [`Self::add_to`] needs.
    pub fn candidates(&self) -> Vec<String> {
        self.shared().into_iter().map(|(word, _)| word.spelling.clone()).collect()
    }

    /// Adds the most telling words to a query's keywords. Together they weigh as much as its terms.
    pub fn add_to(&self, keywords: &mut Keywords, terms: &[Term], candidates: &Keywords) {
        let worth = |Word { spelling, shares }: &Word| -> f64 {
            shares.iter().map(|(label, share)| share * candidates.rarity(label, spelling)).sum()
        };
        let chosen = best(self.shared().into_iter().map(|(word, _)| (word, worth(word))), RELATED);
        let asked: f64 = terms.iter().map(|term| keywords.emphasis(term.sign)).sum();
        let total: f64 = chosen.iter().map(|(_, worth)| worth).sum();
        for (Word { spelling, .. }, worth) in chosen.into_iter().filter(|(_, worth)| *worth > 0.0) {
            keywords.related.insert(spelling.clone(), asked * worth / total);
            for (label, collection) in &mut keywords.labels {
                let holders = candidates.labels.get(label).and_then(|known| known.holders.get(spelling));
                collection.holders.extend(holders.map(|&holders| (spelling.clone(), holders)));
            }
        }
    }

    /// The most frequent of the words that several passages have.
    fn shared(&self) -> Vec<(&Word, f64)> {
        let is_grammar = |word: &Word| GRAMMAR.split(' ').any(|known| known == word.spelling);
        let shared = self.words.values().filter(|word| word.shares.len() > 1 && !is_grammar(word));
        best(shared.map(|word| (word, word.shares.iter().map(|(_, share)| share).sum())), CANDIDATES)
    }
}

fn best<'a>(words: impl Iterator<Item = (&'a Word, f64)>, most: usize) -> Vec<(&'a Word, f64)> {
    let mut words: Vec<_> = words.collect();
    words.sort_by(|a, b| b.1.total_cmp(&a.1));
    words.truncate(most);
    words
}
