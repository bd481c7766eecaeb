//! The price of taking one string for another.

use std::borrow::Cow;

use coxml_text::{fold, folded_words, words};

use super::Hazard;
use crate::names::root;

/// What each difference costs.
pub(super) mod price {
    /// Case, accents and punctuation.
    pub(in crate::values) const RESPELT: f64 = 0.05;
    /// Middle initials, or a number that tells namesakes apart.
    pub(in crate::values) const NAMESAKE: f64 = 0.1;
    pub(super) const INFLECTED: f64 = 0.2;
    pub(super) const TYPO: f64 = 0.3;
    /// Times the edits for each letter.
    pub(super) const EDITS: f64 = 1.5;
    pub(in crate::values) const ALL_WORDS: f64 = 0.3;
    pub(in crate::values) const MIDDLE_NAMES: f64 = 0.4;
    pub(super) const INITIALS: f64 = 0.5;
    pub(super) const WORDS_WITH_TYPOS: f64 = 0.7;
    /// Times the share of the value's words that the literal lacks.
    pub(super) const EXTRA_WORDS: f64 = 0.3;
    pub(super) const FEWER_WORDS: f64 = 0.5;
    /// Times the share of the literal's words that the value lacks.
    pub(super) const MISSING_WORDS: f64 = 0.5;
    pub(super) const PREFIX: f64 = 1.0;
    /// Taken off that, times the share of the longer string that the prefix covers.
    pub(super) const PREFIX_SHARE: f64 = 0.4;
}

/// The bytes in two edits of the widest characters.
const WIDEST_SLIP: usize = 8;

/// A string literal, made ready to be compared with many values.
pub(super) struct Spelling {
    words: Vec<String>,
    roots: Vec<String>,
    joined: String,
    /// A value is worth pricing only if one of its words is like one of these.
    clues: Vec<Clue>,
    is_own_candidate: bool,
}

struct Clue {
    word: String,
    root: String,
    letters: u64,
}

impl Spelling {
    pub(super) fn new(literal: &str) -> Self {
        let words = folded_words(literal);
        let (roots, joined) = (words.iter().map(|word| root(word).into_owned()).collect(), words.concat());
        let has_long = words.iter().any(|word| word.len() > 2);
        let telling = words.iter().filter(|word| word.len() > 2 || !has_long);
        let clues = telling.chain((words.len() > 1).then_some(&joined));
        let clues = clues
            .map(|word| Clue { word: word.clone(), root: root(word).into_owned(), letters: letters(word) })
            .collect();
        let spelling = Self { words, roots, joined, clues, is_own_candidate: false };
        Self { is_own_candidate: spelling.candidate(&fold(literal)).is_some(), ..spelling }
    }

    /// The words of a folded value, if it could have a price.
    pub(super) fn candidate<'s>(&self, folded: &'s str) -> Option<Vec<&'s str>> {
        let found = || words(folded).map(|word| &folded[word]);
        found().any(|word| self.is_like(word)).then(|| found().collect())
    }

    /// Whether a folded word makes its value worth pricing.
    #[inline]
    pub(super) fn is_like(&self, word: &str) -> bool {
        self.clues.iter().any(|clue| clue.fits(word))
    }

    /// A literal of signs alone is like no value.
    pub(super) fn has_words(&self) -> bool {
        !self.words.is_empty()
    }

    /// Whether it has words, and the literal itself would be found by them.
    pub(super) fn has_plain_words(&self) -> bool {
        self.is_own_candidate && !self.joined.contains(|c: char| c.is_ascii_digit())
    }

    /// The price of a value with these words.
    pub(super) fn price(&self, found: &[&str]) -> Option<(f64, Hazard)> {
        let joined = found.concat();
        if joined == self.joined {
            return Some((price::RESPELT, Hazard::None));
        }
        let roots: Vec<Cow<'_, str>> = found.iter().map(|word| root(word)).collect();
        if roots == self.roots {
            return Some((price::INFLECTED, Hazard::None));
        }
        let length = self.joined.chars().count() as f64;
        let misspelt = typo(&self.joined, &joined).map(|edits| price::TYPO + price::EDITS * edits as f64 / length);
        let prices = [misspelt, self.by_words(found, &roots), prefix(&self.joined, &joined)];
        let has_our_words = self.words.iter().all(|word| found.contains(&word.as_str()));
        let hazard = if has_our_words || self.is_abbreviated(found) { Hazard::None } else { Hazard::OtherWord };
        Some((prices.into_iter().flatten().reduce(f64::min)?, hazard))
    }

    /// Whether a value has the same words, in any order, but for initials on either side.
    fn is_abbreviated(&self, found: &[&str]) -> bool {
        let mut spare: Vec<&str> =
            found.iter().copied().filter(|word| self.words.iter().all(|ours| ours != word)).collect();
        let mut missing = self.words.iter().filter(|word| !found.contains(&word.as_str()));
        let takes_one = |ours: &String| {
            let at = spare.iter().position(|theirs| is_initial(ours, theirs) || is_initial(theirs, ours));
            at.map(|at| spare.remove(at)).is_some()
        };
        // Beside another whole word, the "A." of "Grace A. Smith" does not stand for "Adams".
        let is_spelt_out = self.words.iter().all(|word| word.chars().nth(1).is_some());
        missing.all(takes_one)
            && !(is_spelt_out
                && spare.iter().any(|word| word.chars().nth(1).is_some() && word.starts_with(char::is_alphabetic)))
    }

    /// For a value with more words or fewer, in any order.
    fn by_words(&self, found: &[&str], roots: &[Cow<'_, str>]) -> Option<f64> {
        let extra = price::EXTRA_WORDS * (1.0 - self.words.len() as f64 / found.len() as f64).max(0.0);
        let is_missing = |(_, root): &(&String, &String)| roots.iter().all(|other| other != *root);
        let missing: Vec<&String> =
            self.words.iter().zip(&self.roots).filter(is_missing).map(|(word, _)| word).collect();
        if missing.is_empty() {
            Some(price::ALL_WORDS + extra)
        } else if missing.iter().all(|word| found.iter().any(|other| typo(word, other).is_some())) {
            Some(price::WORDS_WITH_TYPOS + extra)
        } else if missing.len() == self.words.len() {
            None
        } else if self.is_abbreviated(found) {
            Some(price::INITIALS + extra)
        } else {
            let share = missing.len() as f64 / self.words.len() as f64;
            let has_no_other = roots.iter().all(|root| self.roots.iter().any(|ours| ours == root));
            has_no_other.then_some(price::FEWER_WORDS + price::MISSING_WORDS * share)
        }
    }
}

impl Clue {
    #[inline]
    fn fits(&self, word: &str) -> bool {
        let (ours, theirs) = (self.word.as_bytes(), word.as_bytes());
        if ours.first() == theirs.first() && word.starts_with(&self.root) {
            return true;
        }
        // A slip seldom hits both ends of a word, and changes at most two of its distinct letters.
        (ours.first() == theirs.first() || ours.last_chunk::<2>() == theirs.last_chunk())
            && ours.len().abs_diff(theirs.len()) <= WIDEST_SLIP
            && (self.letters ^ letters(word)).count_ones() <= 4
            && typo(&self.word, word).is_some()
    }
}

/// Roughly, the set of a word's letters.
fn letters(word: &str) -> u64 {
    word.chars().fold(0, |set, c| set | 1 << (c as u32 % 64))
}

/// The edits between two words, if they are few enough for a slip.
fn typo(a: &str, b: &str) -> Option<usize> {
    if a.len().abs_diff(b.len()) > WIDEST_SLIP {
        return None;
    }
    let (ours, theirs) = (a.chars().count(), b.chars().count());
    let limit = usize::from(ours.min(theirs) >= 4) + usize::from(ours.min(theirs) >= 7);
    if ours.abs_diff(theirs) > limit || (letters(a) ^ letters(b)).count_ones() as usize > 2 * limit {
        return None;
    }
    Some(strsim::osa_distance(a, b)).filter(|edits| (1..=limit).contains(edits))
}

fn is_initial(initial: &str, word: &str) -> bool {
    initial.chars().count() == 1 && word.starts_with(initial)
}

fn prefix(a: &str, b: &str) -> Option<f64> {
    let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    let (few, many) = (short.chars().count() as f64, long.chars().count() as f64);
    (few >= 3.0 && long.starts_with(short)).then(|| price::PREFIX - price::PREFIX_SHARE * few / many)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_difference_has_its_price() {
        for (literal, value, expected) in [
            ("read only", "Read-Only", Some(0.05)),
            ("Lodz", "Łódź", Some(0.05)),
            ("Lung Neoplasm", "lung neoplasms", Some(0.2)),
            ("Grace Hopper", "Hopper, Grace", Some(0.3)),
            ("Hopper", "Grace Hopper", Some(0.45)),
            ("Grace Hopper", "G. Hopper", Some(0.5)),
            ("Hoppre", "Hopper", Some(0.55)),
            ("Grace Hopper", "Hopper", Some(0.75)),
            ("Hoppre", "Grace Hopper", Some(0.85)),
            ("Hop", "Hopper", Some(0.8)),
            ("Grace Hopper", "Dennis Hopper", None),
            ("Grace Adams", "Grace A. Hopper", None),
            ("G. Hopper", "Grace Brewster Hopper", Some(0.6)),
            ("cat", "car", None),
            ("?", "!", None),
        ] {
            let spelling = Spelling::new(literal);
            let price = spelling.candidate(&coxml_text::fold(value)).and_then(|found| spelling.price(&found));
            assert_eq!(price.map(|(price, _)| (price * 100.0).round() / 100.0), expected, "{literal} {value}");
        }
    }
}
