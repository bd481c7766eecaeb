//! The first rows of a table, as one delimiter would cut them.

use coxml_text::{Date, Number};

use super::cell::{Cell, Quoting};
use super::decimal;

/// The most rows that are looked at.
const ROWS: usize = 200;

/// What a cell seems to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Empty,
    Words,
    /// A number that may as well name a column.
    Year,
    Number,
    Date,
}

impl Kind {
    fn of(value: &str) -> Self {
        if value.is_empty() {
            Self::Empty
        } else if value.parse().is_ok_and(|year: u16| (1900..2100).contains(&year)) {
            Self::Year
        } else if Number::parse(value).is_some() || decimal::has_comma(value) {
            Self::Number
        } else if Date::parse(value).is_some() {
            Self::Date
        } else {
            Self::Words
        }
    }
}

/// A row that is not blank.
#[derive(Default)]
pub(super) struct Row {
    /// Where it starts in the text.
    pub(super) start: usize,
    pub(super) values: Vec<String>,
    pub(super) kinds: Vec<Kind>,
    /// The number of its cells that are not empty.
    pub(super) filled: usize,
    /// The number of its cells up to the last of those.
    pub(super) extent: usize,
    pub(super) follows_blank: bool,
    pub(super) has_odd_quote: bool,
}

impl Row {
    pub(super) fn width(&self) -> usize {
        self.values.len()
    }

    pub(super) fn is_all_words(&self) -> bool {
        self.kinds.iter().all(|kind| matches!(kind, Kind::Empty | Kind::Words))
    }

    fn push(&mut self, cell: &Cell) {
        let mut value = String::new();
        cell.copy_to(&mut value);
        if !value.is_empty() {
            (self.filled, self.extent) = (self.filled + 1, self.width() + 1);
        }
        self.has_odd_quote |= matches!(cell.quoting, Quoting::Stray | Quoting::Unclosed);
        self.kinds.push(Kind::of(value.trim()));
        self.values.push(value);
    }
}

/// Unless `text` is the whole file, its last row is cut short, and counts only if there is no other.
pub(super) fn rows(text: &str, delimiter: u8, is_whole: bool) -> Vec<Row> {
    let (mut rows, mut row, mut at) = (Vec::new(), Row::default(), 0);
    while rows.len() < ROWS {
        let cell = Cell::first(&text[at..], delimiter);
        row.push(&cell);
        at += cell.full_len();
        if cell.ends_row() {
            let is_blank = row.filled == 0;
            let ended = std::mem::replace(&mut row, Row { start: at, follows_blank: is_blank, ..Row::default() });
            if !is_blank && (cell.end.is_some() || is_whole || rows.is_empty()) {
                rows.push(ended);
            }
        }
        if cell.end.is_none() {
            break;
        }
    }
    rows
}
