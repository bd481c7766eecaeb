//! Steps through one piece of markup that is wholly in memory.

use super::{is_space, name_len, token_len};

/// A value, or a phrase that says what the grammar expected.
pub(crate) type Parsed<T> = Result<T, &'static str>;

/// A position in a string. A method that fails leaves it at the culprit.
pub(crate) struct Cursor<'a> {
    len: usize,
    rest: &'a str,
}

impl<'a> Cursor<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        Self { len: text.len(), rest: text }
    }

    pub(crate) fn rest(&self) -> &'a str {
        self.rest
    }

    pub(crate) fn offset(&self) -> usize {
        self.len - self.rest.len()
    }

    #[inline]
    pub(crate) fn take(&mut self, len: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(len);
        self.rest = rest;
        taken
    }

    /// Passes `word` if it comes next.
    #[inline]
    pub(crate) fn eat(&mut self, word: &str) -> bool {
        self.rest.strip_prefix(word).map(|rest| self.rest = rest).is_some()
    }

    /// Passes any white space, and tells whether there was some.
    #[inline]
    pub(crate) fn eat_space(&mut self) -> bool {
        let len = self.rest.bytes().take_while(|&byte| is_space(byte.into())).count();
        !self.take(len).is_empty()
    }

    pub(crate) fn space(&mut self) -> Parsed<()> {
        if self.eat_space() { Ok(()) } else { Err("expected white space") }
    }

    #[inline]
    pub(crate) fn name(&mut self) -> Parsed<&'a str> {
        match name_len(self.rest) {
            0 => Err("expected a name"),
            len => Ok(self.take(len)),
        }
    }

    /// Takes a run of name characters, which unlike a name may start with a digit.
    pub(crate) fn token(&mut self) -> Parsed<&'a str> {
        match token_len(self.rest) {
            0 => Err("expected a name token"),
            len => Ok(self.take(len)),
        }
    }

    /// Takes a quoted string, and returns it without its quotes.
    #[inline]
    pub(crate) fn literal(&mut self) -> Parsed<&'a str> {
        let [quote @ (b'"' | b'\''), inside @ ..] = self.rest.as_bytes() else {
            return Err("expected a value in quotes");
        };
        let len = memchr::memchr(*quote, inside).ok_or("a quote is not closed")?;
        Ok(&self.take(len + 2)[1..=len])
    }

    /// Takes `="value"`, and returns the value as written.
    #[inline]
    pub(crate) fn assignment(&mut self) -> Parsed<&'a str> {
        self.eat_space();
        if !self.eat("=") {
            return Err("expected = after the name of an attribute");
        }
        self.eat_space();
        self.literal()
    }

    /// Checks that only white space is left.
    pub(crate) fn end(&mut self) -> Parsed<()> {
        self.eat_space();
        if self.rest.is_empty() { Ok(()) } else { Err("expected >") }
    }
}
