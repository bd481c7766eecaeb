//! A workbook whose rows wait in temporary files. What Excel cannot hold in its place is continued in another.

use std::collections::HashSet;
use std::io::Write;
use std::path::PathBuf;

use rust_xlsxwriter::{Format, Worksheet, XlsxError};

use crate::guard::guarded;

/// Excel's limits. It measures text in UTF-16.
const MOST_ROWS: u32 = 1 << 20;
const MOST_COLUMNS: usize = 1 << 14;
const LONGEST_CELL: usize = 32_767;
const LONGEST_NAME: usize = 31;
/// The General format shows a number with more digits rounded, or with an exponent.
const MOST_DIGITS: usize = 11;

const OVERFLOW_NAME: &str = "continued";
const OVERFLOW_HEADER: [&str; 4] = ["sheet", "row", "column", "text"];

/// Why a workbook cannot be written. After one, it is good only to be dropped.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// Its writer refused.
    #[error("cannot write the workbook: {0}")]
    Refused(String),
    /// Its temporary files cannot be written.
    #[error("cannot write the workbook, whose rows wait in {} (TMPDIR names another folder): {cause}", folder.display())]
    Waiting {
        /// Where they are.
        folder: PathBuf,
        /// What the system said.
        cause: String,
    },
}

impl From<XlsxError> for Error {
    fn from(error: XlsxError) -> Self {
        Self::Refused(error.to_string())
    }
}

type Result<T> = std::result::Result<T, Error>;

/// Sheets, which may be filled in any order.
pub struct Workbook {
    book: rust_xlsxwriter::Workbook,
    sheets: Vec<Sheet>,
    /// For each sheet that the caller began, its place in `sheets`.
    begun: Vec<usize>,
    /// The sheet for the rest of long cells and wide rows, and how many cells needed it.
    overflow: Option<(usize, u64)>,
    /// The names of the worksheets, in lower case.
    names: HashSet<String>,
    most_rows: u32,
}

/// One table, on as many worksheets as it needs.
struct Sheet {
    name: String,
    header: Vec<String>,
    /// The names of its worksheets.
    pages: Vec<String>,
    /// The last of them, and its rows.
    page: usize,
    rows: u32,
}

impl Default for Workbook {
    fn default() -> Self {
        // Excel keeps that name for itself.
        let (book, names) = (rust_xlsxwriter::Workbook::new(), HashSet::from(["history".to_owned()]));
        Self { book, sheets: Vec::new(), begun: Vec::new(), overflow: None, names, most_rows: MOST_ROWS }
    }
}

impl Workbook {
    /// Begins a sheet. They are numbered from 0.
    pub fn sheet(&mut self, name: &str, header: Vec<String>) -> Result<()> {
        let sheet = guarded(|| self.begin(name, header))?;
        self.begun.push(sheet);
        Ok(())
    }

    /// Adds a row to a sheet that was begun.
    pub fn row(&mut self, sheet: usize, cells: impl IntoIterator<Item = impl AsRef<str>>) -> Result<()> {
        guarded(|| self.add_row(self.begun[sheet], cells))
    }

    fn add_row(&mut self, sheet: usize, cells: impl IntoIterator<Item = impl AsRef<str>>) -> Result<()> {
        let row = self.next_row(sheet)?;
        for (column, cell) in cells.into_iter().enumerate().filter(|(_, cell)| !cell.as_ref().is_empty()) {
            let (here, rest) = if column < MOST_COLUMNS { split(cell.as_ref()) } else { ("", cell.as_ref()) };
            if !here.is_empty() {
                write(self.page(sheet)?, row, column, here)?;
            }
            if !rest.is_empty() {
                self.continue_cell(sheet, row, column, rest)?;
            }
        }
        Ok(())
    }

    /// Gives warnings of what was continued elsewhere.
    pub fn save(mut self, out: &mut (impl Write + Send)) -> Result<Vec<String>> {
        guarded(|| Ok(self.book.save_to_writer(out)?))?;
        let long_sheets = self.sheets.iter().filter(|sheet| sheet.pages.len() > 1).map(|Sheet { pages, .. }| {
            let (most, later) = (self.most_rows, pages[1..].join("\", \""));
            format!("a sheet holds {most} rows, so \"{}\" goes on in \"{later}\"", pages[0])
        });
        let long_cells = self.overflow.map(|(sheet, cells)| {
            let (name, plural) = (&self.sheets[sheet].pages[0], if cells == 1 { "" } else { "s" });
            format!("a workbook holds 32,767 characters in a cell and 16,384 cells in a row; the sheet \"{name}\" has the rest of {cells} cell{plural}")
        });
        Ok(long_sheets.chain(long_cells).collect())
    }

    fn begin(&mut self, name: &str, header: Vec<String>) -> Result<usize> {
        self.sheets.push(Sheet { name: name.to_owned(), header, pages: Vec::new(), page: 0, rows: 0 });
        self.turn_page(self.sheets.len() - 1)?;
        Ok(self.sheets.len() - 1)
    }

    fn page(&mut self, sheet: usize) -> Result<&mut Worksheet> {
        Ok(self.book.worksheet_from_index(self.sheets[sheet].page)?)
    }

    fn next_row(&mut self, sheet: usize) -> Result<u32> {
        if self.sheets[sheet].rows == self.most_rows {
            self.turn_page(sheet)?;
        }
        self.sheets[sheet].rows += 1;
        Ok(self.sheets[sheet].rows - 1)
    }

    fn turn_page(&mut self, sheet: usize) -> Result<()> {
        let (sheet, bold) = (&mut self.sheets[sheet], Format::new().set_bold());
        let name = free_name(&sheet.name, &mut self.names);
        (sheet.page, sheet.rows) = (self.book.worksheets().len(), 1);
        let page = self.book.add_worksheet_with_constant_memory()?;
        page.set_name(&name)?.set_freeze_panes(1, 0)?;
        for (column, title) in (0..).zip(sheet.header.iter().take(MOST_COLUMNS)) {
            page.write_string_with_format(0, column, split(title).0, &bold)?;
            page.set_column_width(column, (title.chars().count() + 3).clamp(12, 40) as f64)?;
        }
        sheet.pages.push(name);
        Ok(())
    }

    fn continue_cell(&mut self, sheet: usize, row: u32, column: usize, mut rest: &str) -> Result<()> {
        let (overflow, cells) = match self.overflow {
            Some(known) => known,
            None => (self.begin(OVERFLOW_NAME, OVERFLOW_HEADER.map(str::to_owned).into())?, 0),
        };
        self.overflow = Some((overflow, cells + 1));
        let Sheet { pages, header, .. } = &self.sheets[sheet];
        let (name, title) = (pages.last().cloned(), header.get(column).map(|title| split(title).0.to_owned()));
        while !rest.is_empty() {
            let ((part, more), at) = (split(rest), self.next_row(overflow)?);
            let page = self.page(overflow)?;
            page.write(at, 0, name.as_deref())?.write(at, 1, row + 1)?.write(at, 2, title.as_deref())?;
            page.write_string(at, 3, part)?;
            rest = more;
        }
        Ok(())
    }
}

fn write(page: &mut Worksheet, row: u32, column: usize, text: &str) -> Result<()> {
    match number(text) {
        Some(number) => page.write_number(row, column as u16, number)?,
        None => page.write_string(row, column as u16, text)?,
    };
    Ok(())
}

/// The number that a spreadsheet would show exactly as this text. `007`, `1.50` and `1e5` are none.
fn number(text: &str) -> Option<f64> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let is_plain = digits.len() <= MOST_DIGITS && digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    is_plain.then(|| text.parse::<f64>().ok())?.filter(|number| number.to_string() == text && text != "-0")
}

/// As much as a cell holds, and the rest.
fn split(text: &str) -> (&str, &str) {
    text.split_at(if text.len() <= LONGEST_CELL { text.len() } else { end_of(text, LONGEST_CELL) })
}

/// Where a text must end, to have so many UTF-16 units at most.
fn end_of(text: &str, most: usize) -> usize {
    let mut units = 0;
    let is_beyond = |c: char| {
        units += c.len_utf16();
        units > most
    };
    text.find(is_beyond).unwrap_or(text.len())
}

/// A name that Excel allows, and that no other sheet has in any case.
fn free_name(wanted: &str, taken: &mut HashSet<String>) -> String {
    let allowed = wanted.replace(|c: char| "[]:*?/\\'".contains(c) || c.is_control(), "_");
    let stem = if allowed.is_empty() { "Sheet" } else { &allowed };
    let numbered = |number: usize| {
        let suffix = if number == 1 { String::new() } else { format!(" {number}") };
        format!("{}{suffix}", &stem[..end_of(stem, LONGEST_NAME - suffix.len())])
    };
    (1..).map(numbered).find(|name| taken.insert(name.to_lowercase())).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use calamine::{Reader, Xlsx};
    use expect_test::expect;

    use super::*;

    #[test]
    fn long_sheets_and_wide_rows_go_on_under_names_that_excel_allows() {
        let (mut workbook, mut file) = (Workbook { most_rows: 3, ..Workbook::default() }, Vec::new());
        for name in ["History", "a/b", "A/B", &"x".repeat(40), &"x".repeat(41)] {
            workbook.sheet(name, vec!["n".to_owned()]).unwrap();
        }
        (1..=5).for_each(|number| workbook.row(1, [number.to_string()]).unwrap());
        workbook.sheet("wide", (0..=MOST_COLUMNS).map(|column| format!("c{column}")).collect()).unwrap();
        workbook.row(5, (0..=MOST_COLUMNS).map(|column| format!("v{column}"))).unwrap();
        let mut shown = workbook.save(&mut file).unwrap().join("\n");
        for (name, cells) in Xlsx::new(Cursor::new(file)).unwrap().worksheets() {
            let rows = cells.rows().map(|row| row.iter().take(4).map(|cell| format!("{cell} ")).collect::<String>());
            shown += &format!("\n{name}: {}", rows.collect::<Vec<_>>().join("| ").trim_end());
        }
        expect![[r#"
            a sheet holds 3 rows, so "a_b" goes on in "a_b 3", "a_b 4"
            a workbook holds 32,767 characters in a cell and 16,384 cells in a row; the sheet "continued" has the rest of 1 cell
            History 2: n
            a_b: n | 1 | 2
            A_B 2: n
            xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx: n
            xxxxxxxxxxxxxxxxxxxxxxxxxxxxx 2: n
            a_b 3: n | 3 | 4
            a_b 4: n | 5
            wide: c0 c1 c2 c3 | v0 v1 v2 v3
            continued: sheet row column text | wide 2 c16384 v16384"#]].assert_eq(&shown);
    }
}
