//! Turns CSV and its kin into events: a `row` for each row, with an element for each cell that is not empty.
//!
//! Sheets share all but the cutting of text into cells: the [`Layout`] finds the header, and [`Columns`] does the rest.

mod cell;
mod columns;
mod dates;
mod decimal;
mod layout;
mod sample;
mod spelling;

use self::cell::{Cell, Quoting};
pub(crate) use self::columns::Columns;
pub(crate) use self::layout::Layout;
pub(crate) use self::sample::{Row, SAMPLE_ROWS, Value};
use crate::tree::Tree;
use crate::{Defect, Error, Fault, Options, Sink};

/// The bytes of text that the layout is judged by.
pub(crate) const SAMPLE_LEN: usize = 64 << 10;

/// Whether a text is plainly a table. `is_whole` says that the file ends where it does.
pub(crate) fn is_evident(text: &str, is_whole: bool) -> bool {
    Layout::of(text, is_whole).is_evident()
}

/// Reads the rows into the root.
pub(crate) fn read<S: Sink>(tree: &mut Tree<S>, options: &Options) -> Result<(), Error> {
    let sample = tree.source.peek(SAMPLE_LEN)?;
    let layout = Layout::of(&sample[..sample.floor_char_boundary(SAMPLE_LEN)], sample.len() < SAMPLE_LEN);
    if sample.len() < SAMPLE_LEN && sample.trim_ascii().is_empty() {
        return Err(tree.refuse(Fault::Empty));
    }
    if layout.titles > 0 {
        tree.tolerate(layout.start(), Defect::Titles(layout.titles))?;
    }
    tree.source.advance(layout.start());

    let mut parser = Parser { tree, delimiter: layout.delimiter, value: Value::default() };
    let header = if layout.lacks_header() {
        parser.tree.tolerate(0, Defect::NoHeader)?;
        None
    } else {
        Some(parser.header()?)
    };
    let mut columns = Columns::new(&layout, header.as_deref(), options);
    columns.announce(parser.tree, None, header);
    while !parser.tree.source.peek(1)?.is_empty() {
        parser.row(&mut columns)?;
    }
    Ok(())
}

struct Parser<'t, 'a, S> {
    tree: &'t mut Tree<'a, S>,
    delimiter: u8,
    /// What the current cell holds.
    value: Value,
}

/// What is left to know of a cell once its value is taken.
struct Extent {
    len: usize,
    full_len: usize,
    ends_row: bool,
}

impl<S: Sink> Parser<'_, '_, S> {
    /// Reads the first row that is not blank, and gives its cells up to the last that is not empty.
    fn header(&mut self) -> Result<Vec<String>, Error> {
        let (mut names, mut place, mut len) = (Vec::new(), 0, 0);
        loop {
            let cell = self.cell()?;
            len += cell.full_len;
            if len > self.tree.limits.markup() {
                return Err(self.tree.refuse(Fault::TextLimit(self.tree.limits.text)));
            }
            if !self.value.text.is_empty() {
                names.resize(place, String::new());
                names.push(self.value.text.clone());
            }
            self.tree.source.advance(cell.full_len);
            place = if cell.ends_row { 0 } else { place + 1 };
            if cell.ends_row && (!names.is_empty() || self.tree.source.peek(1)?.is_empty()) {
                return Ok(names);
            }
        }
    }

    fn row(&mut self, columns: &mut Columns) -> Result<(), Error> {
        let mut is_open = false;
        for at in 0.. {
            let cell = self.cell()?;
            if !self.value.text.is_empty() {
                if !std::mem::replace(&mut is_open, true) {
                    self.tree.open("row")?;
                }
                columns.send(self.tree, at, &self.value)?;
            }
            if is_open && cell.ends_row && at + 1 < columns.len() {
                self.tree.tolerate(cell.len, Defect::ShortRow { cells: at + 1, columns: columns.len() })?;
            }
            self.tree.source.advance(cell.full_len);
            if cell.ends_row {
                break;
            }
        }
        if is_open { self.tree.close() } else { Ok(()) }
    }

    /// Takes the value of the cell at the cursor, which stays there so that messages point at the cell.
    fn cell(&mut self) -> Result<Extent, Error> {
        let (most, mut wanted) = (self.tree.limits.markup(), 1);
        loop {
            let text = self.tree.source.peek(wanted)?;
            let cell = Cell::first(text, self.delimiter);
            if cell.len > most {
                return Err(self.tree.refuse(Fault::TextLimit(self.tree.limits.text)));
            }
            if cell.end.is_none() && text.len() >= wanted {
                // The cell is scanned from its start again, so the window must double for the time to stay linear.
                wanted = text.len().saturating_mul(2).min(most.saturating_add(1));
                continue;
            }
            cell.copy_to(&mut self.value.text);
            let extent = Extent { len: cell.len, full_len: cell.full_len(), ends_row: cell.ends_row() };
            match cell.quoting {
                Quoting::None | Quoting::Sound => {}
                Quoting::Stray => self.tree.tolerate(0, Defect::StrayQuote)?,
                Quoting::Unclosed => return Err(self.tree.refuse(Fault::UnclosedMarkup("quoted cell"))),
            }
            return Ok(extent);
        }
    }
}
