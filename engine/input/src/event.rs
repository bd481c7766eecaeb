//! What a read delivers.

use std::{fmt, io};

use crate::{Consulted, Doctype};

/// The name of an element or an attribute.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name<'a> {
    /// The part before the colon, or `""`.
    pub prefix: &'a str,
    /// The part after the colon, or the whole name.
    pub local: &'a str,
    /// The namespace's URI, or `""`.
    pub namespace: &'a str,
}

/// Shows the name as it was written.
impl fmt::Display for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.prefix {
            "" => f.write_str(self.local),
            prefix => write!(f, "{prefix}:{}", self.local),
        }
    }
}

/// An attribute other than a namespace declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Attribute<'a> {
    /// Its name. Without a prefix it is in no namespace.
    pub name: Name<'a>,
    /// Its value, with references resolved and white space normalised as its declared type asks.
    pub value: &'a str,
    /// Whether the DTD supplied it.
    pub defaulted: bool,
}

/// One step through a file, in document order. Every line ends in a single line feed.
#[derive(Clone, Copy, Debug)]
pub enum Event<'a> {
    /// The text between `<?xml` and `?>`.
    Declaration(&'a str),
    /// The document type declaration, as written and parsed.
    Doctype(&'a Doctype),
    /// An element opens. Its `Namespace` events follow, then its `Attribute` events, then its content.
    Start(Name<'a>),
    /// An `xmlns` declaration, which never comes as an `Attribute`.
    Namespace {
        /// The prefix that is bound, or `""` for the default namespace.
        prefix: &'a str,
        /// The namespace, or `""` to undo an outer binding.
        uri: &'a str,
    },
    /// An attribute of the element that just opened.
    Attribute(Attribute<'a>),
    /// Text inside an element, with references resolved. One run may come as several events; none is empty.
    Text(&'a str),
    /// The content of a CDATA section.
    CData(&'a str),
    /// The text between `<!--` and `-->`.
    Comment(&'a str),
    /// A processing instruction.
    Instruction {
        /// The name that follows `<?`.
        target: &'a str,
        /// The rest, without the white space that follows the target.
        data: &'a str,
    },
    /// The innermost open element closes. An empty element has this event too.
    End,
    /// White space outside the root. One run may come as several events.
    Space(&'a str),
}

/// Receives the events of a read.
pub trait Sink {
    /// Takes the next event. An error stops the read and comes back as [`Error::Sink`](crate::Error::Sink).
    fn event(&mut self, event: Event<'_>) -> io::Result<()>;

    /// Whether it has a use for the attributes of the element that has just opened. It may get them in any case.
    fn wants_attributes(&self) -> bool {
        true
    }

    /// Learns, when a read of XML has ended in any way, which other files its events depend on.
    fn consulted(&mut self, _files: Vec<Consulted>) {}

    /// Where a table's cells go, if they are wanted as written. A `row` then has no content among the events.
    fn grid(&mut self) -> Option<&mut dyn Grid> {
        None
    }
}

/// Receives a table with no name repaired, and no number or date rewritten.
pub trait Grid {
    /// A table begins. A column that the header does not name has an empty label.
    fn header(&mut self, sheet: Option<&str>, labels: &[String]);

    /// Takes a cell of the open row that is not empty. It may lie beyond the header.
    fn cell(&mut self, column: usize, text: &str);
}
