//! Finds where one cell ends, and what it holds.
//!
//! The `csv` crate is not used, because it finds a meaning in any input. It takes the rest of the file for a cell whose
//! quote is not closed, drops stray quotes, and splits `a, "b, c"` in three, all without a word.

use memchr::{memchr, memchr2};

/// Stands for the delimiter of a table with one column, whose cells end only with their lines.
pub(super) const NO_DELIMITER: u8 = b'\n';

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Quoting {
    None,
    Sound,
    /// Text follows the closing quote, as in `"Weird Al" Yankovic`. So the quotes are a part of the cell.
    Stray,
    /// The quote has no end. Or it meets a stray one on a later line, which was meant to open another cell.
    Unclosed,
}

pub(super) struct Cell<'a> {
    /// What lies between its quotes, or else between the spaces around it.
    written: &'a str,
    pub(super) quoting: Quoting,
    /// Its bytes in the file, without the delimiter or the line end.
    pub(super) len: usize,
    /// The delimiter or the line end, or `None` if the text ends first.
    pub(super) end: Option<u8>,
}

impl<'a> Cell<'a> {
    /// The cell that `text` starts with. One with no [`Self::end`] may turn out otherwise once there is more text.
    pub(super) fn first(text: &'a str, delimiter: u8) -> Self {
        let bytes = text.as_bytes();
        let end_after = |from: usize| memchr2(delimiter, b'\n', &bytes[from..]).map_or(bytes.len(), |at| from + at);
        let cell = |written, quoting, len| Self { written, quoting, len, end: bytes.get(len).copied() };
        let open = bytes.iter().take_while(|&&byte| byte == b' ').count();
        if bytes.get(open) != Some(&b'"') {
            let len = end_after(open);
            return cell(text[open..len].trim_end_matches(' '), Quoting::None, len);
        }
        let Some(close) = closing_quote(bytes, open + 1) else { return cell("", Quoting::Unclosed, bytes.len()) };
        let (inside, len) = (&text[open + 1..close], end_after(close + 1));
        if is_blank(&text[close + 1..len]) {
            cell(inside, Quoting::Sound, len)
        } else if inside.contains('\n') {
            cell("", Quoting::Unclosed, len)
        } else {
            cell(text[open..len].trim_end_matches(' '), Quoting::Stray, len)
        }
    }

    /// Its bytes in the file, with the delimiter or the line end.
    pub(super) fn full_len(&self) -> usize {
        self.len + usize::from(self.end.is_some())
    }

    pub(super) fn ends_row(&self) -> bool {
        matches!(self.end, None | Some(b'\n'))
    }

    /// Puts what it holds in `value`, which is left empty if that is blank.
    pub(super) fn copy_to(&self, value: &mut String) {
        value.clear();
        if is_blank(self.written) {
            return;
        }
        if self.quoting == Quoting::Sound {
            // Quotes come in pairs here, so every other piece is the nothing between the two of a pair.
            for (at, piece) in self.written.split('"').enumerate() {
                value.push_str(if at % 2 == 1 { "\"" } else { piece });
            }
        } else {
            value.push_str(self.written);
        }
    }
}

/// The first quote that is not doubled.
fn closing_quote(bytes: &[u8], mut from: usize) -> Option<usize> {
    loop {
        let at = from + memchr(b'"', &bytes[from..])?;
        if bytes.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        from = at + 2;
    }
}

/// Control characters count, because old programs end a file with NUL bytes or Ctrl-Z.
fn is_blank(text: &str) -> bool {
    text.bytes().all(|byte| byte <= b' ')
}
