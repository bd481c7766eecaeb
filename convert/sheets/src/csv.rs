//! CSV, safe to open in a spreadsheet.

use std::borrow::Cow;
use std::io::{self, Write};

use coxml_text::{Number, is_control, printable};

/// Without it at its start, Excel reads a file in the system's old encoding.
pub const BYTE_ORDER_MARK: &str = "\u{feff}";

/// Writes rows of one width.
pub struct Csv<W: Write> {
    writer: csv::Writer<W>,
    is_terminal: bool,
}

impl<W: Write> Csv<W> {
    /// For a terminal, control characters are made visible.
    pub fn new(out: W, is_terminal: bool) -> Self {
        Self { writer: csv::WriterBuilder::new().buffer_capacity(1 << 16).from_writer(out), is_terminal }
    }

    /// Adds a row.
    pub fn row(&mut self, cells: impl IntoIterator<Item = impl AsRef<str>>) -> io::Result<()> {
        for cell in cells {
            let cell = if self.is_terminal { printable(cell.as_ref()) } else { cell.as_ref().into() };
            self.writer.write_field(inert(cell).as_bytes()).map_err(cause)?;
        }
        self.writer.write_record(None::<&[u8]>).map_err(cause)
    }

    /// Writes what is still held back.
    pub fn finish(self) -> io::Result<W> {
        self.writer.into_inner().map_err(csv::IntoInnerError::into_error)
    }
}

/// A spreadsheet runs a cell that starts like a formula, unless a `'` comes first.
fn inert(cell: Cow<'_, str>) -> Cow<'_, str> {
    // Some skip blanks first, and East Asian ones take the full-width signs for the usual ones.
    let start = cell.trim_start_matches(|c: char| c.is_whitespace() || is_control(c) || c == '\u{feff}');
    let is_signed = start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    let would_run = is_signed && Number::parse(&cell).is_none() && cell != "-";
    if would_run { format!("'{cell}").into() } else { cell }
}

/// Keeps the kind of the error, by which a closed pipe is known.
fn cause(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}
