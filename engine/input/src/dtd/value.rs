//! Normalises attribute values, as section 3.3.3 of XML 1.0 says.

use super::{Dtd, Meaning};
use crate::limits::Budget;
use crate::syntax::Reference;
use crate::{Defect, Fault};

/// Whether [`normalize`] would leave the value as it is.
#[inline]
pub(crate) fn is_normal(raw: &str) -> bool {
    !raw.bytes().any(is_special)
}

/// Whether [`collapse`] would leave the value as it is.
pub(crate) fn is_collapsed(value: &str) -> bool {
    !value.contains(' ') || !(value.starts_with(' ') || value.ends_with(' ') || value.contains("  "))
}

/// Appends `raw` to `out`, with references resolved and each tab or line end as a space.
pub(crate) fn normalize(
    raw: &str,
    dtd: &Dtd,
    budget: &mut Budget,
    tolerate: &mut dyn FnMut(Defect) -> Result<(), Fault>,
    out: &mut String,
) -> Result<(), Fault> {
    let mut rest = raw;
    let mut suspended = Vec::new();
    loop {
        let plain = rest.bytes().position(is_special).unwrap_or(rest.len());
        out.push_str(&rest[..plain]);
        rest = &rest[plain..];
        match rest.as_bytes().first() {
            Some(b'&') => {}
            Some(b'<') => return Err(Fault::Syntax("an attribute value holds <, or its quote is not closed")),
            Some(_) => {
                out.push(' ');
                rest = &rest[1..];
                continue;
            }
            None => {
                let Some(outer) = suspended.pop() else { return Ok(()) };
                rest = outer;
                continue;
            }
        }
        let (reference, len) = Reference::parse(rest);
        let written;
        (written, rest) = rest.split_at(len);
        match reference {
            Reference::Character(c, defect) => {
                defect.map_or(Ok(()), &mut *tolerate)?;
                out.push(c);
            }
            Reference::Verbatim(defect) => {
                tolerate(defect)?;
                out.push_str(written);
            }
            Reference::Entity(name) => match dtd.entity(name, suspended.len())? {
                Meaning::Builtin(text) => out.push_str(text),
                Meaning::Plain(text) => {
                    budget.spend(text.len())?;
                    out.push_str(text);
                }
                Meaning::Internal(text) => {
                    budget.spend(text.len())?;
                    suspended.push(rest);
                    rest = text;
                }
                Meaning::External(_) => return Err(Fault::MisplacedEntity(name.to_owned())),
                Meaning::Unknown => {
                    tolerate(Defect::UnknownEntity(name.to_owned()))?;
                    out.push_str(written);
                }
            },
        }
    }
}

/// Appends `value` to `out` with no space at either end and none after another.
pub(crate) fn collapse(value: &str, out: &mut String) {
    for (index, word) in value.split(' ').filter(|word| !word.is_empty()).enumerate() {
        if index > 0 {
            out.push(' ');
        }
        out.push_str(word);
    }
}

#[inline]
fn is_special(byte: u8) -> bool {
    matches!(byte, b'&' | b'<' | b'\t' | b'\n' | b'\r')
}
