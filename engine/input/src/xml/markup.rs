//! Tags, comments and processing instructions.

use coxml_text::is_same;
use quick_xml::parser::{CommentParser, ElementParser, Parser as Delimiter, PiParser};

use super::attributes::Context;
use super::lexer::Tag;
use super::scope::split_name;
use super::{Parser, lexer};
use crate::dtd::AttributeList;
use crate::syntax::{self, Cursor};
use crate::{Attribute, Defect, Error, Event, Fault, Name, Sink};

/// A namespace is written once and comes with any number of names. What it has past this length counts as expansion
/// each time, so that a small file cannot ask for endless work.
const LONG_NAMESPACE: usize = 1024;

impl<S: Sink> Parser<'_, '_, S> {
    #[inline]
    pub(super) fn start_tag(&mut self) -> Result<(), Error> {
        if self.scope.depth() >= self.limits.depth {
            return Err(self.source.refuse(0, Fault::DepthLimit(self.limits.depth)));
        }
        let Tag { name_end, len, is_simple } = match lexer::simple_tag(self.source.rest().as_bytes(), &mut self.written)
        {
            Some(tag) => tag,
            None => self.split_start_tag()?,
        };
        let tag = &self.source.rest()[..len];
        let (name, is_empty) = (&tag[1..name_end], tag.ends_with("/>"));
        self.text_len = 0;
        self.scope.open(name);

        let declared = self.dtd.effective_attributes(name);
        let has_attributes = !self.written.is_empty() || declared.is_some();
        if has_attributes {
            self.budget.reach(self.source.consumed());
            let mut context = Context {
                dtd: &self.dtd,
                budget: &mut self.budget,
                max_len: self.limits.text,
                tolerate: &mut |offset, defect| self.warnings.note(defect, || self.source.locate(offset)),
            };
            let resolved = self.attributes.resolve(tag, &self.written, declared, &mut context);
            resolved.map_err(|(offset, fault)| self.source.refuse(offset, fault))?;
            for (prefix, uri) in self.attributes.namespaces(tag) {
                self.scope.bind(prefix, uri);
            }
        }

        let mut undeclared = None;
        let mut resolve = |prefix, local| {
            let namespace = self.scope.namespace(prefix).unwrap_or_else(|| {
                undeclared.get_or_insert(prefix);
                ""
            });
            if namespace.len() > LONG_NAMESPACE {
                self.budget.reach(self.source.consumed());
                let spent = self.budget.spend(namespace.len() - LONG_NAMESPACE);
                spent.map_err(|_| self.source.refuse(0, Fault::NameLimit(self.limits.expansion)))?;
            }
            Ok::<_, Error>(Name { prefix, local, namespace })
        };
        let (prefix, local) = if is_simple { ("", name) } else { split_name(name) };
        self.out.send(Event::Start(resolve(prefix, local)?))?;
        if has_attributes {
            for (prefix, uri) in self.attributes.namespaces(tag) {
                self.out.send(Event::Namespace { prefix, uri })?;
            }
            // A prefix must be looked up even for a sink that has no use for it, since it may be undeclared.
            let is_needed =
                self.out.0.wants_attributes() || !is_simple || declared.is_some_and(AttributeList::has_prefix);
            for (name, value, defaulted) in is_needed.then(|| self.attributes.others(tag)).into_iter().flatten() {
                let name = match if is_simple && !defaulted { ("", name) } else { split_name(name) } {
                    ("", local) => Name { prefix: "", local, namespace: "" },
                    (prefix, local) => resolve(prefix, local)?,
                };
                self.out.send(Event::Attribute(Attribute { name, value, defaulted }))?;
            }
        }
        if let Some(prefix) = undeclared {
            self.tolerate(0, Defect::UndeclaredPrefix(prefix.to_owned()))?;
        }
        self.source.advance(len);
        if is_empty { self.close() } else { Ok(()) }
    }

    /// Lists the attributes of any start tag at the cursor.
    fn split_start_tag(&mut self) -> Result<Tag, Error> {
        let mut is_whole = false;
        loop {
            let mut cursor = Cursor::new(self.source.rest());
            cursor.take(1);
            if cursor.name().is_err() {
                return Err(self.malformed(0, "expected a name after <; write &lt; for the character itself"));
            }
            let name_end = cursor.offset();
            match lexer::attributes(&mut cursor, &mut self.written) {
                Ok(()) => return Ok(Tag { name_end, len: cursor.offset(), is_simple: false }),
                Err(cause) if is_whole => return Err(self.malformed(cursor.offset(), cause)),
                // The window may only have cut the tag short.
                Err(_) => self.delimit(name_end, ElementParser::Outside, "tag")?,
            };
            is_whole = true;
        }
    }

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
    fn close(&mut self) -> Result<(), Error> {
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
    fn delimit(&mut self, from: usize, mut delimiter: impl Delimiter, kind: &'static str) -> Result<usize, Error> {
        let found = self.source.scan(from, |bytes| delimiter.feed(bytes))?;
        found.ok_or_else(|| self.source.refuse(0, Fault::UnclosedMarkup(kind)))
    }
}
