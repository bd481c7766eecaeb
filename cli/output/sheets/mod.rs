//! Rows under a header, written as they come: to CSV, or to the sheets of a workbook.

mod guard;
mod workbook;

use std::io::{self, IsTerminal, Stdout, Write};
use std::path::Path;

use anyhow::{Result, bail, ensure};
use coxml_text::printable;

use self::guard::guarded;
use self::workbook::Workbook;
use super::csv::{cause, inert};
use crate::destination::Destination;

/// Without it, Excel reads a CSV file in the system's old encoding.
const BYTE_ORDER_MARK: &str = "\u{feff}";

/// Names a sheet that was begun.
#[derive(Clone, Copy)]
pub(crate) struct SheetId(usize);

pub(crate) struct Sheets {
    target: Target,
    count: usize,
}

enum Target {
    Stdout { writer: csv::Writer<Stdout>, is_terminal: bool },
    Csv(csv::Writer<Destination>),
    Workbook(Box<Workbook>, Destination),
}

impl Sheets {
    /// CSV on standard output.
    pub(crate) fn stdout() -> Self {
        let is_terminal = io::stdout().is_terminal();
        Self { target: Target::Stdout { writer: csv_writer(io::stdout()), is_terminal }, count: 0 }
    }

    /// A `.csv` or `.xlsx` file, which appears at [`Self::finish`].
    pub(crate) fn create(path: &Path) -> Result<Self> {
        let target = match path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
            Some("csv") => {
                let mut file = Destination::create(path)?;
                file.write_all(BYTE_ORDER_MARK.as_bytes())?;
                Target::Csv(csv_writer(file))
            }
            Some("xlsx") => Target::Workbook(Box::default(), Destination::create(path)?),
            _ => bail!("cannot tell the format of {}: end its name with .csv or .xlsx", path.display()),
        };
        Ok(Self { target, count: 0 })
    }

    /// Whether it can hold more than one sheet.
    pub(crate) fn is_workbook(&self) -> bool {
        matches!(self.target, Target::Workbook(..))
    }

    /// Begins a sheet. Those of a workbook may be filled in any order.
    pub(crate) fn sheet(&mut self, name: &str, header: &[impl AsRef<str>]) -> Result<SheetId> {
        let (sheet, header) = (SheetId(self.count), header.iter().map(AsRef::as_ref));
        ensure!(self.count == 0 || self.is_workbook(), "CSV holds one table; a workbook (.xlsx) holds several");
        self.count += 1;
        match &mut self.target {
            Target::Workbook(workbook, _) => guarded(|| workbook.sheet(name, header.map(str::to_owned).collect()))?,
            _ => self.row(sheet, header)?,
        }
        Ok(sheet)
    }

    /// Adds a row, with a cell for each column of the header.
    pub(crate) fn row(&mut self, sheet: SheetId, cells: impl IntoIterator<Item = impl AsRef<str>>) -> Result<()> {
        match &mut self.target {
            Target::Stdout { writer, is_terminal } => Ok(csv_row(writer, cells, *is_terminal)?),
            Target::Csv(writer) => Ok(csv_row(writer, cells, false)?),
            Target::Workbook(workbook, _) => guarded(|| workbook.row(sheet.0, cells)),
        }
    }

    /// Ends the output. It gives warnings, of what the format could not hold in its place.
    pub(crate) fn finish(self) -> Result<Vec<String>> {
        match self.target {
            Target::Stdout { mut writer, .. } => writer.flush()?,
            Target::Csv(writer) => writer.into_inner().map_err(csv::IntoInnerError::into_error)?.finish()?,
            Target::Workbook(workbook, mut file) => {
                let warnings = guarded(|| workbook.save(&mut file))?;
                return file.finish().map(|()| warnings);
            }
        }
        Ok(Vec::new())
    }
}

fn csv_writer<W: Write>(out: W) -> csv::Writer<W> {
    csv::WriterBuilder::new().buffer_capacity(1 << 16).from_writer(out)
}

fn csv_row(
    writer: &mut csv::Writer<impl Write>,
    cells: impl IntoIterator<Item = impl AsRef<str>>,
    is_terminal: bool,
) -> io::Result<()> {
    for cell in cells {
        let cell = if is_terminal { printable(cell.as_ref()) } else { cell.as_ref().into() };
        writer.write_field(inert(cell).as_bytes()).map_err(cause)?;
    }
    writer.write_record(None::<&[u8]>).map_err(cause)
}
