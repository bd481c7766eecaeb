//! What lies inside the root: text, CDATA sections, and references with the entities that they open.

use std::sync::Arc;

use super::Parser;
use crate::dtd::{Dtd, External, Meaning};
use crate::syntax::{Reference, find_near, is_name_byte};
use crate::{Defect, Error, Event, Fault, Sink};

const CDATA_START: &str = "<![CDATA[";
const CDATA_END: &str = "]]>";

impl<S: Sink> Parser<'_, '_, S> {
    /// Reads the element at the cursor with all that it holds.
    pub(super) fn element(&mut self) -> Result<(), Error> {
        // Holding the DTD here lets its entities be borrowed while the parser changes.
        let dtd = Arc::clone(&self.dtd);
        loop {
            match self.source.rest().as_bytes() {
                [] | [b'<'] => {
                    self.refill()?;
                    continue;
                }
                [b'<', b'/', ..] => self.end_tag()?,
                [b'<', b'!', ..] => self.comment_or_cdata()?,
                [b'<', b'?', ..] => self.instruction_len().and_then(|len| self.instruction(len))?,
                [b'<', ..] => self.start_tag()?,
                [b'&', ..] => self.reference(&dtd)?,
                [b']', ..] => self.bracket()?,
                text => self.verbatim(text_len(text))?,
            }
            if self.scope.depth() == 0 {
                return Ok(());
            }
        }
    }

    /// Finds more to read, in the file or after the entity that has ended.
    fn refill(&mut self) -> Result<(), Error> {
        if self.source.fill()? {
            return Ok(());
        }
        if !self.source.rest().is_empty() {
            return Err(self.source.refuse(0, Fault::UnclosedMarkup("tag")));
        }
        match self.entity_floors.pop() {
            Some(floor) if floor == self.scope.depth() => self.source.leave_entity(),
            Some(_) => return Err(self.malformed(0, "an entity opens an element that it does not close")),
            None => return Err(self.source.refuse(0, Fault::UnclosedElement(self.scope.innermost().to_owned()))),
        }
        Ok(())
    }

    /// Sends the next `len` bytes as text.
    #[inline(always)]
    fn verbatim(&mut self, len: usize) -> Result<(), Error> {
        let room = self.limits.text - self.text_len;
        self.lengthen_text(len, room)?;
        self.out.send(Event::Text(&self.source.rest()[..len]))?;
        self.source.advance(len);
        Ok(())
    }

    /// Sends `text` in place of the next `len` bytes.
    fn replace(&mut self, len: usize, text: &str) -> Result<(), Error> {
        self.lengthen_text(text.len(), 0)?;
        self.source.advance(len);
        if text.is_empty() { Ok(()) } else { self.out.send(Event::Text(text)) }
    }

    /// Counts `len` more bytes of the text node. If they are too many, the error points at `offset`.
    #[inline]
    fn lengthen_text(&mut self, len: usize, offset: usize) -> Result<(), Error> {
        self.text_len += len;
        if self.text_len > self.limits.text {
            return Err(self.source.refuse(offset, Fault::TextLimit(self.limits.text)));
        }
        Ok(())
    }

    fn bracket(&mut self) -> Result<(), Error> {
        if self.source.has(0, CDATA_END)? {
            self.tolerate(0, Defect::StrayCDataEnd)?;
        }
        self.verbatim(1)
    }

    fn comment_or_cdata(&mut self) -> Result<(), Error> {
        if self.source.has(0, "<!--")? {
            return self.comment();
        }
        if !self.source.has(0, CDATA_START)? {
            return Err(self.malformed(0, "expected <!-- or <![CDATA["));
        }
        let mut from = CDATA_START.len();
        let last = loop {
            let found = self.source.scan(from, |bytes| memchr::memchr(b'>', bytes))?;
            let last = found.ok_or_else(|| self.source.refuse(0, Fault::UnclosedMarkup("CDATA section")))?;
            if self.source.rest()[..=last].ends_with(CDATA_END) {
                break last;
            }
            from = last + 1;
        };
        let content = CDATA_START.len()..last + 1 - CDATA_END.len();
        self.lengthen_text(content.len(), 0)?;
        self.out.send(Event::CData(&self.source.rest()[content]))?;
        self.source.advance(last + 1);
        Ok(())
    }

    fn reference(&mut self, dtd: &Dtd) -> Result<(), Error> {
        self.load_reference()?;
        let (reference, len) = Reference::parse(self.source.rest());
        let name = match reference {
            Reference::Entity(name) => name,
            Reference::Character(c, defect) => {
                defect.map_or(Ok(()), |defect| self.tolerate(0, defect))?;
                return self.replace(len, c.encode_utf8(&mut [0; 4]));
            }
            Reference::Verbatim(defect) => return self.keep_as_written(len, defect),
        };
        match dtd.entity(name, self.entity_floors.len()).map_err(|fault| self.source.refuse(0, fault))? {
            Meaning::Builtin(text) => self.replace(len, text),
            Meaning::Plain(text) => self.spend(text.len()).and_then(|()| self.replace(len, text)),
            Meaning::Internal(text) => self.enter_entity(len, text),
            Meaning::External(external) => self.external_entity(name.to_owned(), external),
            Meaning::Unknown => self.keep_as_written(len, Defect::UnknownEntity(name.to_owned())),
        }
    }

    /// Brings the reference at the cursor wholly into the window, with the next if the two may be a surrogate pair.
    fn load_reference(&mut self) -> Result<(), Error> {
        let find_end = |bytes: &[u8]| bytes.iter().position(|&byte| !is_name_byte(byte) && byte != b'#');
        if let Some(last) = self.source.scan(1, find_end)?
            && self.source.rest().starts_with("&#")
            && self.source.has(last, ";&#")?
        {
            self.source.scan(last + 2, find_end)?;
        }
        Ok(())
    }

    fn keep_as_written(&mut self, len: usize, defect: Defect) -> Result<(), Error> {
        self.tolerate(0, defect)?;
        self.verbatim(len)
    }

    fn enter_entity(&mut self, len: usize, replacement: &str) -> Result<(), Error> {
        self.spend(replacement.len())?;
        self.entity_floors.push(self.scope.depth());
        self.source.enter_entity(len, replacement);
        Ok(())
    }

    fn external_entity(&mut self, name: String, external: &External) -> Result<(), Error> {
        let len = name.len() + 2;
        let text = match self.external_entities.get(&name) {
            Some(text) => text.clone(),
            None => {
                self.budget.reach(self.source.consumed());
                let read = self.files.resolve(external).map(|path| self.files.read(&path, &self.budget)).transpose()?;
                let (text, defect) = read.unzip();
                defect.flatten().map_or(Ok(()), |defect| self.tolerate(0, defect))?;
                self.external_entities.insert(name.clone(), text.clone());
                text
            }
        };
        match text {
            Some(text) => self.enter_entity(len, &text),
            None => self.keep_as_written(len, Defect::UnreadEntity { entity: name, system: external.system.clone() }),
        }
    }
}

/// The length of the text up to the next markup, reference or possible `]]>`.
#[inline]
fn text_len(bytes: &[u8]) -> usize {
    // Indentation and short fields end within these bytes; prose is worth the call.
    let (near, far) = bytes.split_at(bytes.len().min(32));
    find_near(near, *b"<&]", 0)
        .unwrap_or_else(|| near.len() + memchr::memchr3(b'<', b'&', b']', far).unwrap_or(far.len()))
}
