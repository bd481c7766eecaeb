//! Splits a start tag into its attributes, in one pass and with no other effect, so that it can be tried again.

use std::ops::Range;

use crate::syntax::{Cursor, Parsed, find_near};

/// An attribute as written, by its offsets in the tag.
pub(super) struct Written {
    pub(super) name: Range<usize>,
    /// Without the quotes.
    pub(super) value: Range<usize>,
    /// True only if the value has no reference, tab, line end or `<`, and so means what it says.
    pub(super) is_plain: bool,
}

/// Moves the cursor from the end of an element's name to the end of its tag, and lists the attributes on the way.
#[inline]
pub(super) fn attributes(cursor: &mut Cursor, found: &mut Vec<Written>) -> Parsed<()> {
    found.clear();
    loop {
        let is_spaced = cursor.eat_space();
        if cursor.eat(">") || cursor.eat("/>") {
            return Ok(());
        }
        if !is_spaced {
            return Err("expected white space, > or />");
        }
        let start = cursor.offset();
        cursor.name().map_err(|_| "expected an attribute, > or />")?;
        let name = start..cursor.offset();
        let (len, is_plain) = match plain_assignment(cursor) {
            Some(len) => (len, true),
            None => (cursor.assignment()?.len(), false),
        };
        let end = cursor.offset() - 1;
        found.push(Written { name, value: end - len..end, is_plain });
    }
}

/// Takes `="value"` if it is written just so and the value is plain, as nearly all are. Returns the value's length.
#[inline]
fn plain_assignment(cursor: &mut Cursor) -> Option<usize> {
    let [b'=', quote @ (b'"' | b'\''), inside @ ..] = cursor.rest().as_bytes() else { return None };
    let len = find_near(inside, [*quote, b'&', b'<'], b' ').filter(|&len| inside[len] == *quote)?;
    cursor.take(len + 3);
    Some(len)
}
