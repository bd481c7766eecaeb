//! CSV, safe to open in a spreadsheet.

use std::borrow::Cow;
use std::io::{self, Write};

use coxml_mediators::relaxation::Response;
use coxml_text::{Number, is_control};

use super::{Screen, rows};

pub(super) fn write(out: &mut impl Write, response: &Response, screen: &Screen) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    let header = rows::header(response).into_iter().map(Cow::from).collect();
    for row in [header].into_iter().chain(rows::rows(response)) {
        writer.write_record(row.iter().map(|cell| inert(screen.safe(cell)).into_owned())).map_err(cause)?;
    }
    writer.flush()
}

/// A spreadsheet runs a cell that starts like a formula, unless a `'` comes first.
pub(super) fn inert(cell: Cow<'_, str>) -> Cow<'_, str> {
    // Some skip blanks first, and East Asian ones take the full-width signs for the usual ones.
    let start = cell.trim_start_matches(|c: char| c.is_whitespace() || is_control(c) || c == '\u{feff}');
    let is_signed = start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    let would_run = is_signed && Number::parse(&cell).is_none() && cell != "-";
    if would_run { format!("'{cell}").into() } else { cell }
}

/// Keeps the kind of the error, by which a closed pipe is known.
pub(super) fn cause(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}
