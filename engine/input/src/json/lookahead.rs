//! Tells JSON from other text, and one value from several, without reading it.

use crate::syntax::is_space;

/// Whether a text starts as an object with a key does, or as an array of JSON values.
pub(crate) fn is_evident(text: &str) -> bool {
    let text = text.trim_start_matches(is_space);
    let inner = text.trim_start_matches(|c| c == '[' || is_space(c));
    if let Some(members) = inner.strip_prefix('{') {
        return members.trim_start_matches(is_space).starts_with(['"', '}']);
    }
    // A log has `[12:00:01]` or `[1] started`, and a settings file has `[name]`.
    let is_in_scalars = |c: char| is_space(c) || c.is_ascii_digit() || "[],+-.eE".contains(c);
    let mut rest = inner.trim_start_matches(is_in_scalars);
    while let Some(after) = ["true", "false", "null"].iter().find_map(|word| rest.strip_prefix(word)) {
        rest = after.trim_start_matches(is_in_scalars);
    }
    text.starts_with('[') && (rest.is_empty() || rest.starts_with(['"', '{']))
}

/// Whether a second value starts in `text`. It counts brackets, and leaves it to the parser to find faults.
pub(super) fn has_several_values(text: &str) -> bool {
    let (mut rest, mut depth, mut has_one) = (text.as_bytes(), 0_usize, false);
    let past = |bytes: &[u8], end: &[u8]| memchr::memmem::find(bytes, end).map_or(bytes.len(), |at| at + end.len());
    while let [first, after @ ..] = rest {
        let (len, is_token) = match rest {
            [b'/', b'/', ..] => (past(rest, b"\n"), false),
            [b'/', b'*', comment @ ..] => (2 + past(comment, b"*/"), false),
            [b'"', ..] => (1 + string_len(after), true),
            _ => (rest.iter().take_while(|&&byte| super::token::is_word_byte(byte)).count().max(1), *first > b' '),
        };
        if is_token && has_one && depth == 0 {
            return true;
        }
        has_one |= is_token;
        match first {
            b'{' | b'[' => depth += 1,
            b'}' | b']' => depth = depth.saturating_sub(1),
            _ => {}
        }
        rest = &rest[len..];
    }
    false
}

/// The bytes up to and with the closing quote.
fn string_len(bytes: &[u8]) -> usize {
    let mut at = 0;
    while let Some(found) = bytes.get(at..).and_then(|rest| memchr::memchr2(b'"', b'\\', rest)) {
        if bytes[at + found] == b'"' {
            return at + found + 1;
        }
        at += found + 2;
    }
    bytes.len()
}
