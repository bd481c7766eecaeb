//! Judges whether a column holds numbers or dates, so that a title or a code that looks like one stays as written.

use std::borrow::Cow;
use std::collections::HashSet;

use coxml_text::{Amount, Date, DateOrder, DecimalSign, SpelledDate, narrow};

use super::dates::Calendar;
use super::decimal::{Hints, Notation};
use super::sample::Value;
use crate::Defect;

/// A header that ends in one of these words is that of codes.
const CODES: [&str; 12] =
    ["id", "code", "version", "phone", "telephone", "tel", "fax", "zip", "postcode", "sku", "isbn", "ip"];
/// A header that has one of these words is that of dates.
const DATES: [&str; 14] = [
    "date",
    "datum",
    "fecha",
    "日付",
    "日期",
    "dob",
    "birthday",
    "birthdate",
    "born",
    "created",
    "updated",
    "modified",
    "hired",
    "joined",
];
/// So many distinct words may stand in for missing values, as `n/a` does, even where nothing else was seen.
const STAND_INS: usize = 2;
/// A spreadsheet's numbers for the days from 1927 to 2119.
const SERIALS: std::ops::Range<f64> = 10_000.0..80_000.0;
/// No number or date that people write is longer.
const LONGEST: usize = 128;

/// How one column spells its values. The first rows decide what it holds; every row adds to how it writes that.
pub(super) struct Spelling {
    numbers: Option<Notation>,
    dates: Option<Calendar>,
    /// Whether a number in it may be a date that has lost its format.
    expects_dates: bool,
}

impl Spelling {
    pub(super) fn of<'a>(header: &str, values: impl Iterator<Item = &'a Value>) -> Self {
        let words = header_words(header);
        let last = words.iter().rfind(|word| !matches!(word.as_str(), "number" | "no" | "nr"));
        if last.is_some_and(|word| CODES.contains(&word.as_str())) {
            return Self { numbers: None, dates: None, expects_dates: false };
        }
        let names_dates = words.iter().any(|word| DATES.contains(&word.as_str()) || word.ends_with("datum"))
            || matches!(&words[..], [_, .., last] if last == "at" || last == "on")
            || words == ["day"];

        let (mut notation, mut calendar) = (Notation::default(), Calendar::default());
        let (mut numbers, mut dates) = (Tally::default(), Tally::default());
        for value in values.filter(|value| !value.text.is_empty()) {
            let text = narrow(&value.text);
            let (amount, date) = (Amount::parse(&text), SpelledDate::parse(&text));
            let is_iso = Date::parse(&text).is_some();
            numbers.count(&value.text, amount.as_ref().is_some_and(Amount::is_number));
            dates.count(&value.text, is_iso || date.is_some());
            calendar.is_evident |= is_iso;
            amount.filter(|_| !value.is_typed).inspect(|amount| notation.learn(amount));
            date.inspect(|date| calendar.learn(date));
        }
        calendar.is_evident |= names_dates;
        Self {
            expects_dates: names_dates || dates.prevails() && dates.fitting > 0,
            numbers: numbers.prevails().then_some(notation),
            dates: (dates.prevails() || names_dates).then_some(calendar),
        }
    }

    pub(super) fn decimal_sign(&self, hints: Hints) -> Option<DecimalSign> {
        self.numbers.as_ref()?.sign(hints)
    }

    /// The value as queries write it, if that differs, and what there is to doubt about it.
    pub(super) fn read(
        &mut self,
        value: &Value,
        hints: Hints,
        order: Option<DateOrder>,
    ) -> (Option<String>, Option<Defect>) {
        if self.numbers.is_none() && self.dates.is_none() || value.text.len() > LONGEST {
            return (None, None);
        }
        let text = narrow(&value.text);
        if !text.bytes().any(|byte| byte.is_ascii_digit()) {
            return (None, None);
        }
        if self.expects_dates && text.parse().is_ok_and(|number| SERIALS.contains(&number)) {
            return (None, Some(Defect::SerialDate(text.into_owned())));
        }
        if value.is_typed {
            return (None, None);
        }
        let (respelled, defect) = if let Some(calendar) = &mut self.dates
            && matches!(text.as_bytes(), [_, _, _, _, b'-', b'0' | b'1', _, b'-', b'0'..=b'3', b'0'..=b'9', ..])
        {
            // Most dates are ISO already, and to parse each would slow a large table down.
            calendar.is_evident = true;
            (None, None)
        } else if let Some(calendar) = &mut self.dates
            && let Some(date) = SpelledDate::parse(&text)
        {
            calendar.read(&text, &date, order)
        } else if let Some(notation) = &mut self.numbers
            && let Some(amount) = Amount::parse(&text)
        {
            notation.read(&text, &amount, hints)
        } else {
            return (None, None);
        };
        let narrowed = if let Cow::Owned(narrowed) = text { Some(narrowed) } else { None };
        (respelled.or(narrowed), defect)
    }
}

/// Counts the values that are of one kind against those that are not.
#[derive(Default)]
struct Tally<'a> {
    fitting: usize,
    /// Other values that start with a digit, such as versions.
    lookalikes: usize,
    words: HashSet<&'a str>,
}

impl<'a> Tally<'a> {
    fn count(&mut self, text: &'a str, fits: bool) {
        if fits {
            self.fitting += 1;
        } else if text.starts_with(|c: char| c.is_ascii_digit()) {
            self.lookalikes += 1;
        } else {
            self.words.insert(text);
        }
    }

    /// It does in a column with no values yet, whose first may come at any row.
    fn prevails(&self) -> bool {
        self.words.len() <= self.fitting.max(STAND_INS) && self.lookalikes < self.fitting.max(1)
    }
}

/// The words of `orderDate` or `ORDER_DATE`, in lower case.
fn header_words(header: &str) -> Vec<String> {
    let (mut spaced, mut follows_lower) = (String::new(), false);
    for c in header.chars() {
        if follows_lower && c.is_uppercase() {
            spaced.push(' ');
        }
        spaced.push(if c.is_alphabetic() { c } else { ' ' });
        follows_lower = c.is_lowercase();
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}
