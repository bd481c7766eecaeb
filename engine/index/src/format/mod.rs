//! The bytes of a segment.
//!
//! ```text
//! blocks and chunks   in the order in which they filled up
//!   text block        16 KiB of all elements' normalised text, LZ4
//!   markup block      16 KiB of the records that, with the text, give the XML again, LZ4
//!   chunk             the nodes that closed in one stretch of input, sorted by path:
//!                     a packed column for each `Column`, each path's distinct values, the cues to those,
//!                     and the words of the text with their postings
//! documents           their names
//! statistics          for each path
//! footer              paths, names, and where everything above lies
//! checksums           a CRC-32 for each 8 KiB page of all the above
//! trailer             footer's offset u64, checksums' offset u64, CRC-32 of checksums and offsets, version u32, magic
//! ```
//!
//! Nodes of one path never nest, so they close in document order, and a path's pieces in successive chunks are
//! simply its node list. A document of any size is therefore written without going back, and read without a seam.
//! Integers are little-endian or varints.

pub(crate) mod footer;
pub(crate) mod markup;
pub(crate) mod output;
pub(crate) mod packed;
pub(crate) mod pages;
pub(crate) mod statistics;
pub(crate) mod stream;
pub(crate) mod strings;
pub(crate) mod wire;

/// The version of segments and manifests.
pub(crate) const VERSION: u32 = 1;
const MAGIC: &[u8; 8] = b"coxmlseg";
const PAGE: usize = 1 << 13;

/// The longest text, in bytes, that an element has in its path's dictionary.
pub const SHORT: usize = 200;

/// What is kept for each node.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Column {
    /// Its parent's place among the segment's nodes of the parent path.
    Parent,
    /// Where its record starts in the markup. This orders all nodes of a segment.
    Markup,
    /// Where its text starts, perhaps with a space.
    TextStart,
    TextLength,
    /// The position after its last word. A word belongs to every element that it overlaps.
    WordEnd,
    WordCount,
    /// A [`code`].
    Value,
    /// Its prefix and namespace, as an index into the footer's names.
    Name,
}

impl Column {
    pub(crate) const COUNT: usize = Self::Name as usize + 1;
}

/// What [`Column::Value`] holds.
pub(crate) mod code {
    /// The node has no text.
    pub(crate) const EMPTY: u64 = 0;
    /// Its text is long or all its children's, and must be read from the text blocks.
    pub(crate) const UNLISTED: u64 = 1;
    /// The code of the first value in its piece's dictionary.
    pub(crate) const FIRST: u64 = 2;
}

/// Some bytes of a segment.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Extent {
    pub(crate) start: u64,
    pub(crate) length: u64,
}
