//! Decimal numbers, compared exactly whatever their length.

use std::cmp::Ordering;

const SEPARATOR: u16 = 1 << 10;
const BEYOND_ASCII: u16 = 1 << 11;
/// Any but the `e` of an exponent.
const LETTER: u16 = 1 << 12;
/// For each byte: the bit of its digit, or one of those above.
static DIGIT_BITS: [u16; 256] = {
    let (mut table, mut byte) = ([BEYOND_ASCII; 256], 0_u8);
    while byte.is_ascii() {
        table[byte as usize] = match byte {
            b'0'..=b'9' => 1 << (byte - b'0'),
            b'e' | b'E' => 0,
            b'a'..=b'z' | b'A'..=b'Z' => LETTER,
            _ => SEPARATOR,
        };
        byte += 1;
    }
    table
};

/// A number as some text spells it.
#[derive(Clone, Copy, Debug)]
pub struct Number<'a> {
    text: &'a str,
    negative: bool,
    /// The significant digits, which the decimal point may cut in two.
    digits: (&'a str, &'a str),
    /// The value is 0.digits × 10^magnitude.
    magnitude: i64,
}

impl<'a> Number<'a> {
    /// Reads trimmed text with an optional sign, point and exponent.
    pub fn parse(text: &'a str) -> Option<Self> {
        let (whole, rest) = split_digits(text.strip_prefix(['-', '+']).unwrap_or(text));
        let (fraction, rest) = rest.strip_prefix('.').map_or(("", rest), split_digits);
        if whole.is_empty() && fraction.is_empty() {
            return None;
        }
        let exponent: i32 = if rest.is_empty() { 0 } else { rest.strip_prefix(['e', 'E'])?.parse().ok()? };
        let (digits, magnitude) = match whole.trim_start_matches('0') {
            "" => {
                let digits = fraction.trim_start_matches('0');
                (("", digits), digits.len() as i64 - fraction.len() as i64)
            }
            whole => ((whole, fraction), whole.len() as i64),
        };
        Some(Self { text, negative: text.starts_with('-'), digits, magnitude: magnitude + i64::from(exponent) })
    }

    /// The number that other text stands for: the one in `ca. 12 km`, the first in `12-15`, the year in a date.
    pub fn find(text: &'a str) -> Option<Self> {
        let start = text.bytes().position(|byte| byte.is_ascii_digit())?;
        let (whole, rest) = split_digits(&text[start..]);
        let fraction = rest.strip_prefix('.').map_or(0, |rest| split_digits(rest).0.len());
        let end = start + whole.len() + if fraction > 0 { fraction + 1 } else { 0 };
        if text[end..].contains(|c: char| c.is_ascii_digit()) {
            let mut runs = text.split(|c: char| !c.is_ascii_digit());
            let year = runs.find(|run| run.len() == 4 && run.starts_with(['1', '2']));
            // In `1,250,000` the first digits are no number of their own.
            let stands_first = start == 0 && !text[end..].starts_with([',', '.', '\'']);
            return Self::parse(year.or(stands_first.then(|| &text[..end]))?);
        }
        // A hyphen after a letter joins, as in `A-4`; it is no sign.
        let signed = text[..start].strip_suffix('-').is_some_and(|before| !before.ends_with(char::is_alphanumeric));
        Self::parse(&text[start - usize::from(signed)..end])
    }

    /// False only for a text that is no number, and for which [`Self::find`] cannot give this one.
    /// It is quick on words, hashes and codes.
    pub fn may_lie_in(&self, text: &str) -> bool {
        let digits = self.digits.0.trim_end_matches('0');
        let seen = text.bytes().fold(0_u16, |seen, byte| seen | DIGIT_BITS[usize::from(byte)]);
        let has_each = digits.bytes().all(|digit| seen & DIGIT_BITS[usize::from(digit)] != 0);
        seen & BEYOND_ASCII != 0 || seen & LETTER == 0 || has_each && (seen & SEPARATOR != 0 || text.contains(digits))
    }

    /// The nearest finite double.
    pub fn to_f64(self) -> f64 {
        self.text.parse().unwrap_or(0.0_f64).clamp(f64::MIN, f64::MAX)
    }

    /// Compares the values, not the spellings.
    pub fn compare(&self, other: &Number<'_>) -> Ordering {
        if self.sign() != other.sign() || self.sign() == 0 {
            return self.sign().cmp(&other.sign());
        }
        let length = self.length().max(other.length());
        let size = self.magnitude.cmp(&other.magnitude).then_with(|| self.padded(length).cmp(other.padded(length)));
        if self.negative { size.reverse() } else { size }
    }

    fn length(&self) -> usize {
        self.digits.0.len() + self.digits.1.len()
    }

    fn sign(&self) -> i8 {
        match (self.length(), self.negative) {
            (0, _) => 0,
            (_, true) => -1,
            (_, false) => 1,
        }
    }

    fn padded(&self, length: usize) -> impl Iterator<Item = u8> {
        self.digits.0.bytes().chain(self.digits.1.bytes()).chain(std::iter::repeat(b'0')).take(length)
    }
}

fn split_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_that_is_found_may_lie_there() {
        let parts = ["", "0", "1", "991", "00", ",", ".", " ", "-", "e", "x", "１"];
        let pairs = || parts.iter().flat_map(|a| parts.map(|b| format!("{a}{b}")));
        for text in pairs().flat_map(|start| pairs().map(move |end| format!("{start}{end}"))) {
            assert!(
                Number::find(&crate::with_plain_number(&text)).is_none_or(|found| found.may_lie_in(&text)),
                "{text}"
            );
        }
        assert!(!Number::parse("1991").unwrap().may_lie_in("19a91"));
    }

    #[test]
    fn numbers_order_by_value() {
        let rising = [
            &["-1e3", "-1000.0"][..],
            &["-0.5", "-.5"],
            &["0", "-0", "0.00", "0e5"],
            &["0.001", "1E-3"],
            &["1500", "001500", "+1500.00", "1.5E3", "1500."],
            &["1700000000000000122"],
            &["1700000000000000123"],
        ];
        for (i, these) in rising.iter().enumerate() {
            for (j, those) in rising.iter().enumerate() {
                for (a, b) in these.iter().flat_map(|a| those.iter().map(move |b| (a, b))) {
                    assert_eq!(Number::parse(a).unwrap().compare(&Number::parse(b).unwrap()), i.cmp(&j), "{a} {b}");
                }
            }
        }
    }

    #[test]
    fn other_text_is_no_number() {
        for text in ["", "-", ".", "1e", "e5", "12 km", "0x10", "1,5", "NaN", "inf", "1e99999999999"] {
            assert!(Number::parse(text).is_none(), "{text}");
        }
    }

    #[test]
    fn a_number_is_found_inside_text() {
        let found = |text| Number::find(text).map(Number::to_f64);
        assert_eq!([found("ca. 12.5 km"), found("-3 °C"), found("A-4.")], [Some(12.5), Some(-3.0), Some(4.0)]);
        assert_eq!(
            [found("12-15"), found("Fri, 13 Feb 2015 10:00"), found("13.02.2015")],
            [12.0, 2015.0, 2015.0].map(Some)
        );
        assert_eq!([found("none"), found("1,250,000"), found("A4 or A5")], [None; 3]);
    }
}
