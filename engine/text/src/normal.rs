//! The form in which text is compared: NFC, trimmed, each run of white space one space.

use std::borrow::Cow;

use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

/// Whether [`normalize`] would leave `text` as it is. May say no for some normal text outside ASCII.
pub fn is_normal(text: &str) -> bool {
    let bytes = text.as_bytes();
    if bytes.first() == Some(&b' ') || bytes.last() == Some(&b' ') {
        return false;
    }
    // Without a branch in the loop, the common case vectorises.
    let unusual = bytes.iter().fold(false, |found, &byte| found | (byte.cast_signed() <= b' '.cast_signed()));
    if !unusual {
        return true;
    }
    if text.is_ascii() {
        return !bytes.windows(2).any(|pair| pair == b"  ") && !bytes.iter().any(|byte| (9..=13).contains(byte));
    }
    !text.contains("  ")
        && !text.chars().any(|c| c != ' ' && c.is_whitespace())
        && is_nfc_quick(text.chars()) == IsNormalized::Yes
}

/// The text in NFC, trimmed, with Unicode white space collapsed.
pub fn normalize(text: &str) -> Cow<'_, str> {
    if is_normal(text) {
        return Cow::Borrowed(text);
    }
    let mut normal = String::with_capacity(text.len());
    push_collapsed(&mut normal, text, true);
    normal.truncate(normal.trim_end().len());
    Cow::Owned(normal)
}

/// Appends `text` in NFC with its white space collapsed. `after_space` drops white space at its start.
pub fn push_collapsed(out: &mut String, text: &str, after_space: bool) {
    if is_normal(text) {
        out.push_str(text);
        return;
    }
    let mut spaced = after_space;
    let mut push = |c: char| {
        if !c.is_whitespace() {
            out.push(c);
        } else if !spaced {
            out.push(' ');
        }
        spaced = c.is_whitespace();
    };
    if text.is_ascii() || is_nfc_quick(text.chars()) == IsNormalized::Yes {
        text.chars().for_each(&mut push);
    } else {
        text.nfc().for_each(&mut push);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_trimmed_collapsed_and_composed() {
        for (text, normal) in [
            ("plain", "plain"),
            (" a \r\n\t b ", "a b"),
            ("a  b", "a b"),
            ("a\u{b}b", "a b"),
            ("no\u{a0}break\u{3000}", "no break"),
            ("Besanc\u{327}on", "Besançon"),
            ("\n", ""),
        ] {
            assert_eq!(normalize(text), normal);
        }
    }

    #[test]
    fn pieces_join_with_one_space() {
        let mut out = String::new();
        push_collapsed(&mut out, "a\n", true);
        push_collapsed(&mut out, "  b", true);
        push_collapsed(&mut out, "\tc", false);
        assert_eq!(out, "a b c");
    }
}
