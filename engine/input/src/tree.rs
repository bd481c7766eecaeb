//! What the readers of tables and of JSON share: the text, the tree that they make of it, and its limits.

use crate::limits::Budget;
use crate::source::Source;
use crate::warning::Warnings;
use crate::{Defect, Error, Event, Fault, Limits, Name, Options, Sink, Warning};

/// A header or a key is written once and names any number of elements. What it has past this length counts as
/// expansion each time, so that a small file cannot ask for endless work.
const LONG_NAME: usize = 1024;

pub(crate) struct Tree<'a, S> {
    pub(crate) source: Source<'a>,
    pub(crate) limits: Limits,
    sink: &'a mut S,
    warnings: Warnings,
    budget: Budget,
    depth: usize,
}

impl<'a, S: Sink> Tree<'a, S> {
    /// Chooses the encoding, and opens the root.
    pub(crate) fn start(mut source: Source<'a>, root: &str, options: &Options, sink: &'a mut S) -> Result<Self, Error> {
        source.fill_at_top_level()?;
        let (limits, warnings) = (options.limits, Warnings::new(options.strict));
        let mut tree = Self { source, limits, sink, warnings, budget: Budget::new(&limits), depth: 0 };
        tree.open(root)?;
        Ok(tree)
    }

    /// Closes the root.
    pub(crate) fn finish(mut self) -> Result<Vec<Warning>, Error> {
        self.close()?;
        Ok(self.warnings.finish(self.source.into_warning()))
    }

    pub(crate) fn open(&mut self, name: &str) -> Result<(), Error> {
        if self.depth == self.limits.depth {
            return Err(self.refuse(Fault::DepthLimit(self.limits.depth)));
        }
        if name.len() > LONG_NAME {
            self.budget.reach(self.source.consumed());
            let spent = self.budget.spend(name.len() - LONG_NAME);
            spent.map_err(|_| self.refuse(Fault::NameLimit(self.limits.expansion)))?;
        }
        self.depth += 1;
        self.sink.event(Event::Start(Name { prefix: "", local: name, namespace: "" })).map_err(Error::Sink)
    }

    pub(crate) fn text(&mut self, text: &str) -> Result<(), Error> {
        if text.is_empty() { Ok(()) } else { self.sink.event(Event::Text(text)).map_err(Error::Sink) }
    }

    pub(crate) fn close(&mut self) -> Result<(), Error> {
        self.depth -= 1;
        self.sink.event(Event::End).map_err(Error::Sink)
    }

    /// Warns of a defect `offset` bytes after the cursor, or refuses it if the read is strict.
    pub(crate) fn tolerate(&mut self, offset: usize, defect: Defect) -> Result<(), Error> {
        self.warnings.note(defect, || self.source.locate(offset)).map_err(|fault| self.source.refuse(offset, fault))
    }

    /// The error for a fault at the cursor.
    pub(crate) fn refuse(&self, fault: Fault) -> Error {
        self.source.refuse(0, fault)
    }

    /// Refuses the value at the cursor if it has more bytes than a text may.
    pub(crate) fn check_text(&self, len: usize) -> Result<(), Error> {
        if len > self.limits.text { Err(self.refuse(Fault::TextLimit(self.limits.text))) } else { Ok(()) }
    }
}
