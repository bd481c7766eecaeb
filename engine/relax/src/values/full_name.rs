//! A literal read as a name of several words, which data may invert, cut into fields, or give a middle initial.
//!
//! Nothing here knows any name, or whether it is a person's: "Korea, Republic of" is inverted as "Hopper, Grace" is.

use coxml_text::{folded_words, words};

/// With more words a literal is a phrase, in which a slip may well make another real word.
const SHORT: usize = 4;
/// The most middle names that a field may add to a first name.
const MIDDLE_NAMES: usize = 3;

/// How a text gives a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likeness {
    /// With the same letters.
    Same,
    /// With middle initials that the other lacks or spells out.
    Initials,
    /// With middle names that the other lacks.
    MiddleNames,
}

/// The folded words of a literal, in the order in which they are spoken.
pub(crate) struct FullName {
    words: Vec<String>,
    joined: String,
    /// Where each word starts in `joined`.
    starts: Vec<usize>,
    has_full_stop: bool,
}

impl FullName {
    /// Reads a literal, unless it is one word.
    pub(crate) fn new(literal: &str) -> Option<Self> {
        let words = spoken(literal);
        let starts = words.iter().scan(0, |at, word| Some(std::mem::replace(at, *at + word.len()))).collect();
        (words.len() > 1).then(|| Self { joined: words.concat(), words, starts, has_full_stop: literal.contains('.') })
    }

    /// Whether a value with these words is worth a closer look.
    pub(super) fn may_be(&self, found: &[&str]) -> bool {
        found.len() <= self.words.len() + MIDDLE_NAMES
            && found.iter().filter(|&&word| self.joined.contains(word)).nth(1).is_some()
    }

    /// How a whole value gives the name. Here an initial needs its full stop, or "Vitamin D Test" would have one.
    pub(super) fn in_value(&self, value: &str) -> Option<Likeness> {
        let found = spoken(value);
        // Catalogues tell namesakes apart as "Grace Hopper 0002".
        if let Some((serial, name)) = found.split_last()
            && serial.len() > 2
            && serial.starts_with('0')
            && serial.bytes().all(|byte| byte.is_ascii_digit())
            && self.is_short()
        {
            return self.in_words(name).map(|likeness| likeness.max(Likeness::Initials));
        }
        let has_full_stop = self.has_full_stop || value.contains('.');
        self.in_words(&found).filter(|&likeness| likeness != Likeness::Initials || has_full_stop)
    }

    /// How some fields give the name, when they are read in this order.
    pub(crate) fn in_fields(&self, values: &[&str]) -> Option<Likeness> {
        self.in_words(&folded_words(&values.join(" ")))
    }

    fn in_words(&self, found: &[String]) -> Option<Likeness> {
        if found.concat() == self.joined {
            return Some(Likeness::Same);
        }
        let same = |(ours, theirs): &(&String, &String)| ours == theirs;
        let start = self.words.iter().zip(found).take_while(same).count();
        let (ours, theirs) = (&self.words[start..], &found[start..]);
        let end = ours.iter().rev().zip(theirs.iter().rev()).take_while(same).count();
        if start == 0 || end == 0 || !self.is_short() {
            return None;
        }
        let abbreviates = |short: &str, long: &str| is_initial(short) && long.starts_with(short);
        match (&ours[..ours.len() - end], &theirs[..theirs.len() - end]) {
            ([], more) | (more, []) if more.iter().all(|word| is_initial(word)) => Some(Likeness::Initials),
            ([], _) => Some(Likeness::MiddleNames),
            (ours, theirs) => {
                let agrees = |(a, b): (&String, &String)| a == b || abbreviates(a, b) || abbreviates(b, a);
                (ours.len() == theirs.len() && ours.iter().zip(theirs).all(agrees)).then_some(Likeness::Initials)
            }
        }
    }

    /// Whether a folded value could be one field of the name: some of its words, or the first with middle names.
    pub(super) fn as_part(&self, folded: &str) -> Option<Likeness> {
        let found = || words(folded).map(|word| &folded[word]);
        let first = found().next()?;
        if !self.may_open_a_part(first) {
            return None;
        }
        let letters: String = found().collect();
        let is_run = |&start: &usize| {
            let end = start + letters.len();
            self.joined[start..].starts_with(&letters)
                && (self.starts.contains(&end) || start > 0 && end == self.joined.len())
        };
        if self.starts.iter().any(is_run) {
            return Some(Likeness::Same);
        }
        // A hyphen makes another first name, where a space adds a middle one.
        let rest = folded.strip_prefix(&self.words[0])?.strip_prefix(' ')?;
        let middle: Vec<&str> = words(rest).map(|word| &rest[word]).collect();
        let is_name = middle.iter().all(|word| word.chars().all(char::is_alphabetic));
        let likeness =
            if middle.iter().all(|word| is_initial(word)) { Likeness::Initials } else { Likeness::MiddleNames };
        (self.is_short() && is_name && middle.len() <= MIDDLE_NAMES).then_some(likeness)
    }

    /// Whether a folded word can be the first of a field.
    pub(super) fn may_open_a_part(&self, word: &str) -> bool {
        let (joined, word) = (self.joined.as_bytes(), word.as_bytes());
        self.starts.iter().any(|&start| joined.get(start) == word.first() && joined[start..].starts_with(word))
    }

    /// Whether a part can stand first.
    pub(crate) fn may_start_with(&self, part: &str) -> bool {
        folded_words(part).first().is_some_and(|first| self.joined.starts_with(first))
    }

    /// Whether a part can stand last.
    pub(crate) fn may_end_with(&self, part: &str) -> bool {
        self.joined.ends_with(&folded_words(part).concat())
    }

    /// A bit for each word of a short name that is among some.
    pub(super) fn seen_in(&self, found: &[&str]) -> u32 {
        let words = self.words.iter().take(SHORT).enumerate();
        words.filter(|(_, word)| self.is_short() && found.contains(&word.as_str())).map(|(at, _)| 1 << at).sum()
    }

    /// Whether these bits stand for all its words, those too short for a slip aside.
    pub(crate) fn is_all_seen(&self, seen: u32) -> bool {
        self.is_short() && self.words.iter().enumerate().all(|(at, word)| seen >> at & 1 == 1 || word.len() <= 2)
    }

    fn is_short(&self) -> bool {
        self.words.len() <= SHORT && self.joined.chars().all(char::is_alphabetic)
    }
}

/// The folded words of a text, with those before its only comma moved to the end.
fn spoken(text: &str) -> Vec<String> {
    match text.split_once(',') {
        Some((last, first)) if !text.contains(char::is_numeric) && !first.contains(',') => {
            [first, last].into_iter().flat_map(folded_words).collect()
        }
        _ => folded_words(text),
    }
}

fn is_initial(word: &str) -> bool {
    word.len() == 1 && word.chars().all(char::is_alphabetic)
}

#[cfg(test)]
mod tests {
    use super::Likeness::{Initials, MiddleNames, Same};
    use super::*;

    #[test]
    fn a_value_gives_a_name_or_another() {
        for (literal, value, expected) in [
            ("Grace Hopper", "Hopper, Grace", Some(Same)),
            ("Hopper, Grace", "Grace Hopper", Some(Same)),
            ("Jan van der Berg", "Berg, Jan van der", Some(Same)),
            ("van der Berg, Jan", "Berg, Jan van der", Some(Same)),
            ("Grace Hopper", "Hopper, Grace B.", Some(Initials)),
            ("Grace B. Hopper", "Grace Hopper", Some(Initials)),
            ("Grace B. Hopper", "Grace Brewster Hopper", Some(Initials)),
            ("Grace Hopper", "Grace Hopper 0002", Some(Initials)),
            ("Grace Hopper", "Grace Brewster Hopper", Some(MiddleNames)),
            ("Grace B. Hopper", "Grace M. Hopper", None),
            ("Grace Hopper", "Hopper Grace", None),
            ("Grace Hopper", "Grace Hopper 1906", None),
            ("Hepatitis B virus", "Hepatitis virus", None),
            ("1, 2", "2 1", None),
        ] {
            assert_eq!(FullName::new(literal).unwrap().in_value(value), expected, "{literal} / {value}");
        }
    }

    #[test]
    fn a_part_is_a_run_of_words_or_a_first_name_with_more() {
        let name = FullName::new("Xiao-Li van Berg").unwrap();
        for (value, expected) in [
            ("xiaoli", Some(Same)),
            ("van", Some(Same)),
            ("van berg", Some(Same)),
            ("xiao j.", Some(Initials)),
            ("xiao jun", Some(MiddleNames)),
            ("xiao-jun", None),
            ("ber", None),
            ("", None),
        ] {
            assert_eq!(name.as_part(value), expected, "{value}");
        }
    }
}
