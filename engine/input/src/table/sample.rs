//! The first rows of a table, as one delimiter would cut them.

use coxml_text::{Amount, Date, Number, SpelledDate, narrow};

use super::cell::{Cell, Quoting};

/// The most rows that are looked at.
pub(crate) const SAMPLE_ROWS: usize = 200;

/// What a cell holds.
#[derive(Clone, Default)]
pub(crate) struct Value {
    /// Empty if the cell is blank.
    pub(crate) text: String,
    /// Whether the file gave it a type other than text, so that it is spelled as queries do already.
    pub(crate) is_typed: bool,
}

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
        } else if Number::parse(value).is_some() || Amount::parse(value).is_some_and(|amount| amount.is_number()) {
            Self::Number
        } else if Date::parse(value).is_some() || SpelledDate::parse(value).is_some() {
            Self::Date
        } else {
            Self::Words
        }
    }
}

/// A row that is not blank.
#[derive(Default)]
pub(crate) struct Row {
    /// Where it starts in the text.
    pub(super) start: usize,
    pub(super) values: Vec<Value>,
    pub(super) kinds: Vec<Kind>,
    /// The number of its cells that are not empty.
    pub(super) filled: usize,
    /// The number of its cells up to the last of those.
    pub(super) extent: usize,
    pub(super) follows_blank: bool,
    pub(super) has_odd_quote: bool,
}

impl Row {
    /// The row of a sheet that has these values, in rising columns.
    pub(crate) fn of(cells: impl Iterator<Item = (usize, Value)>, follows_blank: bool) -> Self {
        let mut row = Self { follows_blank, ..Self::default() };
        for (at, value) in cells {
            row.widen(at);
            row.push(value);
        }
        row
    }

    /// The bytes that it would have in a CSV file.
    pub(crate) fn len(&self) -> usize {
        self.values.iter().map(|value| value.text.len() + 1).sum()
    }

    /// Adds empty cells until it has so many.
    pub(super) fn widen(&mut self, width: usize) {
        (self.width()..width).for_each(|_| self.push(Value::default()));
    }

    pub(super) fn width(&self) -> usize {
        self.values.len()
    }

    pub(super) fn is_all_words(&self) -> bool {
        self.kinds.iter().all(|kind| matches!(kind, Kind::Empty | Kind::Words))
    }

    fn push(&mut self, value: Value) {
        if !value.text.is_empty() {
            (self.filled, self.extent) = (self.filled + 1, self.width() + 1);
        }
        self.kinds.push(Kind::of(&narrow(&value.text)));
        self.values.push(value);
    }
}

/// Unless `text` is the whole file, its last row is cut short, and counts only if there is no other.
pub(super) fn rows(text: &str, delimiter: u8, is_whole: bool) -> Vec<Row> {
    let (mut rows, mut row, mut at) = (Vec::new(), Row::default(), 0);
    while rows.len() < SAMPLE_ROWS {
        let cell = Cell::first(&text[at..], delimiter);
        let mut value = Value::default();
        cell.copy_to(&mut value.text);
        row.push(value);
        row.has_odd_quote |= matches!(cell.quoting, Quoting::Stray | Quoting::Unclosed);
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
