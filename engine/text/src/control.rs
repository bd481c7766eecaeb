//! Keeps characters that a terminal would obey away from it.

use std::borrow::Cow;
use std::io::{self, Write};

/// Whether a terminal may obey a character instead of showing it: C0, DEL, C1, and those that reorder what follows.
///
/// The direction marks are not among them. They override nothing, and ordinary Arabic and Hebrew text needs them.
pub fn is_control(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Text with each control character shown as its picture, or as U+FFFD if it has none.
pub fn printable(text: &str) -> Cow<'_, str> {
    const PICTURES: u32 = 0x2400;
    if !text.contains(is_control) {
        return text.into();
    }
    let shown = |c: char| match c {
        '\0'..='\x1f' => char::from_u32(PICTURES + u32::from(c)).unwrap_or(char::REPLACEMENT_CHARACTER),
        '\x7f' => '␡',
        _ if is_control(c) => char::REPLACEMENT_CHARACTER,
        _ => c,
    };
    text.chars().map(shown).collect()
}

/// Passes JSON on with `\u` escapes for the control characters that JSON allows raw. It reads back the same.
///
/// Each write must hold whole characters, as those of serde_json do.
pub struct PrintableJson<W>(pub W);

impl<W: Write> Write for PrintableJson<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        // These are the first bytes of all such characters. Without a branch in the loop, it vectorises.
        if !bytes.iter().fold(false, |found, byte| found | matches!(byte, 0x7f | 0xc2 | 0xe2)) {
            return self.0.write_all(bytes);
        }
        let (text, mut start) = (str::from_utf8(bytes).map_err(io::Error::other)?, 0);
        for (at, c) in text.char_indices().filter(|&(_, c)| c > ' ' && is_control(c)) {
            write!(self.0, "{}\\u{:04x}", &text[start..at], u32::from(c))?;
            start = at + c.len_utf8();
        }
        self.0.write_all(&bytes[start..])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_control_characters_are_replaced() {
        assert_eq!(
            printable("a\u{1b}\n\u{7f}\u{9b}\u{202e}\u{2066}é\u{200f}"),
            "a␛␊␡\u{fffd}\u{fffd}\u{fffd}é\u{200f}"
        );
    }

    #[test]
    fn json_gets_an_escape_for_each_that_it_would_leave_raw() {
        for c in ' '..=char::MAX {
            let mut json = PrintableJson(Vec::new());
            json.write_all(format!("\n\"a{c}b\"").as_bytes()).unwrap();
            let written = if is_control(c) { format!("\\u{:04x}", u32::from(c)) } else { c.to_string() };
            assert_eq!(json.0, format!("\n\"a{written}b\"").as_bytes());
        }
    }
}
