//! Strings, bare words, and the space between them.

use coxml_text::Number;

use super::Parser;
use crate::{Defect, Error, Fault, Sink};

/// The length of an escape such as `\u00e9`.
const UNIT_LEN: usize = 6;

impl<S: Sink> Parser<'_, '_, S> {
    /// Moves past white space and comments, and gives the next byte. The source warns of control characters.
    pub(super) fn peek(&mut self) -> Result<Option<u8>, Error> {
        loop {
            let rest = self.tree.source.peek(1)?.as_bytes();
            match rest.first() {
                Some(b'/') => self.comment()?,
                Some(..=b' ') => {
                    let len = rest.iter().take_while(|&&byte| byte <= b' ').count();
                    self.tree.source.advance(len);
                }
                next => return Ok(next.copied()),
            }
        }
    }

    fn comment(&mut self) -> Result<(), Error> {
        let source = &mut self.tree.source;
        let len = if source.has(0, "//")? {
            source.scan(2, |bytes| memchr::memchr(b'\n', bytes))?.unwrap_or(source.rest().len())
        } else if source.has(0, "/*")? {
            let mut before = 0;
            let mut is_end = |&byte: &u8| std::mem::replace(&mut before, byte) == b'*' && byte == b'/';
            let last = source.scan(2, |bytes| bytes.iter().position(&mut is_end))?;
            last.ok_or_else(|| source.refuse(0, Fault::UnclosedMarkup("comment")))? + 1
        } else {
            return Err(self.malformed("this / starts no comment"));
        };
        self.tree.tolerate(0, Defect::NotJson("a comment"))?;
        self.tree.source.advance(len);
        Ok(())
    }

    /// Takes the value of the string at the cursor, and gives its length in the file.
    pub(super) fn string(&mut self) -> Result<usize, Error> {
        self.value.clear();
        let mut at = 1;
        loop {
            let is_special = |byte: &u8| matches!(byte, b'"' | b'\\' | b'\n' | b'\t');
            let found = self.tree.source.scan(at, |bytes| bytes.iter().position(is_special))?;
            let rest = self.tree.source.rest();
            // A string that runs past its line has lost its quote, and would turn the rest of the file inside out.
            let Some(end) = found.filter(|&end| rest.as_bytes()[end] != b'\n') else {
                return Err(self.tree.refuse(Fault::UnclosedMarkup("string")));
            };
            self.value.push_str(&rest[at..end]);
            at = match rest.as_bytes()[end] {
                b'"' => return Ok(end + 1),
                b'\\' => end + self.escape(end)?,
                _ => {
                    self.tree.tolerate(end, Defect::NotJson("a tab in a string"))?;
                    self.value.push('\t');
                    end + 1
                }
            };
        }
    }

    /// Adds the escape at an offset to the value, and gives its length.
    fn escape(&mut self, at: usize) -> Result<usize, Error> {
        let c = match self.tree.source.peek(at + 2)?.as_bytes().get(at + 1) {
            None => return Err(self.tree.refuse(Fault::UnclosedMarkup("string"))),
            Some(b'u') => return self.unicode_escape(at),
            Some(&byte @ (b'"' | b'\\' | b'/')) => char::from(byte),
            Some(b'b') => '\u{8}',
            Some(b'f') => '\u{C}',
            Some(b'n') => '\n',
            Some(b'r') => '\r',
            Some(b't') => '\t',
            Some(_) => return Err(self.tree.source.refuse(at, Fault::Syntax("this \\ starts no escape; write \\\\"))),
        };
        self.value.push(c);
        Ok(2)
    }

    fn unicode_escape(&mut self, at: usize) -> Result<usize, Error> {
        let Some(first) = self.code_unit(at)? else {
            return Err(self.tree.source.refuse(at, Fault::Syntax("expected four hexadecimal digits after \\u")));
        };
        let second = if (0xD800..0xDC00).contains(&first) { self.code_unit(at + UNIT_LEN)? } else { None };
        if let Some(Ok(c)) = char::decode_utf16([first].into_iter().chain(second)).next() {
            self.value.push(c);
            return Ok(c.len_utf16() * UNIT_LEN);
        }
        self.tree.tolerate(at, Defect::LoneSurrogate)?;
        self.value.push_str(&self.tree.source.rest()[at..at + UNIT_LEN]);
        Ok(UNIT_LEN)
    }

    fn code_unit(&mut self, at: usize) -> Result<Option<u16>, Error> {
        if !self.tree.source.has(at, "\\u")? {
            return Ok(None);
        }
        let digits = self.tree.source.peek(at + UNIT_LEN)?.get(at + 2..at + UNIT_LEN);
        // `from_str_radix` would take a sign.
        Ok(digits.filter(|digits| !digits.starts_with('+')).and_then(|digits| u16::from_str_radix(digits, 16).ok()))
    }

    /// Takes the number, `true`, `false` or `null` at the cursor as the value, and gives its length.
    pub(super) fn word(&mut self) -> Result<usize, Error> {
        let end = self.tree.source.scan(0, |bytes| bytes.iter().position(|&byte| !is_word_byte(byte)))?;
        let rest = self.tree.source.rest();
        self.value.clear();
        self.value.push_str(&rest[..end.unwrap_or(rest.len())]);
        match self.value.as_str() {
            "true" | "false" | "null" => {}
            word if is_number(word) => {}
            _ if end.is_none() && !self.open.is_empty() => return Err(self.cut_short()),
            "NaN" | "Infinity" | "-Infinity" => self.tree.tolerate(0, Defect::NotJson("NaN or Infinity"))?,
            word if Number::parse(word).is_some() => self.tree.tolerate(0, Defect::NotJson("a number spelled so"))?,
            _ => return Err(self.malformed("expected a JSON value")),
        }
        Ok(self.value.len())
    }
}

pub(super) fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'-' | b'.')
}

/// Whether it is a number by the grammar of RFC 8259.
fn is_number(word: &str) -> bool {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = word.strip_prefix('-').unwrap_or(word);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    let exponent = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    [whole, fraction, exponent].into_iter().all(is_digits) && (whole == "0" || !whole.starts_with('0'))
}
