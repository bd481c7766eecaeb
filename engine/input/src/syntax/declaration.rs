//! The XML declaration.

use super::{Cursor, is_space};

/// If `text` starts with an XML declaration, the part between its `<?xml` and `?>`, and what follows.
pub(crate) fn split(text: &str) -> Option<(&str, &str)> {
    text.strip_prefix("<?xml").filter(|rest| rest.starts_with(|c| is_space(c) || c == '?'))?.split_once("?>")
}

/// The encoding that a declaration names. A flaw elsewhere in it does not hide the label.
pub(crate) fn encoding(declaration: &str) -> Option<&str> {
    Cursor::new(declaration.split_once("encoding")?.1).assignment().ok()
}

/// Whether the declaration of a document has the right fields in the right order.
pub(crate) fn is_well_formed(declaration: &str) -> bool {
    let mut cursor = Cursor::new(declaration);
    let mut field = |name: &str| {
        let mut ahead = Cursor::new(cursor.rest());
        let value = (ahead.eat_space() && ahead.eat(name)).then(|| ahead.assignment().ok())??;
        cursor = ahead;
        Some(value)
    };
    field("version").is_some_and(is_version)
        && field("encoding").is_none_or(is_label)
        && field("standalone").is_none_or(|value| matches!(value, "yes" | "no"))
        && cursor.end().is_ok()
}

fn is_version(value: &str) -> bool {
    value.strip_prefix("1.").is_some_and(|minor| !minor.is_empty() && minor.bytes().all(|byte| byte.is_ascii_digit()))
}

fn is_label(value: &str) -> bool {
    value.starts_with(|c: char| c.is_ascii_alphabetic())
        && value.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte))
}
