//! The small productions of XML 1.0 (fifth edition) that documents and DTDs share, as functions of a string.

mod chars;
mod cursor;
pub(crate) mod declaration;
mod html;
mod reference;
mod search;

pub(crate) use chars::{is_forbidden, is_name_byte, is_space, name_len, token_len};
pub(crate) use cursor::{Cursor, Parsed};
pub(crate) use html::html_entity;
pub(crate) use reference::Reference;
pub(crate) use search::{find_near, simple_name_len};

/// Splits the text between `<?` and `?>` into a target and its data.
pub(crate) fn instruction(text: &str) -> Parsed<(&str, &str)> {
    let mut cursor = Cursor::new(text);
    let target = cursor.name().map_err(|_| "expected a name after <?")?;
    if target.eq_ignore_ascii_case("xml") {
        return Err("an XML declaration can only start a document, and only as <?xml");
    }
    if !cursor.rest().is_empty() {
        cursor.space()?;
    }
    Ok((target, cursor.rest()))
}

/// Whether the text between `<!--` and `-->` has hyphens where XML allows none.
pub(crate) fn has_stray_hyphens(comment: &str) -> bool {
    comment.contains("--") || comment.ends_with('-')
}
