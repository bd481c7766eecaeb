//! Dates as people and spreadsheets write them: `25.12.2026`, `12/25/26 2:30 PM`, `Friday, 25 December 2026`.

use std::str::FromStr;

use jiff::civil;

use crate::Date;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// No date is longer, with its weekday, time and zone.
const LONGEST: usize = 64;

/// What comes first in a date such as `01/02/2024`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    /// It is the first of February.
    DayFirst,
    /// It is the second of January.
    MonthFirst,
}

impl FromStr for DateOrder {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "dmy" => Ok(Self::DayFirst),
            "mdy" => Ok(Self::MonthFirst),
            _ => Err("write dmy or mdy"),
        }
    }
}

/// Text in the shape of a date. It may name one day, either of two, or none.
#[derive(Clone, Debug)]
pub struct SpelledDate {
    day_first: Option<civil::Date>,
    month_first: Option<civil::Date>,
    /// Nothing, or `T` and a time as ISO 8601 has it.
    time: String,
    /// Whether the shape says which part is the month, by naming it or by starting with the year.
    pub has_fixed_order: bool,
    /// Whether points part it, as they do where the day comes first.
    pub is_dotted: bool,
    /// Whether the year has two digits. It is taken to lie from 1950 to 2049.
    pub lacks_century: bool,
    /// Whether versions and codes have the same shape, as with `1.2.2024` and `10-11-12`.
    pub may_be_code: bool,
}

/// The number of the month with this English name, or with three or more of its first letters.
pub fn month_named(name: &str) -> Option<u8> {
    place_among(&MONTHS, name.trim_end_matches('.')).map(i8::cast_unsigned)
}

impl SpelledDate {
    /// Reads three parts, with an optional weekday before them and a time after them. Names are English.
    pub fn parse(text: &str) -> Option<Self> {
        if text.len() > LONGEST || !text.bytes().any(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let (word, rest) = split_part(text);
        let text = if place_among(&WEEKDAYS, word).is_some() { rest.trim_start_matches([',', ' ']) } else { text };
        let (first, rest) = split_part(text);
        let (gap, rest) = split_gap(rest);
        let (second, rest) = split_part(rest);
        let (second_gap, rest) = split_gap(rest);
        let (third, rest) = split_part(rest);

        let (named, starts_with_year) = ([first, second].map(|part| place_among(&MONTHS, part)), first.len() == 4);
        let (year, day, month) = match named {
            [Some(month), _] => (third, second, month),
            [_, Some(month)] if starts_with_year && !first.ends_with(char::is_alphabetic) => (first, third, month),
            [_, Some(month)] => (third, first, month),
            _ if (gap, second_gap) == ("年", "月") && starts_with_year => (first, third, small(second)?),
            _ if gap != second_gap || !matches!(gap, "/" | "-" | "." | ". ") => return None,
            _ if starts_with_year => (first, third, small(second)?),
            _ => (third, first, small(second)?),
        };
        let (is_named, lacks_century) = (named != [None; 2], year.len() == 2);
        let year = match (year.len(), year.parse().ok()?) {
            (2, short @ ..50) => short + 2000,
            (2, short) => short + 1900,
            (4, year @ (1500..2200 | 9999)) => year,
            _ => return None,
        };
        let day = small(day.trim_end_matches(char::is_alphabetic))?;
        let (has_fixed_order, is_dotted) = (is_named || starts_with_year, gap.starts_with('.'));
        let time = time(rest.strip_prefix('日').unwrap_or(rest))?;
        let is_padded = [first, second, third].iter().all(|part| part.len() > 1);
        let day_first = civil::Date::new(year, month, day).ok();
        Some(Self {
            day_first,
            month_first: if has_fixed_order { day_first } else { civil::Date::new(year, day, month).ok() },
            has_fixed_order,
            is_dotted,
            lacks_century,
            may_be_code: !is_named && time.is_empty() && (gap == "." && !is_padded || gap != "/" && lacks_century),
            time,
        })
    }

    /// Whether it names a day if it is read in this order.
    pub fn fits(&self, order: DateOrder) -> bool {
        self.day(order).is_some()
    }

    /// Whether each order gives another day.
    pub fn is_ambiguous(&self) -> bool {
        self.day_first.zip(self.month_first).is_some_and(|(one, other)| one != other)
    }

    /// It as ISO 8601 has it, if it fits the order.
    pub fn to_iso(&self, order: DateOrder) -> Option<String> {
        Some(format!("{}{}", self.day(order)?, self.time))
    }

    /// The date, if it has one reading, or one by custom.
    pub fn to_date(&self) -> Option<Date> {
        let iso = self.to_iso(DateOrder::DayFirst).or_else(|| self.to_iso(DateOrder::MonthFirst));
        Date::parse(&iso.filter(|_| self.is_dotted || !self.is_ambiguous())?)
    }

    /// The date, if its shape leaves no doubt. `25/12/2026` does: its neighbour `01/02/2026` would be lost in silence.
    pub fn to_evident_date(&self) -> Option<Date> {
        let is_evident = (self.has_fixed_order || self.is_dotted) && !self.lacks_century;
        is_evident.then(|| self.to_date())?
    }

    fn day(&self, order: DateOrder) -> Option<civil::Date> {
        match order {
            DateOrder::DayFirst => self.day_first,
            DateOrder::MonthFirst => self.month_first,
        }
    }
}

/// Splits off a run of letters, or of digits with any ending such as that of `1st`.
fn split_part(text: &str) -> (&str, &str) {
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    let letters = text[digits..].bytes().take_while(u8::is_ascii_alphabetic).count();
    let has_letters = digits == 0 || matches!(&text[digits..digits + letters], "st" | "nd" | "rd" | "th");
    text.split_at(if has_letters { digits + letters } else { digits })
}

fn split_gap(text: &str) -> (&str, &str) {
    text.split_at(text.len() - text.trim_start_matches(['/', '-', '.', ',', ' ', '年', '月']).len())
}

/// The place, from 1, of the name that `word` is or abbreviates.
fn place_among(names: &[&str], word: &str) -> Option<i8> {
    let is_meant = |name: &str| name.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
    (1..).zip(names).find(|(_, name)| word.len() >= 3 && is_meant(name)).map(|(place, _)| place)
}

/// A number of one or two digits.
fn small(digits: &str) -> Option<i8> {
    digits.parse().ok().filter(|_| digits.len() <= 2)
}

/// What follows a day, as ISO 8601 has it: ` 2:30 PM` is `T14:30:00`.
fn time(text: &str) -> Option<String> {
    if text.is_empty() {
        return Some(String::new());
    }
    let text = text.strip_prefix([' ', ',', 'T'])?.trim_start();
    let (clock, rest) =
        text.split_at(text.bytes().take_while(|byte| matches!(byte, b'0'..=b'9' | b':' | b'.')).count());
    let (hour, minutes) = clock.split_once(':')?;
    let (hour, rest) = (small(hour)?, rest.trim_start().to_ascii_uppercase());
    let (hour, zone) = match rest.split_at_checked(2) {
        Some(("AM", zone)) if hour <= 12 => (hour % 12, zone.trim_start()),
        Some(("PM", zone)) if hour <= 12 => (hour % 12 + 12, zone.trim_start()),
        _ => (hour, rest.as_str()),
    };
    let seconds = if minutes.contains(':') { "" } else { ":00" };
    let zone = if matches!(zone, "UTC" | "GMT") { "Z" } else { zone };
    let time = format!("T{hour:02}:{minutes}{seconds}{zone}");
    Date::parse(&format!("2000-01-01{time}")).map(|_| time)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn iso(text: &str) -> Option<String> {
        let date = SpelledDate::parse(text)?;
        date.to_iso(DateOrder::DayFirst).or_else(|| date.to_iso(DateOrder::MonthFirst))
    }

    #[test]
    fn a_day_has_many_spellings() {
        let days = "25.12.2026|25. 12. 2026|25/12/2026|12/25/26|12-25-2026|2026/12/25|2026年12月25日|25 Dec 2026|25-DEC-26|\
            25DEC2026|Dec. 25, 2026|Friday, December 25th, 2026|25th December 2026|2026-Dec-25";
        for text in days.split('|') {
            assert_eq!(iso(text).as_deref(), Some("2026-12-25"), "{text}");
        }
    }

    #[test]
    fn a_time_may_follow() {
        for (text, time) in [
            (" 9:05", "09:05:00"),
            (", 12:05:07 am", "00:05:07"),
            (" 12:05\u{202F}PM", "12:05:00"),
            (" 2:05 PM UTC", "14:05:00Z"),
            ("T14:05:00.25+01:00", "14:05:00.25+01:00"),
        ] {
            assert_eq!(iso(&format!("25/12/2026{text}")), Some(format!("2026-12-25T{time}")));
        }
    }

    #[test]
    fn other_text_is_no_date() {
        let others = "|1|1/2|1/2/3|31/02/2024|1/2-2024|555-12-2024|01-02-3456|1.2.2024.5|10 11 2024|May 2024|Dec 25|\
            Mayor 1 2024|25/12/2026 or so|25/12/2026 25:00|25/12/2026 13:00 PM|1é2é2024";
        for text in others.split('|') {
            assert_eq!(iso(text), None, "{text}");
        }
    }

    #[test]
    fn only_some_shapes_are_evident() {
        let days = |text| SpelledDate::parse(text).unwrap().to_evident_date().map(|date| date.days());
        assert_eq!(["11.01.1970", "1970/1/11", "Jan 11, 1970"].map(days), [Some(10.0); 3]);
        assert_eq!(["11/01/1970", "25/01/1970", "11.01.70"].map(days), [None; 3]);
    }
}
