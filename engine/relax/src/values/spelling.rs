//! The price of taking one string for another.

use coxml_text::{fold_into, folded_words, words};

use crate::names::root;

/// A string literal, made ready to be compared with many values.
pub(super) struct Spelling {
    words: Vec<String>,
    roots: Vec<String>,
    joined: String,
    /// A value is worth pricing only if one of its words is like one of these.
    clues: Vec<Clue>,
}

struct Clue {
    word: String,
    root: String,
    letters: u64,
}

impl Spelling {
    pub(super) fn new(literal: &str) -> Self {
        let words = folded_words(literal);
        let (roots, joined) = (words.iter().map(|word| root(word)).collect(), words.concat());
        let has_long = words.iter().any(|word| word.len() > 2);
        let telling = words.iter().filter(|word| word.len() > 2 || !has_long);
        let clues = telling.chain((words.len() > 1).then_some(&joined));
        let clues = clues.map(|word| Clue { word: word.clone(), root: root(word), letters: letters(word) }).collect();
        Self { words, roots, joined, clues }
    }

    /// The folded words of a value, if it could have a price. `scratch` saves an allocation for those that cannot.
    pub(super) fn candidate(&self, value: &str, scratch: &mut String) -> Option<Vec<String>> {
        scratch.clear();
        fold_into(scratch, value);
        let is_clue = |word: &str| self.clues.iter().any(|clue| clue.fits(word));
        words(scratch).any(|word| is_clue(&scratch[word])).then(|| folded_words(value))
    }

    /// The price of a value with these words.
    pub(super) fn price(&self, found: &[String]) -> Option<f64> {
        let joined = found.concat();
        if joined == self.joined {
            return Some(0.05);
        }
        let roots: Vec<String> = found.iter().map(|word| root(word)).collect();
        if roots == self.roots {
            return Some(0.2);
        }
        let length = self.joined.chars().count() as f64;
        let misspelt = typo(&self.joined, &joined).map(|edits| 0.3 + 1.5 * edits as f64 / length);
        let prices = [misspelt, self.by_words(found, &roots), prefix(&self.joined, &joined)];
        prices.into_iter().flatten().reduce(f64::min)
    }

    /// For a value with more words or fewer, in any order.
    fn by_words(&self, found: &[String], roots: &[String]) -> Option<f64> {
        let extra = (1.0 - self.words.len() as f64 / found.len() as f64).max(0.0);
        let missing: Vec<&String> = self
            .words
            .iter()
            .zip(&self.roots)
            .filter(|(_, root)| !roots.contains(root))
            .map(|(word, _)| word)
            .collect();
        let each_has = |stand_in: fn(&str, &str) -> bool| {
            missing.iter().all(|word| found.iter().any(|other| stand_in(word, other)))
        };
        if missing.is_empty() {
            Some(0.3 + 0.3 * extra)
        } else if each_has(|word, other| typo(word, other).is_some()) {
            Some(0.7 + 0.3 * extra)
        } else if missing.len() == self.words.len() {
            None
        } else if each_has(|word, other| is_initial(word, other) || is_initial(other, word)) {
            Some(0.5 + 0.3 * extra)
        } else {
            let share = missing.len() as f64 / self.words.len() as f64;
            roots.iter().all(|root| self.roots.contains(root)).then_some(0.5 + 0.5 * share)
        }
    }

    /// If these words are a proper start of the literal's, their number; if a proper end, the number before them,
    /// with the flag set.
    pub(super) fn part(&self, found: &[String]) -> Option<(usize, bool)> {
        let rest = self.words.len().checked_sub(found.len()).filter(|&rest| rest > 0 && !found.is_empty())?;
        if self.words.starts_with(found) {
            Some((found.len(), false))
        } else {
            self.words.ends_with(found).then_some((rest, true))
        }
    }
}

impl Clue {
    fn fits(&self, word: &str) -> bool {
        let (ours, theirs) = (self.word.as_bytes(), word.as_bytes());
        if ours.first() == theirs.first() && word.starts_with(&self.root) {
            return true;
        }
        // A slip seldom hits both ends of a word, and changes at most two of its distinct letters.
        (ours.first() == theirs.first() || ours.last_chunk::<2>() == theirs.last_chunk())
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
    (few >= 3.0 && long.starts_with(short)).then(|| 1.0 - 0.4 * few / many)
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
            ("cat", "car", None),
            ("?", "!", None),
        ] {
            let spelling = Spelling::new(literal);
            let price = spelling.candidate(value, &mut String::new()).and_then(|found| spelling.price(&found));
            assert_eq!(price.map(|price| (price * 100.0).round() / 100.0), expected, "{literal} {value}");
        }
    }
}
