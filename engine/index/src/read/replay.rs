//! Reads an element's markup again, record by record.

use std::borrow::Cow;
use std::rc::Rc;

use coxml_relax::PathId;
use coxml_text::normalize;
use hashbrown::HashMap;

use super::text::{Stream, TextReader};
use crate::error::{Error, Result};
use crate::format::packed::Rows;
use crate::format::stream::BLOCK;
use crate::format::{Column, code, markup};
use crate::store::Piece;

/// A prefix and its namespace.
pub(crate) type Qualifier<'a> = &'a (String, String);

pub(crate) enum Item<'a> {
    Start(PathId, Qualifier<'a>),
    Namespace(String, String),
    /// [`Replay::value`] gives the value.
    Attribute(PathId, Qualifier<'a>, Stored),
    /// As written.
    Text(String),
    /// A comment or a processing instruction, with its delimiters.
    Verbatim(String),
    End,
}

/// Where an attribute's value is.
pub(crate) enum Stored {
    Here(String),
    /// In the dictionary, for the node whose record starts at this offset.
    Listed(u64),
}

/// An attribute among those of its piece.
struct Attribute<'a> {
    piece: &'a Piece,
    offsets: Rows<'a>,
    codes: Rows<'a>,
    row: usize,
}

impl Attribute<'_> {
    fn is_at(&self, offset: u64) -> bool {
        self.row < self.offsets.len() && self.offsets.get(self.row) == offset
    }
}

pub(crate) struct Replay<'r, 'a> {
    reader: &'r mut TextReader<'a>,
    segment: usize,
    markup: u64,
    text: u64,
    block: (usize, Rc<Vec<u8>>),
    /// `None` until the element has started.
    depth: Option<usize>,
    /// Where the markup ends, if it is that of a document, which may have several roots.
    end: Option<u64>,
    /// The latest of each path. The next mostly follows it.
    attributes: HashMap<PathId, Attribute<'a>>,
}

impl<'r, 'a> Replay<'r, 'a> {
    pub(crate) fn new(reader: &'r mut TextReader<'a>, path: PathId, node: u32) -> Result<Self> {
        let piece = reader.store.locate(path, node)?;
        let (markup, text) =
            (reader.store.cell(&piece, Column::Markup)?, reader.store.cell(&piece, Column::TextStart)?);
        let block = (usize::MAX, Rc::default());
        Ok(Self {
            reader,
            segment: piece.segment,
            markup,
            text,
            block,
            depth: None,
            end: None,
            attributes: HashMap::new(),
        })
    }

    pub(super) fn document(reader: &'r mut TextReader<'a>, document: u32) -> Result<Self> {
        let store = reader.store;
        let (segment, next) = (store.segment_of(document), document.saturating_add(1));
        let end = if store.documents_of(segment).contains(&next) {
            store.cell(&store.locate(PathId::TOP, next)?, Column::Markup)?
        } else {
            let last = store.segments[segment].footer.markup.len().saturating_sub(1);
            (last * BLOCK + reader.block(segment, Stream::Markup, last)?.len()) as u64
        };
        Ok(Self { end: Some(end), ..Self::new(reader, PathId::TOP, document)? })
    }

    /// Where it is in the markup and in the text.
    pub(super) fn offsets(&self) -> [u64; 2] {
        [self.markup, self.text]
    }

    /// Goes on from the [`Self::offsets`] of an earlier replay of the same document.
    pub(super) fn skip_to(&mut self, [markup, text]: [u64; 2]) -> Result<()> {
        let is_within = self.end.is_some_and(|end| (self.markup..=end).contains(&markup)) && self.text <= text;
        is_within.then(|| (self.markup, self.text) = (markup, text)).ok_or(Error::NoSuchNode)
    }

    /// How many elements are open.
    pub(crate) fn depth(&self) -> usize {
        self.depth.unwrap_or(0)
    }

    /// The next item, up to the end of the element or the document.
    pub(crate) fn next(&mut self) -> Result<Option<Item<'a>>> {
        if self.end.map_or(self.depth == Some(0), |end| self.markup >= end) {
            return Ok(None);
        }
        let offset = self.markup;
        let (kind, operand) = markup::split(self.number()?);
        Ok(Some(match kind {
            markup::START => {
                self.depth = Some(self.depth() + 1);
                Item::Start(self.path(operand)?, self.qualifier()?)
            }
            markup::ATTRIBUTE => Item::Attribute(self.attribute(operand)?, self.qualifier()?, Stored::Listed(offset)),
            markup::RAW_ATTRIBUTE => {
                Item::Attribute(self.attribute(operand)?, self.qualifier()?, Stored::Here(self.string()?))
            }
            markup::TEXT | markup::RAW_TEXT => {
                let range = self.text..self.text.saturating_add(operand);
                self.text = range.end;
                Item::Text(if kind == markup::TEXT { self.read(Stream::Text, range)? } else { self.string()? })
            }
            markup::VERBATIM => Item::Verbatim(self.string()?),
            markup::NAMESPACE => Item::Namespace(self.string()?, self.string()?),
            _ => {
                self.depth = Some(self.depth().saturating_sub(1));
                Item::End
            }
        }))
    }

    fn attribute(&self, number: u64) -> Result<PathId> {
        let path = self.path(number)?;
        if self.reader.store.paths.is_attribute(path) { Ok(path) } else { Err(self.reader.damaged(self.segment)) }
    }

    /// An attribute's value, as written.
    pub(crate) fn value(&mut self, path: PathId, stored: Stored) -> Result<Cow<'a, str>> {
        let (store, offset) = match stored {
            Stored::Here(value) => return Ok(value.into()),
            Stored::Listed(offset) => (self.reader.store, offset),
        };
        let next = self.attributes.remove(&path).map(|last| Attribute { row: last.row + 1, ..last });
        let found = next.filter(|next| next.is_at(offset)).map_or_else(|| self.find(path, offset), Ok)?;
        let value = found
            .codes
            .get(found.row)
            .checked_sub(code::FIRST)
            .map_or(Ok(""), |entry| store.listed(found.piece, entry))?;
        self.attributes.insert(path, found);
        Ok(value.into())
    }

    fn find(&self, path: PathId, offset: u64) -> Result<Attribute<'a>> {
        let store = self.reader.store;
        let pieces = store.pieces(path);
        let here = &pieces[pieces.partition_point(|piece| piece.segment < self.segment)..];
        let here = &here[..here.partition_point(|piece| piece.segment == self.segment)];
        // A piece that cannot be read fails again below, or else hides the node, which is damage too.
        let before = here.partition_point(|piece| store.cell(piece, Column::Markup).is_ok_and(|first| first <= offset));
        let piece = here[..before].last().ok_or_else(|| self.reader.damaged(self.segment))?;
        let (offsets, codes) = (store.column(piece, Column::Markup)?, store.column(piece, Column::Value)?);
        let found = Attribute { piece, row: offsets.seek(0, offset), offsets, codes };
        found.is_at(offset).then_some(found).ok_or_else(|| self.reader.damaged(self.segment))
    }

    fn path(&self, number: u64) -> Result<PathId> {
        let paths = &self.reader.store.segments[self.segment].paths;
        paths.get(number as usize).copied().ok_or_else(|| self.reader.damaged(self.segment))
    }

    fn qualifier(&mut self) -> Result<Qualifier<'a>> {
        let names = &self.reader.store.segments[self.segment].footer.names;
        names.get(self.number()? as usize).ok_or_else(|| self.reader.damaged(self.segment))
    }

    fn string(&mut self) -> Result<String> {
        let length = self.number()?;
        let range = self.markup..self.markup.saturating_add(length);
        self.markup = range.end;
        self.read(Stream::Markup, range)
    }

    fn read(&mut self, stream: Stream, range: std::ops::Range<u64>) -> Result<String> {
        String::from_utf8(self.reader.bytes(self.segment, stream, range)?)
            .map_err(|_| self.reader.damaged(self.segment))
    }

    fn number(&mut self) -> Result<u64> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let (block, at) = (self.markup as usize / BLOCK, self.markup as usize % BLOCK);
            if self.block.0 != block {
                self.block = (block, self.reader.block(self.segment, Stream::Markup, block)?);
            }
            let Some(&byte) = self.block.1.get(at) else { break };
            self.markup += 1;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(number);
            }
        }
        Err(self.reader.damaged(self.segment))
    }
}

impl TextReader<'_> {
    /// An element's `text()` nodes that are not blank, normalised. A comment does not cut one.
    pub(crate) fn own_texts(&mut self, path: PathId, node: u32) -> Result<Vec<String>> {
        let (mut replay, mut texts, mut run) = (Replay::new(self, path, node)?, Vec::new(), String::new());
        while let Some(item) = replay.next()? {
            match item {
                Item::Text(text) if replay.depth() == 1 => run.push_str(&text),
                Item::Start(..) | Item::End if !run.is_empty() => {
                    texts.extend(Some(normalize(&run).into_owned()).filter(|text| !text.is_empty()));
                    run.clear();
                }
                _ => {}
            }
        }
        Ok(texts)
    }

    /// An element's text, with a space wherever a tag parts two fields. If it has none, its attributes.
    pub(super) fn readable(&mut self, path: PathId, node: u32) -> Result<String> {
        let paths = &self.store.paths;
        let (mut replay, mut text, mut attributes) = (Replay::new(self, path, node)?, String::new(), Vec::new());
        // For each element whether it has text of its own; the open ones; and each tag's place and element.
        let (mut has_text, mut open, mut tags) = (Vec::new(), Vec::new(), Vec::new());
        while let Some(item) = replay.next()? {
            match item {
                Item::Start(..) => {
                    tags.extend(open.last().map(|&around| (text.len(), around)));
                    open.push(has_text.len());
                    has_text.push(false);
                }
                Item::Attribute(path, _, stored) if open.len() == 1 => {
                    attributes.push(format!("{}=\"{}\"", &paths.label(path)[1..], replay.value(path, stored)?));
                }
                Item::End => _ = open.pop(),
                Item::Text(more) => {
                    open.last().into_iter().for_each(|&around| has_text[around] |= !more.trim().is_empty());
                    text.push_str(&more);
                }
                _ => {}
            }
        }
        if text.trim().is_empty() {
            return Ok(normalize(&attributes.join(" ")).into_owned());
        }
        let cuts = tags.into_iter().filter(|&(_, around)| !has_text[around]).map(|(at, _)| at).chain([text.len()]);
        let fields = cuts.scan(0, |start, end| Some(&text[std::mem::replace(start, end)..end]));
        Ok(normalize(&fields.collect::<Vec<_>>().join(" ")).into_owned())
    }
}
