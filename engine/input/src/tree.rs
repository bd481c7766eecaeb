//! What the readers of tables, sheets and JSON share: the file, the tree that they make of it, and its limits.

use crate::limits::Budget;
use crate::source::Source;
use crate::warning::Warnings;
use crate::{Defect, Error, Event, Fault, Grid, Limits, Location, Name, Options, Sink, Warning};

/// A header or a key is written once and names any number of elements. What it has past this length counts as
/// expansion each time, so that a small file cannot ask for endless work.
const LONG_NAME: usize = 1024;

/// How far a reader has come in its file.
pub(crate) trait Place {
    /// The place `offset` bytes after the cursor.
    fn locate(&self, offset: usize) -> Location;
    /// The number of bytes that have been read.
    fn consumed(&self) -> u64;
}

impl Place for Source<'_> {
    fn locate(&self, offset: usize) -> Location {
        Source::locate(self, offset)
    }

    fn consumed(&self) -> u64 {
        Source::consumed(self)
    }
}

pub(crate) struct Tree<'a, S, P = Source<'a>> {
    pub(crate) source: P,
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
        let mut tree = Self::new(source, options, sink);
        tree.open(root)?;
        Ok(tree)
    }

    /// Closes the root.
    pub(crate) fn finish(mut self) -> Result<Vec<Warning>, Error> {
        self.close()?;
        Ok(self.warnings.finish(self.source.into_warning()))
    }
}

impl<'a, S: Sink, P: Place> Tree<'a, S, P> {
    /// A tree with no root yet.
    pub(crate) fn new(source: P, options: &Options, sink: &'a mut S) -> Self {
        let (limits, warnings) = (options.limits, Warnings::new(options.strict));
        Self { source, limits, sink, warnings, budget: Budget::new(&limits), depth: 0 }
    }

    /// The warnings so far. Each kind of defect may then be reported once more.
    pub(crate) fn take_warnings(&mut self) -> Vec<Warning> {
        self.warnings.take().finish(None)
    }

    /// Accounts for one more use of a text that the file holds once.
    pub(crate) fn repeat(&mut self, text: &str) -> Result<(), Error> {
        self.spend(text, Fault::SharedTextLimit)
    }

    fn spend(&mut self, repeated: &str, fault: fn(u64) -> Fault) -> Result<(), Error> {
        if repeated.len() <= LONG_NAME {
            return Ok(());
        }
        self.budget.reach(self.source.consumed());
        self.budget.spend(repeated.len() - LONG_NAME).map_err(|_| self.refuse(fault(self.limits.expansion)))
    }

    pub(crate) fn open(&mut self, name: &str) -> Result<(), Error> {
        if self.depth == self.limits.depth {
            return Err(self.refuse(Fault::DepthLimit(self.limits.depth)));
        }
        self.spend(name, Fault::NameLimit)?;
        self.depth += 1;
        self.sink.event(Event::Start(Name { prefix: "", local: name, namespace: "" })).map_err(Error::Sink)
    }

    pub(crate) fn text(&mut self, text: &str) -> Result<(), Error> {
        if text.is_empty() { Ok(()) } else { self.sink.event(Event::Text(text)).map_err(Error::Sink) }
    }

    pub(crate) fn grid(&mut self) -> Option<&mut dyn Grid> {
        self.sink.grid()
    }

    pub(crate) fn close(&mut self) -> Result<(), Error> {
        self.depth -= 1;
        self.sink.event(Event::End).map_err(Error::Sink)
    }

    /// Warns of a defect `offset` bytes after the cursor, or refuses it if the read is strict.
    pub(crate) fn tolerate(&mut self, offset: usize, defect: Defect) -> Result<(), Error> {
        let noted = self.warnings.note(defect, || self.source.locate(offset));
        noted.map_err(|fault| Error::Refused { location: self.source.locate(offset), fault })
    }

    /// The error for a fault at the cursor.
    pub(crate) fn refuse(&self, fault: Fault) -> Error {
        Error::Refused { location: self.source.locate(0), fault }
    }

    /// Refuses the value at the cursor if it has more bytes than a text may.
    pub(crate) fn check_text(&self, len: usize) -> Result<(), Error> {
        if len > self.limits.text { Err(self.refuse(Fault::TextLimit(self.limits.text))) } else { Ok(()) }
    }
}
