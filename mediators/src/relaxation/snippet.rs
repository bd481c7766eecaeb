//! The passage of a text that shows its keywords best.

use std::ops::Range;

use coxml_relax::Phrase;
use coxml_text::{fold, stem, stem_prefix, words};
use coxml_twig::{Sign, Term};

/// How many words a snippet has, unless its phrase is longer.
const WORDS: usize = 30;
/// How many of them come before the first term.
const LEAD: usize = 5;

/// A passage, and where the terms lie in it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Snippet {
    /// The passage, with `…` where it is cut from a longer text.
    pub text: String,
    /// The bytes of each term in it, in order and apart.
    pub matches: Vec<Range<usize>>,
}

impl Snippet {
    /// The stretch of `text` with the most different terms.
    pub(super) fn new(terms: &[Term], text: &str) -> Option<Self> {
        let spans: Vec<Range<usize>> = words(text).collect();
        let phrases: Vec<Phrase> =
            terms.iter().filter(|term| term.sign != Sign::Forbidden).map(|term| Phrase::of(&term.text)).collect();
        // Stemming is slow, so a word that cannot have a wanted stem stays as it is.
        let may_matter =
            |word: &str| phrases.iter().flat_map(|phrase| &phrase.0).any(|stem| word.starts_with(stem_prefix(stem)));
        let folded = spans.iter().map(|span| fold(&text[span.clone()]));
        let stems = Phrase(folded.map(|word| if may_matter(&word) { stem(&word) } else { word }).collect());
        let mut found: Vec<(Range<usize>, usize)> = Vec::new();
        for (term, phrase) in phrases.iter().enumerate() {
            found.extend(phrase.occurrences(&stems).map(|start| (start..start + phrase.0.len(), term)));
        }
        found.sort_by_key(|(words, _)| words.start);

        let window = |at: usize| {
            let start = found[at].0.start.saturating_sub(LEAD).min(spans.len().saturating_sub(WORDS));
            start..(start + WORDS).max(found[at].0.end).min(spans.len())
        };
        let variety = |&at: &usize| {
            let mut terms: Vec<usize> = found[at..]
                .iter()
                .take_while(|(words, _)| words.start < window(at).end)
                .map(|(_, term)| *term)
                .collect();
            terms.sort_unstable();
            terms.dedup();
            terms.len()
        };
        let shown = window((0..found.len()).rev().max_by_key(variety)?);

        let (opening, start) = if shown.start > 0 { ("…", spans[shown.start].start) } else { ("", 0) };
        let (closing, end) = if shown.end < spans.len() { ("…", spans[shown.end - 1].end) } else { ("", text.len()) };
        let mut matches: Vec<Range<usize>> = Vec::new();
        for (words, _) in found.iter().filter(|(words, _)| shown.start <= words.start && words.end <= shown.end) {
            let bytes =
                spans[words.start].start - start + opening.len()..spans[words.end - 1].end - start + opening.len();
            match matches.last_mut().filter(|last| last.end >= bytes.start) {
                Some(last) => last.end = last.end.max(bytes.end),
                None => matches.push(bytes),
            }
        }
        Some(Self { text: format!("{opening}{}{closing}", &text[start..end]), matches })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn marked(terms: &[&str], text: &str) -> String {
        let terms: Vec<Term> =
            terms.iter().map(|text| Term { sign: Sign::Optional, text: (*text).to_owned() }).collect();
        let Snippet { mut text, matches } = Snippet::new(&terms, text).unwrap();
        for range in matches.into_iter().rev() {
            text.insert(range.end, ']');
            text.insert(range.start, '[');
        }
        text
    }

    #[test]
    fn terms_are_marked_as_written() {
        assert_eq!(
            marked(&["digital library", "library", "cafe"], "Digital Libraries, in a Café."),
            "[Digital Libraries], in a [Café]."
        );
    }

    #[test]
    fn the_richest_passage_is_chosen() {
        let text = format!("fox {} fox and hound {}", "a ".repeat(50).trim(), "z ".repeat(50).trim());
        assert_eq!(marked(&["fox", "hound"], &text), format!("…a a a a a [fox] and [hound]{}…", " z".repeat(22)));
    }
}
