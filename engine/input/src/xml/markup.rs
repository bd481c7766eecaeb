//! End tags, comments and processing instructions.

use coxml_text::is_same;
use quick_xml::parser::{CommentParser, Parser as Delimiter, PiParser};

use super::Parser;
use crate::syntax::{self, Cursor};
use crate::{Defect, Error, Event, Fault, Sink};

impl<S: Sink> Parser<'_, '_, S> {
    #[inline]
    pub(super) fn end_tag(&mut self) -> Result<(), Error> {
        if self.entity_floors.last() == Some(&self.scope.depth()) {
            return Err(self.malformed(0, "an entity closes an element that it did not open"));
        }
        let expected = self.scope.innermost().as_bytes();
        let len = match self.source.rest().as_bytes()[2..].split_at_checked(expected.len()) {
            Some((name, [b'>', ..])) if is_same(name, expected) => expected.len() + 3,
            _ => self.check_end_tag()?,
        };
        self.source.advance(len);
        self.text_len = 0;
        self.close()
    }

    /// Returns the length of an end tag that is wrong, holds white space, or is not yet wholly in the window.
    #[cold]
    fn check_end_tag(&mut self) -> Result<usize, Error> {
        let last = self.source.scan(2, |bytes| memchr::memchr(b'>', bytes))?;
        let last = last.ok_or_else(|| self.source.refuse(0, Fault::UnclosedMarkup("tag")))?;
        let mut cursor = Cursor::new(&self.source.rest()[2..last]);
        let name = cursor.name().and_then(|name| cursor.end().map(|()| name));
        let found = name.map_err(|cause| self.malformed(2 + cursor.offset(), cause))?;
        let expected = self.scope.innermost();
        if found != expected {
            let fault = Fault::MismatchedTag { expected: expected.to_owned(), found: found.to_owned() };
            return Err(self.source.refuse(0, fault));
        }
        Ok(last + 1)
    }

    #[inline]
    pub(super) fn close(&mut self) -> Result<(), Error> {
        self.scope.close();
        self.out.send(Event::End)
    }

    pub(super) fn comment(&mut self) -> Result<(), Error> {
        // Unlike its siblings, this parser returns the offset after the `>`.
        let len = self.delimit(4, CommentParser::default(), "comment")?;
        let text = &self.source.rest()[4..len - 3];
        self.out.send(Event::Comment(text))?;
        if syntax::has_stray_hyphens(text) {
            self.tolerate(0, Defect::HyphensInComment)?;
        }
        self.source.advance(len);
        Ok(())
    }

    pub(super) fn instruction_len(&mut self) -> Result<usize, Error> {
        Ok(self.delimit(2, PiParser::default(), "processing instruction")? + 1)
    }

    pub(super) fn instruction(&mut self, len: usize) -> Result<(), Error> {
        let (target, data) =
            syntax::instruction(&self.source.rest()[2..len - 2]).map_err(|cause| self.malformed(0, cause))?;
        self.out.send(Event::Instruction { target, data })?;
        self.source.advance(len);
        Ok(())
    }

    /// Brings the markup at the cursor wholly into the window, and returns the offset that `delimiter` found.
    #[inline]
    pub(super) fn delimit(
        &mut self,
        from: usize,
        mut delimiter: impl Delimiter,
        kind: &'static str,
    ) -> Result<usize, Error> {
        let found = self.source.scan(from, |bytes| delimiter.feed(bytes))?;
        found.ok_or_else(|| self.source.refuse(0, Fault::UnclosedMarkup(kind)))
    }
}
