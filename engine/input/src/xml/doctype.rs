//! Finds where a DOCTYPE ends, even if its internal subset is malformed.

use quick_xml::parser::{CommentParser, Parser as _, PiParser};

use super::Parser;
use crate::source::Source;
use crate::syntax::{Cursor, name_len};
use crate::{Doctype, Error, Fault, Sink};

impl<S: Sink> Parser<'_, '_, S> {
    /// Parses the DOCTYPE at the cursor, and leaves the cursor there.
    pub(super) fn find_doctype(&mut self) -> Result<Doctype, Error> {
        let balanced = balanced_len(&mut self.source).and_then(|len| {
            let len = len.ok_or_else(|| self.source.refuse(0, Fault::UnclosedMarkup("DOCTYPE")))?;
            Doctype::parse(&self.source, len, self.files, self.dtds)
        });
        let passed = match &balanced {
            Ok(doctype) if doctype.flaw.is_some() => doctype.text(),
            Err(Error::Refused { fault: Fault::UnclosedMarkup(_) | Fault::TextLimit(_), .. }) => self.source.rest(),
            _ => return balanced,
        };
        // A quote or a bracket that is not closed makes the balanced text run on into the data.
        let Some(len) = apparent_len(passed) else { return balanced };
        // That data is read a second time, which a file of many such documents must not make quadratic.
        self.spend(passed.len() - len)?;
        Doctype::parse(&self.source, len, self.files, self.dtds)
    }
}

/// The length up to the first `>` outside brackets, quotes, comments and processing instructions.
fn balanced_len(source: &mut Source) -> Result<Option<usize>, Error> {
    let mut brackets = 0usize;
    let mut next = Some("<!DOCTYPE".len());
    while let Some(from) = next {
        let Some(at) = source.scan(from, |bytes| bytes.iter().position(|byte| b"\"'<>[]".contains(byte)))? else {
            break;
        };
        next = Some(at + 1);
        let byte = source.rest().as_bytes()[at];
        match byte {
            b'>' if brackets == 0 => return Ok(next),
            b'[' => brackets += 1,
            b']' => brackets = brackets.saturating_sub(1),
            b'<' if source.has(at, "<!--")? => {
                let mut comment = CommentParser::default();
                next = source.scan(at + 4, |bytes| comment.feed(bytes))?;
            }
            b'<' if source.has(at, "<?")? => {
                let mut instruction = PiParser::default();
                next = source.scan(at + 2, |bytes| instruction.feed(bytes))?.map(|last| last + 1);
            }
            quote @ (b'"' | b'\'') => {
                next = source.scan(at + 1, |bytes| memchr::memchr(quote, bytes))?.map(|last| last + 1);
            }
            _ => {}
        }
    }
    Ok(None)
}

/// The length up to the first `]>` that a start tag or a comment follows.
fn apparent_len(text: &str) -> Option<usize> {
    text.match_indices(']').find_map(|(at, _)| {
        let mut cursor = Cursor::new(&text[at + 1..]);
        cursor.eat_space();
        let len = cursor.eat(">").then(|| at + 1 + cursor.offset())?;
        cursor.eat_space();
        let is_data = cursor.eat("<") && (name_len(cursor.rest()) > 0 || cursor.eat("!--"));
        // `]]>` ends a conditional section.
        (is_data && !text[..at].ends_with(']')).then_some(len)
    })
}
