//! Words and their stems.

use std::ops::Range;

use frostem::{Algorithm, Stemmer};
use unicode_normalization::char::is_combining_mark;

use crate::fold;

/// Changes whenever [`words`], [`cue`] or [`fold`] would treat some text differently, since indexes store their output.
/// Stems are worked out when a query runs, so the stemmer is no part of it.
pub const TOKENIZER_VERSION: u32 = 1;

/// Where each word lies in `text`. In a script that is written without spaces each character is a word, so
/// that a keyword there is a phrase, and matches anywhere.
pub fn words(text: &str) -> Words<'_> {
    Words { text, at: 0 }
}

/// The words of `text`, folded.
pub fn folded_words(text: &str) -> Vec<String> {
    words(text).map(|word| fold(&text[word])).collect()
}

/// What a folded word is filed under, so that a literal with no digits can find the values that are like it. A word
/// with several digits is no slip for such a literal, so only its start can count, and hashes and codes take no room.
pub fn cue(word: &str) -> &str {
    let mut digits = word.bytes().enumerate().filter(|(_, byte)| byte.is_ascii_digit());
    digits.next().filter(|_| digits.nth(1).is_some()).map_or(word, |(first, _)| &word[..first])
}

/// The keys that a normalised value may refer to: its words between spaces, less a leading `#`.
pub fn mentioned_keys(value: &str) -> impl Iterator<Item = &str> {
    value.split_ascii_whitespace().map(|word| word.strip_prefix('#').unwrap_or(word))
}

/// The Snowball English stem of a folded word.
pub fn stem(word: &str) -> String {
    Stemmer::new(Algorithm::English).stem(word).into()
}

/// What every word with this stem starts with. Stemming rewrites at most the last two letters that it keeps.
pub fn stem_prefix(stem: &str) -> &str {
    if !stem.is_ascii() || !stem.ends_with(['e', 'i', 'l', 'y']) {
        let last = stem.char_indices().next_back().map_or(0, |(at, _)| at);
        return if last < 3 { stem } else { &stem[..last] };
    }
    &stem[..stem.len().saturating_sub(2).max(1)]
}

/// The iterator of [`words`].
pub struct Words<'a> {
    text: &'a str,
    at: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Class {
    Letter,
    Alone,
    Other,
}

impl Words<'_> {
    #[inline]
    fn peek(&self) -> Option<(Class, usize)> {
        let &byte = self.text.as_bytes().get(self.at)?;
        if byte.is_ascii() {
            return Some((if byte.is_ascii_alphanumeric() { Class::Letter } else { Class::Other }, 1));
        }
        self.peek_beyond_ascii()
    }

    fn peek_beyond_ascii(&self) -> Option<(Class, usize)> {
        let c = self.text[self.at..].chars().next()?;
        let class = match c {
            _ if !c.is_alphanumeric() && !is_combining_mark(c) => Class::Other,
            _ if is_unspaced(c) => Class::Alone,
            _ => Class::Letter,
        };
        Some((class, c.len_utf8()))
    }
}

impl Iterator for Words<'_> {
    type Item = Range<usize>;

    #[inline]
    fn next(&mut self) -> Option<Range<usize>> {
        loop {
            let (class, width) = self.peek()?;
            let start = self.at;
            self.at += width;
            match class {
                Class::Other => continue,
                Class::Alone => {}
                Class::Letter => {
                    while let Some((Class::Letter, width)) = self.peek() {
                        self.at += width;
                    }
                }
            }
            return Some(start..self.at);
        }
    }
}

fn is_unspaced(c: char) -> bool {
    matches!(c,
        '\u{e00}'..='\u{eff}' // Thai, Lao
        | '\u{1000}'..='\u{109f}' // Myanmar
        | '\u{1780}'..='\u{17ff}' // Khmer
        | '\u{3005}'..='\u{9fff}' // kana, Han
        | '\u{ac00}'..='\u{d7af}' // Hangul
        | '\u{f900}'..='\u{faff}' | '\u{ff66}'..='\u{ff9f}' | '\u{20000}'..='\u{3ffff}')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_are_runs_of_letters_and_digits() {
        assert_eq!(folded_words("CO2-uptake, per_m² (Naïve)"), ["co2", "uptake", "per", "m²", "naive"]);
        assert_eq!(folded_words("XML図書館。ok"), ["xml", "図", "書", "館", "ok"]);
        assert_eq!(folded_words(" -- "), [""; 0]);
    }

    #[test]
    fn a_word_starts_with_its_stems_prefix() {
        let words = "libraries library dying lying skies happy sensibility possibly relational hoping hopped \
                     generously analogies geologist agreed cries by is x86 abilities frequency singly gently idly";
        for word in words.split_whitespace() {
            assert!(word.starts_with(stem_prefix(&stem(word))), "{word} -> {}", stem(word));
        }
        assert_eq!(stem("libraries"), stem("library"));
    }
}
