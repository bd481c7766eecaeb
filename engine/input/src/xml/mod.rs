//! Turns the text of a file into events.
//!
//! quick-xml's incremental parsers find the end of each comment and processing instruction, and of each start tag that
//! the window cuts. Its `Reader` is not used: it copies each token, holds a whole text node at once, and cannot change
//! its encoding between documents or go on inside an entity.

mod attributes;
mod content;
mod doctype;
mod document;
mod lexer;
mod markup;
mod scope;
mod start;

use std::sync::Arc;

use hashbrown::HashMap;

use self::attributes::Attributes;
use self::scope::Scope;
use crate::dtd::{Cache, Dtd, Files};
use crate::limits::Budget;
use crate::source::Source;
use crate::warning::Warnings;
use crate::{Defect, Error, Event, Fault, Limits, Sink, Warning};

/// Reads every document in `source`.
pub(crate) fn read<S: Sink>(source: Source, files: &Files, dtds: &Cache, sink: &mut S) -> Result<Vec<Warning>, Error> {
    let options = files.options;
    let mut parser = Parser {
        source,
        out: Output(sink),
        files,
        dtds,
        limits: options.limits,
        warnings: Warnings::new(options.strict),
        budget: Budget::new(&options.limits),
        dtd: Arc::default(),
        external_entities: HashMap::new(),
        scope: Scope::default(),
        written: Vec::new(),
        attributes: Attributes::default(),
        entity_floors: Vec::new(),
        text_len: 0,
    };
    parser.documents()?;
    Ok(parser.warnings.finish(parser.source.into_warning()))
}

/// The state of one read. Each method that reads a construct starts with the cursor on it and leaves it just after.
struct Parser<'a, 's, S> {
    source: Source<'s>,
    out: Output<'a, S>,
    files: &'a Files<'a>,
    dtds: &'a Cache,
    limits: Limits,
    warnings: Warnings,
    budget: Budget,
    dtd: Arc<Dtd>,
    /// The text of each external entity of `dtd` that was used, or `None` if it is out of reach.
    external_entities: HashMap<String, Option<Arc<str>>>,
    scope: Scope,
    /// The attributes of the current start tag, as written and as they are meant.
    written: Vec<lexer::Written>,
    attributes: Attributes,
    /// For each open entity, the number of elements that were open at its start, which it may not close.
    entity_floors: Vec<usize>,
    /// The bytes of text since the last tag.
    text_len: usize,
}

impl<S> Parser<'_, '_, S> {
    /// Warns of a defect `offset` bytes after the cursor, or refuses it if the read is strict.
    fn tolerate(&mut self, offset: usize, defect: Defect) -> Result<(), Error> {
        self.warnings.note(defect, || self.source.locate(offset)).map_err(|fault| self.source.refuse(offset, fault))
    }

    fn malformed(&self, offset: usize, cause: &'static str) -> Error {
        self.source.refuse(offset, Fault::Syntax(cause))
    }

    /// Counts bytes that the file makes the reader handle beyond its own.
    fn spend(&mut self, bytes: usize) -> Result<(), Error> {
        self.budget.reach(self.source.consumed());
        self.budget.spend(bytes).map_err(|fault| self.source.refuse(0, fault))
    }
}

struct Output<'a, S>(&'a mut S);

impl<S: Sink> Output<'_, S> {
    #[inline(always)]
    fn send(&mut self, event: Event) -> Result<(), Error> {
        self.0.event(event).map_err(Error::Sink)
    }
}
