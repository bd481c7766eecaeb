//! The type of XML Schema that fits all of a column's values, and how they are spelt in it.

use std::borrow::Cow;

use coxml_sql::snapshot::{Cell, Kind};
use coxml_text::{Date, is_xml_char};

/// The digits of a decimal that every validator must take.
const DECIMAL_DIGITS: usize = 18;
/// Past this, two integers can be one double, and so one key.
const WHOLE_DOUBLES: u64 = 1 << f64::MANTISSA_DIGITS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Datatype {
    Long,
    Decimal,
    Double,
    Boolean,
    /// Truth values as `0` and `1`. Were the two spellings mixed, a validator could take two keys for one.
    Bit,
    Date,
    Hex,
    String,
    /// For what XML cannot hold: `\u0001` is that character, `\x00ff` a whole BLOB, and `\\` a backslash.
    Escaped,
}

impl Datatype {
    pub(crate) fn xsd_name(self) -> &'static str {
        match self {
            Self::Long => "xs:long",
            Self::Decimal => "xs:decimal",
            Self::Double => "xs:double",
            Self::Boolean | Self::Bit => "xs:boolean",
            Self::Date => "xs:date",
            Self::Hex => "xs:hexBinary",
            Self::String | Self::Escaped => "xs:string",
        }
    }

    /// What a reader must be told to get the values back.
    pub(crate) fn encoding(self) -> Option<&'static str> {
        match self {
            Self::Hex => Some("holds bytes, written in hexadecimal"),
            Self::Escaped => {
                Some(r"holds what XML cannot, so it is escaped: \u0001 is a character, \x00ff a BLOB, \\ a backslash")
            }
            _ => None,
        }
    }

    /// NULL has no spelling.
    pub(crate) fn spell(self, cell: &Cell) -> Option<Cow<'_, str>> {
        let hex = |bytes: &[u8]| -> String {
            let halves = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
            halves.filter_map(|half| char::from_digit(half.into(), 16)).collect()
        };
        let escape = |c: char| match c {
            '\\' => r"\\".to_owned(),
            _ if is_xml_char(c) => c.to_string(),
            _ => format!(r"\u{:04x}", u32::from(c)),
        };
        Some(match (cell, self) {
            (Cell::Null, _) => return None,
            (Cell::Text(text), Self::Escaped) => text.chars().map(escape).collect(),
            (Cell::Text(text), _) => text.into(),
            (Cell::Bytes(bytes), Self::Escaped) => format!(r"\x{}", hex(bytes)).into(),
            (Cell::Bytes(bytes), _) => hex(bytes).into(),
        })
    }

    fn fits(self, cell: &Cell) -> bool {
        let Cell::Text(text) = cell else { return matches!(self, Self::Hex | Self::Escaped) };
        let is_number =
            || text.bytes().all(|c| c.is_ascii_digit() || b"+-.eE".contains(&c)) && text.parse::<f64>().is_ok();
        match self {
            Self::Long => text.parse::<i64>().is_ok(),
            Self::Decimal => {
                is_number() && !text.contains(['e', 'E']) && text.matches(char::is_numeric).count() <= DECIMAL_DIGITS
            }
            Self::Double => {
                is_number() && text.parse().ok().is_none_or(|whole: i64| whole.unsigned_abs() <= WHOLE_DOUBLES)
            }
            Self::Boolean => text == "true" || text == "false",
            Self::Bit => text == "1" || text == "0",
            Self::Date => is_day(text),
            Self::Hex => false,
            Self::String => text.chars().all(is_xml_char),
            Self::Escaped => true,
        }
    }
}

/// `2024-02-29`. XML Schema has no year 0.
fn is_day(text: &str) -> bool {
    let has_shape = text.len() == 10
        && text.bytes().enumerate().all(|(at, c)| if at == 4 || at == 7 { c == b'-' } else { c.is_ascii_digit() });
    has_shape && !text.starts_with("0000") && Date::parse(text).is_some()
}

/// What has been seen of a column's values.
#[derive(Clone, Debug)]
pub(crate) struct Seen {
    kind: Kind,
    /// Those that fit them all, the narrowest first.
    datatypes: Vec<Datatype>,
    has_value: bool,
    pub(crate) has_null: bool,
    /// Whether some text has U+FFFD, which is also what reading makes of bytes that are not UTF-8.
    pub(crate) has_replacement: bool,
}

impl Seen {
    pub(crate) fn new(kind: Kind) -> Self {
        let narrow: &[Datatype] = match kind {
            Kind::Integer => &[Datatype::Long],
            Kind::Decimal => &[Datatype::Decimal],
            Kind::Double => &[Datatype::Double],
            Kind::Boolean => &[Datatype::Boolean, Datatype::Bit],
            Kind::Date => &[Datatype::Date],
            Kind::Bytes => &[Datatype::Hex],
            Kind::Text => &[],
            Kind::Loose => &[Datatype::Long, Datatype::Decimal, Datatype::Double, Datatype::Date],
        };
        let datatypes = [narrow, &[Datatype::String, Datatype::Hex]].concat();
        Self { kind, datatypes, has_value: false, has_null: false, has_replacement: false }
    }

    pub(crate) fn see(&mut self, cell: &Cell) {
        if *cell == Cell::Null {
            self.has_null = true;
            return;
        }
        self.has_value = true;
        self.has_replacement |= matches!(cell, Cell::Text(text) if text.contains(char::REPLACEMENT_CHARACTER));
        self.datatypes.retain(|datatype| datatype.fits(cell));
    }

    pub(crate) fn datatype(&self) -> Datatype {
        if self.kind == Kind::Loose && !self.has_value {
            return Datatype::String;
        }
        self.datatypes.first().copied().unwrap_or(Datatype::Escaped)
    }
}
