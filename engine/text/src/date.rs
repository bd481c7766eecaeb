//! ISO 8601 dates, with or without a time.

use std::cmp::Ordering;

use jiff::civil::{self, DateTime};
use jiff::fmt::rfc2822::DateTimeParser;
use jiff::{SignedDuration, Timestamp};

const EPOCH: DateTime = civil::datetime(1970, 1, 1, 0, 0, 0, 0);

/// A day, or an instant on it.
#[derive(Clone, Copy, Debug)]
pub struct Date {
    /// As written, whatever the time zone.
    day: civil::Date,
    /// Nanoseconds since 1970. A time without a zone counts as UTC.
    instant: Option<i128>,
}

impl Date {
    /// Reads `2024-01-31`, optionally followed by a time and a zone.
    pub fn parse(text: &str) -> Option<Self> {
        let bytes = text.as_bytes();
        if bytes.get(4) != Some(&b'-') || bytes.get(7) != Some(&b'-') {
            return None;
        }
        let (day, rest) = text.split_at_checked(10)?;
        let day = day.parse().ok()?;
        // XML Schema lets a date carry a zone.
        if rest.is_empty() || rest == "Z" || rest.len() == 6 && rest.starts_with(['+', '-']) && bytes[13] == b':' {
            return Some(Self { day, instant: None });
        }
        let instant = match text.parse::<Timestamp>() {
            Ok(zoned) => zoned.as_nanosecond(),
            Err(_) => text.parse::<DateTime>().ok()?.duration_since(EPOCH).as_nanos(),
        };
        Some(Self { day, instant: Some(instant) })
    }

    /// Reads the dates of feeds and mail: `Wed, 31 Jan 2024 18:30:00 +0100`.
    pub fn parse_rfc_822(text: &str) -> Option<Self> {
        let is_plausible = (20..=40).contains(&text.len()) && text.contains(':');
        let zoned =
            is_plausible.then(|| DateTimeParser::new().relaxed_weekday(true).parse_zoned_datetime(text))?.ok()?;
        Some(Self { day: zoned.date(), instant: Some(zoned.timestamp().as_nanosecond()) })
    }

    /// Compares instants if both have a time, and days otherwise.
    pub fn compare(&self, other: &Self) -> Ordering {
        match (self.instant, other.instant) {
            (Some(ours), Some(theirs)) => ours.cmp(&theirs),
            _ => self.day.cmp(&other.day),
        }
    }

    /// The day as written: `2024-01-31`.
    pub fn day(&self) -> String {
        self.day.to_string()
    }

    /// If it has a time, that in UTC: `2024-01-31 18:30:00`.
    pub fn utc(&self) -> Option<String> {
        // A `Timestamp` ends before the last day of 9999, which databases hold to mean "for ever".
        let time = EPOCH.checked_add(SignedDuration::from_nanos_i128(self.instant?)).ok()?;
        Some(time.to_string().replacen('T', " ", 1))
    }

    /// Days since 1970.
    pub fn days(&self) -> f64 {
        (self.day.duration_since(EPOCH.date()).as_hours() / 24) as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_compare_at_the_coarser_precision() {
        let compare = |a, b| Date::parse(a).unwrap().compare(&Date::parse(b).unwrap());
        assert_eq!(compare("2024-01-31T18:30:00", "2024-01-31"), Ordering::Equal);
        assert_eq!(compare("2024-01-31 18:30", "2024-01-31T19:00:00Z"), Ordering::Less);
        assert_eq!(compare("2024-01-31T20:00:00+02:00", "2024-01-31T18:00:00Z"), Ordering::Equal);
        assert_eq!(compare("2024-02-01+01:00", "2024-01-31"), Ordering::Greater);
        assert_eq!(Date::parse_rfc_822("Sun, 11 Jan 1970 23:00:00 -0500").unwrap().days(), 10.0);
        assert_eq!(Date::parse("1970-01-11").unwrap().days(), 10.0);
    }

    #[test]
    fn other_text_is_no_date() {
        for text in ["", "2024", "2023-02-30", "31.01.2024", "2024-01-31 or so", "2024-01-3é"] {
            assert!(Date::parse(text).is_none(), "{text}");
        }
    }
}
