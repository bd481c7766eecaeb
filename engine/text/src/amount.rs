//! One value in the shape of a number: with a decimal comma, grouped thousands or an accountant's minus.

use std::borrow::Cow;
use std::str::FromStr;

/// What may part the thousands, whichever the decimal sign is.
const SPACERS: [char; 5] = [' ', '\u{A0}', '\u{202F}', '\'', '’'];

/// What comes before the fraction of a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalSign {
    /// `1,250` is over a thousand.
    Point,
    /// `1.250` is over a thousand.
    Comma,
}

impl DecimalSign {
    /// The sign that is used, if only one is.
    pub fn only(points: bool, commas: bool) -> Option<Self> {
        (points != commas).then_some(if points { Self::Point } else { Self::Comma })
    }

    /// The sign itself, and the one that then parts the thousands.
    fn marks(self) -> (char, char) {
        match self {
            Self::Point => ('.', ','),
            Self::Comma => (',', '.'),
        }
    }
}

impl FromStr for DecimalSign {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "point" => Ok(Self::Point),
            "comma" => Ok(Self::Comma),
            _ => Err("write point or comma"),
        }
    }
}

/// Which decimal sign a value can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AmountShape {
    /// `1250` or `1 250`.
    Whole,
    /// `4.5`, `1,250.5` or `1,250,000`.
    Point,
    /// `1.250,5`, `-4,5` or `4,05`.
    Comma,
    /// `4,5`.
    CommaOrList,
    /// `1,250` or `1.250`. Also `1.250.000`, which may be a code.
    Either,
    /// `1,2,3` or `10.100.100.100`.
    List,
}

/// Text in the shape of a number.
#[derive(Clone, Copy, Debug)]
pub struct Amount<'a> {
    sign: &'a str,
    /// Whether the minus is written as in `(12)` or `12-`.
    pub has_late_sign: bool,
    /// The digits, with all that stands between them.
    pub digits: &'a str,
    exponent: &'a str,
    /// Which decimal sign it can have.
    pub shape: AmountShape,
}

impl<'a> Amount<'a> {
    /// Reads trimmed text.
    pub fn parse(text: &'a str) -> Option<Self> {
        let late = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).or_else(|| text.strip_suffix('-'));
        let (sign, rest) = match late.or_else(|| text.strip_prefix(['-', '−'])) {
            Some(rest) => ("-", rest),
            None => text.split_at(usize::from(text.starts_with('+'))),
        };
        let is_figure = |c: char| c.is_ascii_digit() || c == '.' || c == ',' || SPACERS.contains(&c);
        let (digits, exponent) = rest.split_at(rest.find(|c| !is_figure(c)).unwrap_or(rest.len()));
        let power = exponent.strip_prefix(['e', 'E']).map(|power| power.strip_prefix(['-', '+']).unwrap_or(power));
        // A year stands in brackets as a reference, and before a hyphen as the start of a span.
        let is_year = late.is_some() && digits.parse().is_ok_and(|year: u16| (1500..2100).contains(&year));
        if !exponent.is_empty() && !power.is_some_and(is_digits) || is_year {
            return None;
        }
        let shape = shape(digits, !sign.is_empty() || !exponent.is_empty())?;
        Some(Self { sign, has_late_sign: late.is_some(), digits, exponent, shape })
    }

    /// Whether some decimal sign makes a number of it.
    pub fn is_number(&self) -> bool {
        self.shape != AmountShape::List
    }

    /// It as queries write it, unless it is no number by this sign or is written so already.
    pub fn respelled(&self, written: &str, sign: DecimalSign) -> Option<String> {
        let (decimal, _) = sign.marks();
        let unsigned = written.strip_prefix('-').unwrap_or(written);
        if unsigned.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.' && decimal == '.')
            || !fits(self.digits, sign)
        {
            return None;
        }
        let digits =
            self.digits.chars().filter_map(|c| if c == decimal { Some('.') } else { c.is_ascii_digit().then_some(c) });
        Some(self.sign.chars().chain(digits).chain(self.exponent.chars()).collect())
    }
}

/// The text with its first number as [`Number::find`](crate::Number::find) reads it: `$1,234.50` is `$1234.50`.
///
/// With no column to judge by, `1,250` is taken for thousands. So this serves only for answers that are marked as near.
pub fn with_plain_number(text: &str) -> Cow<'_, str> {
    let text = narrow(text);
    let start = text.find(|c: char| c.is_ascii_digit()).unwrap_or(0);
    let end = text.rfind(|c: char| c.is_ascii_digit()).map_or(0, |at| at + 1);
    let plain = Amount::parse(&text[start..end]).and_then(|amount| {
        let has_comma = matches!(amount.shape, AmountShape::Comma | AmountShape::CommaOrList);
        amount.respelled(&text[start..end], if has_comma { DecimalSign::Comma } else { DecimalSign::Point })
    });
    if plain.is_none() && !text[..start].ends_with('−') {
        return text;
    }
    format!("{}{}{}", text[..start].replace('−', "-"), plain.as_deref().unwrap_or(&text[start..end]), &text[end..])
        .into()
}

/// The text trimmed, with ASCII for the full-width digits and signs that East Asian keyboards type.
pub fn narrow(text: &str) -> Cow<'_, str> {
    let ascii = |c: char| ('！'..='～').contains(&c).then(|| char::from_u32(u32::from(c) - 0xFEE0)).flatten();
    let text = text.trim();
    if text.is_ascii() || text.chars().all(|c| ascii(c).is_none()) {
        return Cow::Borrowed(text);
    }
    text.chars().map(|c| ascii(c).unwrap_or(c)).collect()
}

/// `is_marked` says that a sign or an exponent goes with the digits, as with no list.
fn shape(digits: &str, is_marked: bool) -> Option<AmountShape> {
    if is_digits(digits) {
        return Some(AmountShape::Whole);
    }
    let marks = digits.bytes().filter(|byte| matches!(byte, b'.' | b',')).count();
    let is_address = marks == 3 && digits.split('.').all(|part| part.parse::<u8>().is_ok());
    Some(match (fits(digits, DecimalSign::Point), fits(digits, DecimalSign::Comma)) {
        (true, true) if marks == 0 => AmountShape::Whole,
        (true, true) => AmountShape::Either,
        (true, false) => AmountShape::Point,
        (false, true) if !is_address => match digits.split_once(',') {
            None => AmountShape::Either,
            Some((whole, fraction)) => {
                let is_padded = fraction.len() > 1 && fraction.starts_with('0');
                if is_marked || is_padded || !is_digits(whole) { AmountShape::Comma } else { AmountShape::CommaOrList }
            }
        },
        _ if marks > 1 && digits.split([',', '.']).all(is_digits) => AmountShape::List,
        _ => return None,
    })
}

/// Whether the digits are a number by this decimal sign.
fn fits(digits: &str, sign: DecimalSign) -> bool {
    let (decimal, grouper) = sign.marks();
    let (whole, fraction) = digits.split_once(decimal).unwrap_or((digits, "0"));
    let is_whole = match whole.chars().find(|c| !c.is_ascii_digit()) {
        Some(gap) => (gap == grouper || SPACERS.contains(&gap)) && is_grouped(whole, gap),
        None => !whole.is_empty() || digits.starts_with('.'),
    };
    is_whole && is_digits(fraction)
}

/// Whether it is digits in groups of three.
fn is_grouped(text: &str, grouper: char) -> bool {
    text.split_once(grouper).is_some_and(|(first, rest)| {
        let is_group = |group: &str| group.len() == 3 && is_digits(group);
        first.len() <= 3 && is_digits(first) && !first.starts_with('0') && rest.split(grouper).all(is_group)
    })
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_inside_text_is_made_plain() {
        let texts = ["$1,234.50", "1.234,5 €", "4,5 kg", "£1,250", "1 250 m", "−3 °C", "１２", "1.250"];
        let plain = ["$1234.50", "1234.5 €", "4.5 kg", "£1250", "1250 m", "-3 °C", "12", "1.250"];
        assert_eq!(texts.map(with_plain_number), plain);
        for text in ["", "none", "1,2,3", "12-15", "13.02.2015", "A4 or A5"] {
            assert_eq!(with_plain_number(text), text);
        }
    }
}
