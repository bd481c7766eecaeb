//! Numbers as they are written where the comma is the decimal sign, and tables are therefore cut by semicolons.

use coxml_text::Number;

/// What may part the thousands.
const GROUPERS: [char; 5] = ['.', ' ', '\u{A0}', '\u{202F}', '\''];

/// How one column writes its numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Notation {
    /// A comma is no decimal sign.
    Point,
    /// A comma is one, but `1.250` may have a decimal point.
    Either,
    /// A comma is one, and `1.250` is over a thousand.
    Comma,
}

impl Notation {
    /// Judges a column by some of its values.
    pub(super) fn of<'a>(values: impl Iterator<Item = &'a str>) -> Self {
        let (mut commas, mut sure_commas, mut points) = (false, false, false);
        for value in values {
            if has_comma(value) {
                commas = true;
                sure_commas |= !is_grouped(unsigned(value), ',');
            } else if value.contains(',') && unsigned(value).chars().all(|c| c.is_ascii_digit() || ",.".contains(c)) {
                // It is a list such as `1,2,3`, or has thousands as in `1,250.5`.
                return Self::Point;
            } else {
                points |= value.contains('.') && Number::parse(value).is_some() && !is_whole(unsigned(value));
            }
        }
        match (commas, points) {
            (true, false) => Self::Comma,
            (true, true) if !sure_commas => Self::Point,
            _ => Self::Either,
        }
    }

    /// Writes a number of this notation as queries do. Any other value stays.
    pub(super) fn respell(self, value: &mut String) {
        let number = value.trim();
        if self != Self::Point && has_comma(number) || self == Self::Comma && is_whole(unsigned(number)) {
            *value = number.replace(GROUPERS, "").replace(',', ".");
        }
    }
}

/// Whether it is a number such as `-4,5`, `1.250,00` or `1,5E-3`.
pub(super) fn has_comma(value: &str) -> bool {
    let Some((whole, rest)) = unsigned(value).split_once(',') else { return false };
    let (fraction, exponent) = rest.split_once(['e', 'E']).unwrap_or((rest, "0"));
    is_whole(whole) && is_digits(fraction) && is_digits(unsigned(exponent))
}

fn is_whole(text: &str) -> bool {
    is_digits(text) || GROUPERS.iter().any(|&grouper| is_grouped(text, grouper))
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

fn unsigned(text: &str) -> &str {
    text.strip_prefix(['-', '+']).unwrap_or(text)
}
