//! Regular expressions that match every text in which a word might occur, however it is folded and stemmed.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use coxml_relax::Phrase;
use coxml_text::{fold_into, stem_prefix};

/// The characters that fold to nothing.
const ACCENTS: &str = "[\u{300}-\u{36f}]*";
/// No later character has a case or an accent.
const LAST_FOLDED: char = '\u{1ffff}';

/// Each character that folding changes, and what it becomes.
static FOLDS: LazyLock<Vec<(char, String)>> = LazyLock::new(|| {
    let (mut folds, mut folded, mut bytes) = (Vec::new(), String::new(), [0; 4]);
    for c in '0'..=LAST_FOLDED {
        let written = &*c.encode_utf8(&mut bytes);
        folded.clear();
        fold_into(&mut folded, written);
        folds.extend((folded != written).then(|| (c, folded.clone())));
    }
    folds
});

/// Matches a text in NFC that might have some word of some phrase.
pub(super) fn any_word<'a>(phrases: impl IntoIterator<Item = &'a Phrase>) -> String {
    let starts: BTreeSet<&str> =
        phrases.into_iter().flat_map(|phrase| &phrase.0).map(|stem| stem_prefix(stem)).collect();
    starts.into_iter().map(folding_to).collect::<Vec<_>>().join("|")
}

/// Words have only letters, digits and marks, so nothing needs an escape.
fn folding_to(folded: &str) -> String {
    let (mut classes, mut previous) = (Vec::new(), None);
    for c in folded.chars() {
        let sources = || FOLDS.iter().filter(|(_, folded)| folded.contains(c));
        // One `ß` is both letters of `ss`.
        let pair = previous.replace(c).map(|previous| String::from_iter([previous, c]));
        let is_shared = pair.is_some_and(|pair| sources().any(|(_, folded)| folded.contains(&pair)));
        let class: String = sources().map(|(source, _)| source).collect();
        classes.push(format!("[{c}{class}]{}", if is_shared { "?" } else { "" }));
    }
    classes.join(ACCENTS)
}

#[cfg(test)]
mod tests {
    use coxml_text::{fold, words};

    use super::*;

    #[test]
    fn folding_is_as_the_patterns_assume() {
        for c in '\0'..=char::MAX {
            let (written, folded) = (c.to_string(), fold(&c.to_string()));
            assert!(c <= LAST_FOLDED || folded == written, "{c:?}");
            assert!(!folded.is_empty() || ('\u{300}'..='\u{36f}').contains(&c), "{c:?}");
            let is_in_words = words(&written).next().is_some();
            assert!(!is_in_words || !folded.contains(|c: char| c.is_ascii_punctuation()), "{c:?}");
        }
    }
}
