//! Works out from the start of a file how its table is written: the delimiter, and which row is the header.

use super::cell::NO_DELIMITER;
use super::sample::{self, Kind, Row, Value};

/// In the order that settles a tie: the rarer a character is in text, the less likely it is there by chance.
const DELIMITERS: [u8; 4] = *b"\t;|,";

/// So many rows above a blank line may be notes, even over a shorter table. More are a table of their own.
const NOTES: usize = 10;

pub(crate) struct Layout {
    pub(super) delimiter: u8,
    /// The length of the `sep=` line, if there is one.
    preamble: usize,
    rows: Vec<Row>,
    /// The number of rows above the table.
    pub(crate) titles: usize,
}

impl Layout {
    /// `is_whole` says that the file ends where `text` does.
    pub(super) fn of(text: &str, is_whole: bool) -> Self {
        let with = |delimiter, preamble: usize| {
            let rows = sample::rows(&text[preamble..], delimiter, is_whole);
            Self { delimiter, preamble, titles: count_titles(&rows), rows }
        };
        if let Some((delimiter, len)) = declared_delimiter(text) {
            return with(delimiter, len);
        }
        let fitting = DELIMITERS.iter().map(|&delimiter| with(delimiter, 0)).filter(|layout| layout.width() > 1);
        // Of equals, `max_by` takes the last.
        fitting.rev().max_by(|a, b| a.fit().total_cmp(&b.fit())).unwrap_or_else(|| with(NO_DELIMITER, 0))
    }

    /// The layout of a sheet that starts with these rows.
    pub(crate) fn of_sheet(mut rows: Vec<Row>) -> Self {
        let titles = count_titles(&rows);
        // A sheet's rows have no end, so the first has a cell above every column.
        let width = rows[titles..].iter().map(Row::width).max().unwrap_or(0);
        rows[titles..].iter_mut().take(1).for_each(|first| first.widen(width));
        Self { delimiter: NO_DELIMITER, preamble: 0, rows, titles }
    }

    /// Where the table's first row starts.
    pub(super) fn start(&self) -> usize {
        self.preamble + self.table().first().map_or(0, |row| row.start)
    }

    /// The number of cells in the table's first row.
    pub(super) fn width(&self) -> usize {
        self.table().first().map_or(0, Row::width)
    }

    /// The values of a column from the first row on, as far as they were looked at.
    pub(super) fn column(&self, at: usize) -> impl Iterator<Item = &Value> {
        self.table().iter().filter_map(move |row| row.values.get(at))
    }

    /// Whether the first row is data: it has numbers or dates, and each cell is of a kind with those below it.
    pub(crate) fn lacks_header(&self) -> bool {
        let [first, below @ ..] = self.table() else { return false };
        let is_like_those_below = |(at, &kind): (usize, &Kind)| {
            let mut kinds = below.iter().filter_map(|row| row.kinds.get(at)).filter(|&&other| other != Kind::Empty);
            match kind {
                // The column of an index has no name, and those beside it may be numbered.
                Kind::Empty => at > 0,
                Kind::Words => kinds.all(|&other| other == Kind::Words),
                Kind::Year => kinds.all(|&other| other == Kind::Year),
                Kind::Number => kinds.any(|other| matches!(other, Kind::Number | Kind::Year)),
                Kind::Date => kinds.any(|&other| other == Kind::Date),
            }
        };
        !below.is_empty() && !first.is_all_words() && first.kinds.iter().enumerate().all(is_like_those_below)
    }

    /// Whether this could hardly be anything but a table.
    pub(super) fn is_evident(&self) -> bool {
        let is_regular = self.table().iter().all(|row| row.width() == self.width() && !row.has_odd_quote);
        let is_large_enough = self.table().len() > self.titles.max(1) && self.table()[0].extent > 1;
        self.preamble > 0 || is_regular && is_large_enough
    }

    fn table(&self) -> &[Row] {
        &self.rows[self.titles..]
    }

    /// How well the delimiter explains the rows. A wrong one cuts them unevenly, or leaves a header that is none.
    fn fit(&self) -> f64 {
        let table = self.table();
        let points = |row: &Row| usize::from(row.width() > 1) + usize::from(row.width() == self.width());
        let sum: usize = table.iter().filter(|row| !row.has_odd_quote).map(points).sum();
        let is_uncut = |name: &Value| name.text.bytes().any(|byte| DELIMITERS.contains(&byte));
        let doubts = u8::from(self.lacks_header()) + u8::from(table[0].values.iter().any(is_uncut));
        // Counting a row more than there are favours the delimiter that explains more of them.
        sum as f64 / (table.len() + 1) as f64 / f64::from(1 + doubts)
    }
}

/// The delimiter that Excel's `sep=;` names, and the length of that line.
fn declared_delimiter(text: &str) -> Option<(u8, usize)> {
    let (line, _) = text.split_once('\n')?;
    let (key, value) = line.trim_matches('"').split_once('=')?;
    let (&delimiter, padding) = value.as_bytes().split_first()?;
    let is_sound = delimiter.is_ascii() && delimiter != b'"' && padding.iter().all(|&byte| byte == delimiter);
    (key.eq_ignore_ascii_case("sep") && is_sound).then_some((delimiter, line.len() + 1))
}

/// The first row after any comments is the header, unless a fuller one below it has the better claim; and so on from that one.
fn count_titles(rows: &[Row]) -> usize {
    let mut header = count_comments(rows);
    while let Some(fuller) = (header + 1..rows.len()).find(|&at| rows[at].filled > rows[header].filled)
        && displaces(&rows[header..fuller], &rows[fuller], &rows[fuller + 1..])
    {
        header = fuller;
    }
    header
}

/// The lines at the top that start with `#` as comments do. The last may be the header, if it is as wide as the next.
fn count_comments(rows: &[Row]) -> usize {
    let is_comment = |row: &Row| matches!(row.values[0].text.as_bytes(), [b'#'] | [b'#', b' ' | b'#', ..]);
    match rows.iter().position(|row| !is_comment(row)) {
        Some(0) | None => 0,
        Some(next) => next - usize::from(rows[next - 1].width() == rows[next].width()),
    }
}

/// Whether `row` is a header with titles `above` it. In doubt it is not, since then no row is lost.
fn displaces(above: &[Row], row: &Row, below: &[Row]) -> bool {
    let top = &above[0];
    let outgrown = below.iter().filter(|later| later.filled > top.filled || later.width() > top.width()).count();
    let heads_a_table = if below.is_empty() { row.follows_blank } else { 2 * outgrown > below.len() };
    let top_only_lacks_names = top.extent >= row.extent && 2 * top.filled >= row.filled;
    if !heads_a_table || top_only_lacks_names {
        return false;
    }
    if top.filled == 1 {
        return row.kinds.contains(&Kind::Words) || row.follows_blank;
    }
    let is_set_off = row.follows_blank && above.len() <= NOTES;
    let stands_out = 2 * top.filled <= row.filled || below.first().is_some_and(|next| !next.is_all_words());
    is_set_off || row.is_all_words() && stands_out && above.len() <= NOTES
}
