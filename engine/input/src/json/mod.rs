//! Turns JSON and JSON Lines into events: an element for each key, repeated for each item if its value is an array.
//!
//! serde_json is not used, because it recurses, respells numbers, and keeps only the last of a repeated key.

mod lookahead;
mod token;

use std::rc::Rc;

use coxml_text::xml_name;

pub(crate) use self::lookahead::is_evident;
use crate::tree::Tree;
use crate::{Defect, Error, Fault, Sink};

/// The name of a value that has no key of its own.
const ITEM: &str = "item";

/// A file's only value is the root, but each of several is an item. That must be settled before the first event, by
/// looking this far for a second value.
const LOOKAHEAD: usize = 4 << 20;

/// Reads the values into the root. `is_lines` says that the file's name promises JSON Lines.
pub(crate) fn read<S: Sink>(tree: &mut Tree<S>, is_lines: bool) -> Result<(), Error> {
    let mut parser = Parser { tree, open: Vec::new(), value: String::new(), item: ITEM.into() };
    let Some(first) = parser.peek()? else {
        return if is_lines { Ok(()) } else { Err(parser.tree.refuse(Fault::Empty)) };
    };
    // An array that is all there is holds the items, whatever the file is called.
    let has_items = is_lines && first != b'[' || {
        let text = parser.tree.source.peek(LOOKAHEAD)?;
        lookahead::has_several_values(&text[..text.floor_char_boundary(LOOKAHEAD)])
            || is_lines && text.len() >= LOOKAHEAD
    };
    if has_items {
        while parser.peek()?.is_some() {
            parser.whole_value(Place::Item(Rc::clone(&parser.item)))?;
        }
        return Ok(());
    }
    parser.whole_value(Place::Root)?;
    match parser.peek()? {
        None => Ok(()),
        Some(_) => Err(parser.malformed("more follows the first value, past the limit of 4 MiB for looking ahead; if these are JSON Lines, name the file .jsonl")),
    }
}

/// Where a value stands, with the name that it gets there.
enum Place {
    /// Its element is open already.
    Root,
    Member(Rc<str>),
    Item(Rc<str>),
}

/// An object or an array that is open.
struct Open {
    /// The name of an array's items. An object has none.
    items: Option<Rc<str>>,
    /// Whether an element closes with it.
    has_element: bool,
    is_empty: bool,
}

struct Parser<'t, 'a, S> {
    tree: &'t mut Tree<'a, S>,
    /// At least every other one has an element, so the limit on depth bounds them.
    open: Vec<Open>,
    /// What the current string or word holds.
    value: String,
    item: Rc<str>,
}

impl<S: Sink> Parser<'_, '_, S> {
    /// Reads a value with all that it holds.
    fn whole_value(&mut self, place: Place) -> Result<(), Error> {
        self.value(place)?;
        while let Some(open) = self.open.last_mut() {
            let (items, is_first) = (open.items.clone(), std::mem::take(&mut open.is_empty));
            if !self.has_next(items.is_some(), is_first)? {
                self.close()?;
                continue;
            }
            let place = match items {
                Some(name) => Place::Item(name),
                None => Place::Member(self.key()?),
            };
            self.value(place)?;
        }
        Ok(())
    }

    /// Reads a scalar, or opens an object or an array.
    fn value(&mut self, place: Place) -> Result<(), Error> {
        let first = self.next()?;
        let (name, items) = match (&place, first) {
            (Place::Member(key), b'[') => (None, key),
            (Place::Member(name) | Place::Item(name), _) => (Some(name), &self.item),
            (Place::Root, _) => (None, &self.item),
        };
        if let b'{' | b'[' = first {
            let items = (first == b'[').then(|| Rc::clone(items));
            name.map_or(Ok(()), |name| self.tree.open(name))?;
            self.open.push(Open { items, has_element: name.is_some(), is_empty: true });
            self.tree.source.advance(1);
            return Ok(());
        }
        let len = if first == b'"' { self.string()? } else { self.word()? };
        if first == b'"' || self.value != "null" {
            self.tree.check_text(self.value.len())?;
            name.map_or(Ok(()), |name| self.tree.open(name))?;
            self.tree.text(&self.value)?;
            name.map_or(Ok(()), |_| self.tree.close())?;
        }
        self.tree.source.advance(len);
        Ok(())
    }

    /// Moves to the next member or item, or else to the closing bracket.
    fn has_next(&mut self, in_array: bool, is_first: bool) -> Result<bool, Error> {
        let (end, expected) = if in_array { (b']', "expected , or ]") } else { (b'}', "expected , or }") };
        match self.next()? {
            next if next == end => return Ok(false),
            _ if is_first => return Ok(true),
            b',' => self.tree.source.advance(1),
            _ => return Err(self.malformed(expected)),
        }
        if self.next()? == end {
            self.tree.tolerate(0, Defect::NotJson("a comma before a closing bracket"))?;
            return Ok(false);
        }
        Ok(true)
    }

    fn close(&mut self) -> Result<(), Error> {
        self.tree.source.advance(1);
        if self.open.pop().is_some_and(|open| open.has_element) { self.tree.close() } else { Ok(()) }
    }

    /// Reads a key and its colon.
    fn key(&mut self) -> Result<Rc<str>, Error> {
        if self.next()? != b'"' {
            return Err(self.malformed("expected a key in double quotes"));
        }
        let len = self.string()?;
        self.tree.source.advance(len);
        if self.next()? != b':' {
            return Err(self.malformed("expected : after the key"));
        }
        self.tree.source.advance(1);
        Ok(xml_name(&self.value).into())
    }

    /// Like [`Self::peek`], where the file may not end.
    fn next(&mut self) -> Result<u8, Error> {
        self.peek()?.ok_or_else(|| self.cut_short())
    }

    fn cut_short(&self) -> Error {
        let in_array = self.open.last().is_some_and(|open| open.items.is_some());
        self.tree.refuse(Fault::UnclosedValue(if in_array { "an array" } else { "an object" }))
    }

    fn malformed(&self, cause: &'static str) -> Error {
        self.tree.refuse(Fault::Syntax(cause))
    }
}
