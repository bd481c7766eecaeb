//! References to characters and entities.

use super::{is_forbidden, name_len};
use crate::Defect;

/// What an `&` starts.
pub(crate) enum Reference<'a> {
    /// A character, perhaps one that XML does not allow to be written so.
    Character(char, Option<Defect>),
    /// The entity of this name.
    Entity(&'a str),
    /// Nothing valid, so the text stands for itself.
    Verbatim(Defect),
}

impl<'a> Reference<'a> {
    /// Parses the start of `text`, which is an `&`, and returns the length that was used.
    pub(crate) fn parse(text: &'a str) -> (Self, usize) {
        if let Some((code, len)) = number(text) {
            return match char::from_u32(code) {
                Some(c) => (Self::Character(c, is_forbidden(c).then_some(Defect::ControlCharacter(c))), len),
                None => match number(&text[len..]).and_then(|(low, more)| Some((join(code, low)?, more))) {
                    Some((c, more)) => (Self::Character(c, Some(Defect::SurrogatePair)), len + more),
                    None => (Self::Verbatim(Defect::NoSuchCharacter), len),
                },
            };
        }
        let (name, rest) = text[1..].split_at(name_len(&text[1..]));
        if name.is_empty() || !rest.starts_with(';') {
            return (Self::Verbatim(Defect::BareAmpersand), 1);
        }
        (Self::Entity(name), name.len() + 2)
    }

    pub(crate) fn defect(self) -> Option<Defect> {
        match self {
            Self::Character(_, defect) => defect,
            Self::Entity(_) => None,
            Self::Verbatim(defect) => Some(defect),
        }
    }
}

/// The number in the character reference that `text` starts with, and the reference's length.
fn number(text: &str) -> Option<(u32, usize)> {
    let body = text.strip_prefix("&#")?;
    let (radix, body) = body.strip_prefix('x').map_or((10, body), |hex| (16, hex));
    let (digits, rest) = body.split_at(body.find(|c: char| !c.is_digit(radix))?);
    if digits.is_empty() || !rest.starts_with(';') {
        return None;
    }
    // Only overflow can fail here, and the greatest number is no character either.
    Some((u32::from_str_radix(digits, radix).unwrap_or(u32::MAX), text.len() - rest.len() + 1))
}

/// The character that two UTF-16 surrogates stand for.
fn join(high: u32, low: u32) -> Option<char> {
    char::decode_utf16([u16::try_from(high).ok()?, u16::try_from(low).ok()?]).next()?.ok()
}
