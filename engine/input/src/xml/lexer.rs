//! Splits a start tag into its attributes, in one pass and with no other effect, so that it can be tried again.

use std::ops::Range;

use crate::syntax::{Cursor, Parsed, find_near, simple_name_len};

/// An attribute as written, by its offsets in the tag.
pub(super) struct Written {
    pub(super) name: Range<usize>,
    /// Without the quotes.
    pub(super) value: Range<usize>,
    /// True only if the value has no reference, tab, line end or `<`, and so means what it says.
    pub(super) is_plain: bool,
}

/// Splits a tag that has simple names, plain values, single spaces and no `xmlns`. Returns the offsets just after its
/// name and its `>`.
#[inline(always)]
pub(super) fn simple_tag(bytes: &[u8], found: &mut Vec<Written>) -> Option<(usize, usize)> {
    found.clear();
    let name_end = 1 + simple_name_len(bytes.get(1..)?)?;
    let mut at = name_end;
    loop {
        let end = |len| Some((name_end, at + len));
        let start = match bytes.get(at..)? {
            [b'>', ..] => return end(1),
            [b'/', b'>', ..] => return end(2),
            [b' ', b'/', b'>', ..] => return end(3),
            [b' ', rest @ ..] if !rest.starts_with(b"xmlns") => at + 1,
            _ => return None,
        };
        let name = start..start + simple_name_len(&bytes[start..])?;
        let value = name.end + 2..name.end + 2 + plain_value_len(&bytes[name.end..])?;
        at = value.end + 1;
        found.push(Written { name, value, is_plain: true });
    }
}

/// Moves the cursor from the end of an element's name to the end of its tag, and lists the attributes on the way.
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
        let (len, is_plain) = match plain_value_len(cursor.rest().as_bytes()) {
            Some(len) => (cursor.take(len + 3).len() - 3, true),
            None => (cursor.assignment()?.len(), false),
        };
        let end = cursor.offset() - 1;
        found.push(Written { name, value: end - len..end, is_plain });
    }
}

/// The length of the value in `="value"`, if it is written just so and is plain.
#[inline(always)]
fn plain_value_len(bytes: &[u8]) -> Option<usize> {
    let [b'=', quote @ (b'"' | b'\''), inside @ ..] = bytes else { return None };
    find_near(inside, [*quote, b'&', b'<'], b' ').filter(|&len| inside[len] == *quote)
}
