//! Turns CSV and its kin into events: a `row` for each row, with an element for each cell that is not empty.

mod cell;
mod decimal;
mod layout;
mod sample;

use coxml_text::xml_name;

use self::cell::{Cell, Quoting};
use self::decimal::Notation;
use self::layout::Layout;
use crate::tree::Tree;
use crate::{Defect, Error, Fault, Sink};

/// The bytes of text that the layout is judged by.
pub(crate) const SAMPLE_LEN: usize = 64 << 10;

/// Whether a text is plainly a table. `is_whole` says that the file ends where it does.
pub(crate) fn is_evident(text: &str, is_whole: bool) -> bool {
    Layout::of(text, is_whole).is_evident()
}

/// Reads the rows into the root.
pub(crate) fn read<S: Sink>(tree: &mut Tree<S>) -> Result<(), Error> {
    let sample = tree.source.peek(SAMPLE_LEN)?;
    let layout = Layout::of(&sample[..sample.floor_char_boundary(SAMPLE_LEN)], sample.len() < SAMPLE_LEN);
    if sample.len() < SAMPLE_LEN && sample.trim_ascii().is_empty() {
        return Err(tree.refuse(Fault::Empty));
    }
    if layout.titles > 0 {
        tree.tolerate(layout.start(), Defect::Titles(layout.titles))?;
    }
    tree.source.advance(layout.start());

    let mut parser = Parser { tree, delimiter: layout.delimiter, value: String::new() };
    let names = if layout.lacks_header() {
        parser.tree.tolerate(0, Defect::NoHeader)?;
        (0..layout.width()).map(|at| Some(name_by_place(at))).collect()
    } else {
        parser.header()?
    };
    let notation = |at| if layout.delimiter == b';' { Notation::of(layout.column(at)) } else { Notation::Point };
    let columns: Vec<_> =
        names.into_iter().enumerate().map(|(at, name)| Column { name, notation: notation(at) }).collect();
    while !parser.tree.source.peek(1)?.is_empty() {
        parser.row(&columns)?;
    }
    Ok(())
}

struct Column {
    name: Option<String>,
    notation: Notation,
}

struct Parser<'t, 'a, S> {
    tree: &'t mut Tree<'a, S>,
    delimiter: u8,
    /// What the current cell holds.
    value: String,
}

/// What is left to know of a cell once its value is taken.
struct Extent {
    len: usize,
    full_len: usize,
    ends_row: bool,
}

impl<S: Sink> Parser<'_, '_, S> {
    /// Reads the first row that is not blank, and gives its names up to the last.
    fn header(&mut self) -> Result<Vec<Option<String>>, Error> {
        let (mut names, mut place, mut len) = (Vec::new(), 0, 0);
        loop {
            let cell = self.cell()?;
            len += cell.full_len;
            if len > self.tree.limits.markup() {
                return Err(self.tree.refuse(Fault::TextLimit(self.tree.limits.text)));
            }
            if !self.value.is_empty() {
                names.resize(place, None);
                names.push(Some(xml_name(self.value.trim())));
            }
            self.tree.source.advance(cell.full_len);
            place = if cell.ends_row { 0 } else { place + 1 };
            if cell.ends_row && (!names.is_empty() || self.tree.source.peek(1)?.is_empty()) {
                return Ok(names);
            }
        }
    }

    fn row(&mut self, columns: &[Column]) -> Result<(), Error> {
        let mut is_open = false;
        for at in 0.. {
            let cell = self.cell()?;
            if !self.value.is_empty() {
                if !std::mem::replace(&mut is_open, true) {
                    self.tree.open("row")?;
                }
                self.field(at, columns.get(at))?;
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

    /// Sends the current cell.
    fn field(&mut self, at: usize, column: Option<&Column>) -> Result<(), Error> {
        self.tree.check_text(self.value.len())?;
        match column.and_then(|column| column.name.as_deref()) {
            Some(name) => self.tree.open(name)?,
            None => {
                // It is usual for the column that labels the rows to have no name.
                if at > 0 {
                    self.tree.tolerate(0, Defect::UnnamedColumn(at + 1))?;
                }
                self.tree.open(&name_by_place(at))?;
            }
        }
        if let Some(column) = column {
            column.notation.respell(&mut self.value);
        }
        self.tree.text(&self.value)?;
        self.tree.close()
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
            cell.copy_to(&mut self.value);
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

fn name_by_place(at: usize) -> String {
    format!("column{}", at + 1)
}
