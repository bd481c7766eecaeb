//! The order of a column's values: as numbers or dates if most are, and else as a dictionary has them.

use std::cmp::Ordering;

use coxml_text::{Date, Number, SpelledDate, fold};

/// What most of some values are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scale {
    Numbers,
    Dates,
    Words,
}

enum Key<'a> {
    Number(Number<'a>),
    /// In ISO 8601 and UTC, as far as it is known.
    Date(String),
    /// Folded, and as written.
    Words(String, &'a str),
    Absent,
}

/// The keys of a column, one for each row.
pub(super) struct Keys<'a> {
    pub(super) scale: Scale,
    keys: Vec<Key<'a>>,
}

impl<'a> Keys<'a> {
    pub(super) fn new(values: &[Option<&'a str>]) -> Self {
        let count = |is: fn(&str) -> bool| values.iter().flatten().filter(|value| is(value)).count();
        let (all, numbers) = (count(|_| true), count(|value| Number::parse(value).is_some()));
        let dates = if numbers == all { 0 } else { count(|value| date(value).is_some()) };
        let scale = match () {
            () if 2 * numbers.max(dates) <= all => Scale::Words,
            () if dates > numbers => Scale::Dates,
            () => Scale::Numbers,
        };
        let key = |value: &'a str| {
            let measured = match scale {
                Scale::Numbers => Number::parse(value).map(Key::Number),
                Scale::Dates => date(value).map(Key::Date),
                Scale::Words => None,
            };
            measured.unwrap_or_else(|| Key::Words(fold(value), value))
        };
        Self { scale, keys: values.iter().map(|value| value.map_or(Key::Absent, key)).collect() }
    }

    /// The values that are not on the scale.
    pub(super) fn strays(&self) -> Vec<&'a str> {
        let stray = |key: &Key<'a>| if let Key::Words(_, value) = key { Some(*value) } else { None };
        self.keys.iter().filter(|_| self.scale != Scale::Words).filter_map(stray).collect()
    }

    /// Compares two rows. Either way round, strays come after the values on the scale, and absent ones last.
    pub(super) fn compare(&self, a: usize, b: usize, reverse: bool) -> Ordering {
        let class = |key: &Key<'_>| u8::from(matches!(key, Key::Words(..))) + 2 * u8::from(matches!(key, Key::Absent));
        let order = match (&self.keys[a], &self.keys[b]) {
            (Key::Number(a), Key::Number(b)) => a.compare(b),
            (Key::Date(a), Key::Date(b)) => a.cmp(b),
            (Key::Words(a, exact_a), Key::Words(b, exact_b)) => (a, exact_a).cmp(&(b, exact_b)),
            (a, b) => return class(a).cmp(&class(b)),
        };
        if reverse { order.reverse() } else { order }
    }
}

fn date(text: &str) -> Option<String> {
    let is_year_or_month = match text.as_bytes() {
        [year @ .., b'-', b'0' | b'1', b'0'..=b'9'] | year => year.len() == 4 && year.iter().all(u8::is_ascii_digit),
    };
    if is_year_or_month {
        return Some(text.to_owned());
    }
    let date = Date::parse(text).or_else(|| Date::parse_rfc_822(text));
    let date = date.or_else(|| SpelledDate::parse(text)?.to_evident_date())?;
    Some(date.utc().unwrap_or_else(|| date.day()))
}
