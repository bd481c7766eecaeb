//! The texts that a DTD is being read from: a subset, and the parameter entities that are open within it.

use std::path::Path;
use std::sync::Arc;

use super::{External, Flaw};

pub(super) struct Stack {
    top: Frame,
    below: Vec<Frame>,
}

pub(super) struct Frame {
    text: Arc<str>,
    cursor: usize,
    /// The file that references in the text start from.
    base: Arc<Path>,
    /// Whether the text is that of the file `base`, and not a value declared somewhere.
    is_file: bool,
    /// Whether the text is, or was reached from, a file other than the document.
    is_external: bool,
}

impl Frame {
    pub(super) fn internal_subset(text: &str, document: &Path) -> Self {
        Self { text: text.into(), cursor: 0, base: document.into(), is_file: false, is_external: false }
    }

    pub(super) fn file(text: Arc<str>, path: Arc<Path>) -> Self {
        Self { text, cursor: 0, base: path, is_file: true, is_external: true }
    }
}

impl Stack {
    pub(super) fn new(subset: Frame) -> Self {
        Self { top: subset, below: Vec::new() }
    }

    /// What is left of the innermost text.
    pub(super) fn rest(&self) -> &str {
        &self.top.text[self.top.cursor..]
    }

    pub(super) fn advance(&mut self, len: usize) {
        self.top.cursor += len;
    }

    /// The number of open entities.
    pub(super) fn depth(&self) -> usize {
        self.below.len()
    }

    /// A system identifier that is written at the cursor.
    pub(super) fn external(&self, system: &str) -> External {
        External { system: system.to_owned(), base: Arc::clone(&self.top.base), from_dtd: self.top.is_external }
    }

    pub(super) fn is_external(&self) -> bool {
        self.top.is_external
    }

    pub(super) fn push(&mut self, frame: Frame) {
        self.below.push(std::mem::replace(&mut self.top, frame));
    }

    /// Opens a text that inherits its place from the one that refers to it.
    pub(super) fn push_value(&mut self, text: Arc<str>) {
        let base = Arc::clone(&self.top.base);
        self.push(Frame { text, cursor: 0, base, is_file: false, is_external: self.top.is_external });
    }

    /// Closes the innermost entity. Returns false if none is open.
    pub(super) fn pop(&mut self) -> bool {
        self.below.pop().map(|frame| self.top = frame).is_some()
    }

    /// Describes a flaw at the cursor.
    pub(super) fn flaw(&self, cause: &str) -> Flaw {
        let subset = self.below.first().unwrap_or(&self.top);
        let cause = match self.below.iter().chain([&self.top]).rfind(|frame| frame.is_file) {
            Some(file) => {
                let line = 1 + file.text[..file.cursor].matches('\n').count();
                format!("{cause} (line {line} of {})", file.base.file_name().unwrap_or_default().display())
            }
            None => cause.to_owned(),
        };
        Flaw { offset: (!subset.is_file).then_some(subset.cursor), cause }
    }
}
