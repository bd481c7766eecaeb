//! The records that, with the normalised text and the dictionaries, give a document's elements again.
//!
//! Each starts with a varint: an operand times 8, plus its kind. What follows is varints and measured strings.

use super::wire::Put;

/// The operand is the path; the name follows.
pub(crate) const START: u64 = 0;
/// The operand is the path; the name follows. The value is in the path's dictionary.
pub(crate) const ATTRIBUTE: u64 = 1;
/// The same, then the value as written, which normalising changed.
pub(crate) const RAW_ATTRIBUTE: u64 = 2;
pub(crate) const END: u64 = 3;
/// The operand is how many bytes of the normalised text come here.
pub(crate) const TEXT: u64 = 4;
/// The same, then the text as written, which normalising changed.
pub(crate) const RAW_TEXT: u64 = 5;
/// A comment or a processing instruction follows, with its delimiters.
pub(crate) const VERBATIM: u64 = 6;
/// A prefix and its namespace follow.
pub(crate) const NAMESPACE: u64 = 7;

#[inline]
pub(crate) fn put(markup: &mut Vec<u8>, kind: u64, operand: u64) {
    markup.number(operand << 3 | kind);
}

/// A record's kind and operand.
pub(crate) fn split(head: u64) -> (u64, u64) {
    (head & 7, head >> 3)
}
