//! The types of columns, and which texts each gives back unchanged.

/// An `f64` tells apart all decimals of this many digits.
const DIGITS: usize = 15;
/// The greatest integer of that many digits.
pub(super) const GREATEST_NUMBER: u64 = 10_u64.pow(DIGITS as u32) - 1;
/// MySQL can index three columns of this many characters together.
const KEY_CHARACTERS: usize = 255;

/// The type of a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// An `i64`, written as Rust writes it.
    Integer,
    /// A plain decimal of at most 15 digits, with no needless zero or sign.
    Number,
    /// A day of the years 1000 to 9999, as `YYYY-MM-DD`.
    Date,
    /// Text of up to 255 characters that may be part of a key. It is compared exactly.
    Key,
    /// Any text.
    Text,
}

impl Kind {
    /// The narrowest of `Integer`, `Number`, `Date` and `Text` whose column gives this text back on every engine.
    pub fn of(text: &str) -> Self {
        if !matches!(text.as_bytes().first(), Some(b'0'..=b'9' | b'-')) {
            return Self::Text;
        }
        [Self::Integer, Self::Number, Self::Date].into_iter().find(|kind| kind.holds(text)).unwrap_or(Self::Text)
    }

    /// Whether its column gives this text back unchanged.
    #[inline]
    pub fn holds(self, text: &str) -> bool {
        match self {
            Self::Integer => integer(text).is_some(),
            Self::Number => is_number(text),
            Self::Date => is_date(text.as_bytes()),
            Self::Key => text.len() <= KEY_CHARACTERS || text.chars().nth(KEY_CHARACTERS).is_none(),
            Self::Text => true,
        }
    }

    pub(super) fn is_text(self) -> bool {
        matches!(self, Self::Key | Self::Text)
    }
}

/// The integer that is written just so.
pub(super) fn integer(text: &str) -> Option<i64> {
    match text.as_bytes() {
        [b'0'] | [b'1'..=b'9', ..] | [b'-', b'1'..=b'9', ..] => text.parse().ok(),
        _ => None,
    }
}

fn is_number(text: &str) -> bool {
    let unsigned = text.strip_prefix('-').unwrap_or(text).as_bytes();
    let (whole, rest) = unsigned.split_at(unsigned.iter().take_while(|byte| byte.is_ascii_digit()).count());
    let fits = match rest {
        [] => whole.len() <= DIGITS && text != "-0",
        [b'.', fraction @ .., b'1'..=b'9'] => {
            whole.len() + fraction.len() < DIGITS && fraction.iter().all(u8::is_ascii_digit)
        }
        _ => false,
    };
    fits && matches!(whole, [b'0'] | [b'1'..=b'9', ..])
}

fn is_date(text: &[u8]) -> bool {
    let [_, _, _, _, b'-', _, _, b'-', _, _] = text else { return false };
    let number = |digits: &[u8]| {
        digits.iter().try_fold(0, |number: u32, &digit| Some(number * 10 + char::from(digit).to_digit(10)?))
    };
    let (Some(year), Some(month), Some(day)) = (number(&text[..4]), number(&text[5..7]), number(&text[8..])) else {
        return false;
    };
    let days = match month {
        2 if year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) => 29,
        2 => 28,
        4 | 6 | 9 | 11 => 30,
        1..=12 => 31,
        _ => 0,
    };
    year >= 1000 && (1..=days).contains(&day)
}
