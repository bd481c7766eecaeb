//! What a cell holds, as queries write it. Its display format tells a date or a time from a number.

use calamine::DataRef;
use jiff::{SignedDuration, civil};

use crate::table::Value;

/// From 2^53 on, a double does not hold every whole number.
const EXACT: f64 = 9_007_199_254_740_992.0;
/// Numbers of these sizes are written without an exponent.
const PLAIN: std::ops::Range<f64> = 1e-9..1e24;
const MILLISECONDS_A_DAY: i64 = 86_400_000;
/// The days in ten thousand years.
const LONGEST: f64 = 3_652_425.0;

/// The value, with empty text for a blank cell.
pub(super) fn of(data: &DataRef, is_1904: bool) -> Value {
    let text = match data {
        DataRef::Empty => String::new(),
        DataRef::String(text) => return words(text),
        DataRef::SharedString(text) => return words(text),
        DataRef::Int(whole) => whole.to_string(),
        DataRef::Float(value) => number(*value),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::DateTime(stamp) => {
            let days = stamp.as_f64();
            (if stamp.is_duration() { duration(days) } else { moment(days, is_1904) }).unwrap_or_else(|| number(days))
        }
        DataRef::DateTimeIso(text) => text.strip_suffix("T00:00:00").unwrap_or(text).to_owned(),
        DataRef::DurationIso(text) => text.clone(),
        DataRef::Error(error) => error.to_string(),
    };
    Value { text, is_typed: true }
}

/// Whether a formula's result is none. Libraries that cannot calculate leave it out, or put 0 in its place.
pub(super) fn is_missing(result: &DataRef, is_uncalculated: bool) -> bool {
    match result {
        DataRef::Empty => true,
        DataRef::Float(value) => is_uncalculated && *value == 0.0,
        DataRef::DateTime(stamp) => is_uncalculated && stamp.as_f64() == 0.0,
        _ => false,
    }
}

/// Whether it may be a long id that was stored as a number.
pub(super) fn may_be_rounded(data: &DataRef) -> bool {
    matches!(data, DataRef::Float(value) if (EXACT..PLAIN.end).contains(&value.abs()))
}

fn words(text: &str) -> Value {
    let text = if text.bytes().all(|byte| byte <= b' ') { "" } else { text.trim_matches(' ') };
    let text = if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.to_owned() };
    Value { text, is_typed: false }
}

fn number(value: f64) -> String {
    // Spreadsheets show 15 digits, which hides the noise in a sum such as 0.1 + 0.2.
    let shown = if value.fract() == 0.0 { value } else { format!("{value:.14e}").parse().unwrap_or(value) };
    match shown.abs() {
        0.0 => "0".to_owned(),
        size if PLAIN.contains(&size) => shown.to_string(),
        _ => format!("{shown:e}"),
    }
}

fn milliseconds(days: f64) -> Option<i64> {
    (days.abs() < LONGEST).then(|| (days * MILLISECONDS_A_DAY as f64).round() as i64)
}

/// A time of day, a day, or both.
fn moment(days: f64, is_1904: bool) -> Option<String> {
    let elapsed = milliseconds(days)?;
    let epoch = match elapsed.div_euclid(MILLISECONDS_A_DAY) {
        0 => return duration(days),
        _ if is_1904 => civil::date(1904, 1, 1),
        // The 1900 system counts a 29 February in 1900, which had none.
        1..60 => civil::date(1899, 12, 31),
        60 => return None,
        _ => civil::date(1899, 12, 30),
    };
    let moment = epoch.at(0, 0, 0, 0).checked_add(SignedDuration::from_millis(elapsed)).ok()?;
    let text = if elapsed % MILLISECONDS_A_DAY == 0 { moment.date().to_string() } else { moment.to_string() };
    (moment.year() > 0).then_some(text)
}

/// Hours, minutes and seconds, as in `36:00:00`.
fn duration(days: f64) -> Option<String> {
    let elapsed = milliseconds(days)?;
    let (sign, seconds, rest) = (if elapsed < 0 { "-" } else { "" }, elapsed.abs() / 1000, elapsed.abs() % 1000);
    let fraction = format!(".{rest:03}");
    let fraction = fraction.trim_end_matches(['0', '.']);
    Some(format!("{sign}{:02}:{:02}:{:02}{fraction}", seconds / 3600, seconds / 60 % 60, seconds % 60))
}
