//! Indented XML, in which an element holds either text or elements.

use std::io::{self, Write};

use coxml_text::escape_xml;

pub(super) struct Tags<'a> {
    out: &'a mut dyn Write,
    depth: usize,
    /// Whether the last start tag still takes attributes.
    is_open: bool,
}

impl<'a> Tags<'a> {
    /// The prolog follows the XML declaration.
    pub(super) fn new(out: &'a mut dyn Write, prolog: &str) -> io::Result<Self> {
        write!(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{prolog}")?;
        Ok(Self { out, depth: 0, is_open: false })
    }

    pub(super) fn start(&mut self, name: &str) -> io::Result<()> {
        if std::mem::replace(&mut self.is_open, true) {
            self.out.write_all(b">\n")?;
        }
        self.indent()?;
        self.depth += 1;
        write!(self.out, "<{name}")
    }

    pub(super) fn attribute(&mut self, name: &str, value: &str) -> io::Result<()> {
        write!(self.out, " {name}=\"{}\"", escape_xml(value, true))
    }

    pub(super) fn end(&mut self, name: &str) -> io::Result<()> {
        self.depth -= 1;
        if std::mem::take(&mut self.is_open) {
            return self.out.write_all(b"/>\n");
        }
        self.indent()?;
        writeln!(self.out, "</{name}>")
    }

    /// A whole element with some text.
    pub(super) fn leaf(&mut self, name: &str, text: &str) -> io::Result<()> {
        self.start(name)?;
        (self.depth, self.is_open) = (self.depth - 1, false);
        writeln!(self.out, ">{}</{name}>", escape_xml(text, false))
    }

    /// A whole element with some attributes, and what a function puts in it.
    pub(super) fn element(
        &mut self,
        name: &str,
        attributes: &[(&str, &str)],
        fill: impl FnOnce(&mut Self) -> io::Result<()>,
    ) -> io::Result<()> {
        self.start(name)?;
        attributes.iter().try_for_each(|(name, value)| self.attribute(name, value))?;
        fill(self)?;
        self.end(name)
    }

    pub(super) fn empty(&mut self, name: &str, attributes: &[(&str, &str)]) -> io::Result<()> {
        self.element(name, attributes, |_| Ok(()))
    }

    fn indent(&mut self) -> io::Result<()> {
        (0..self.depth).try_for_each(|_| self.out.write_all(b"  "))
    }
}
