//! The nodes of one chunk, until they are written as columns.

use std::io;

use coxml_relax::Stats;

use super::cues;
use super::interner::{Interner, group};
use super::postings::Postings;
use crate::format::footer::{Chunk, PieceSize};
use crate::format::output::Output;
use crate::format::packed::Packed;
use crate::format::strings::Strings;
use crate::format::{Column, code};

#[derive(Clone, Copy, Default)]
pub(super) struct Row {
    pub(super) path: u32,
    pub(super) parent: u32,
    pub(super) name: u32,
    /// A [`code`], but counting through all of the chunk's values.
    pub(super) value: u32,
    pub(super) markup: u64,
    pub(super) text_start: u64,
    pub(super) text_length: u64,
    /// The position of its first word, if it opened in an earlier chunk.
    pub(super) first_word: Option<u64>,
}

#[derive(Default)]
pub(super) struct Rows {
    /// In the order in which they closed.
    rows: Vec<Row>,
    /// Scoped by path.
    values: Interner,
    /// How often each value occurs.
    times: Vec<u32>,
}

impl Rows {
    pub(super) fn push(&mut self, row: Row) {
        self.rows.push(row);
    }

    /// The code of a value.
    #[inline]
    pub(super) fn list(&mut self, path: u32, value: &str) -> u32 {
        if value.is_empty() {
            return code::EMPTY as u32;
        }
        let (number, is_new) = self.values.intern(path, value);
        if is_new {
            self.times.push(0);
        }
        self.times[number as usize] += 1;
        code::FIRST as u32 + number
    }

    /// Adds the chunk's values to the statistics of their paths.
    pub(super) fn observe(&self, stats: &mut [Stats]) {
        for (number, &times) in (0..).zip(&self.times) {
            let (path, value) = self.values.get(number);
            stats[path as usize].observe(value, times.into());
        }
    }

    /// Writes the columns and dictionaries, counts each path's words, and starts the next chunk.
    pub(super) fn write(
        &mut self,
        out: &mut Output<'_>,
        postings: &Postings,
        stats: &mut [Stats],
        has_cues: bool,
    ) -> io::Result<Chunk> {
        let (order, starts) = group(self.rows.len(), stats.len(), |row| self.rows[row].path);
        let (value_order, value_starts) = group(self.times.len(), stats.len(), |value| self.values.get(value as u32).0);
        let size = |starts: &[u32], path: usize| starts[path + 1] - starts[path];
        let piece =
            |path| PieceSize { path: path as u32, rows: size(&starts, path), values: size(&value_starts, path) };
        let mut chunk =
            Chunk { pieces: (0..stats.len()).map(piece).filter(|piece| piece.rows > 0).collect(), ..Chunk::default() };
        chunk.values = Strings::write(out, value_order.iter().map(|&value| self.values.get(value).1.as_bytes()))?;
        if has_cues {
            (chunk.cues, chunk.cued) = cues::write(out, value_order.iter().map(|&value| self.values.get(value).1))?;
        }

        let mut codes = vec![code::EMPTY, code::UNLISTED];
        codes.resize(code::FIRST as usize + value_order.len(), 0);
        for (place, &value) in (0..).zip(&value_order) {
            let first = value_starts[self.values.get(value).0 as usize];
            codes[code::FIRST as usize + value as usize] = code::FIRST + u64::from(place - first);
        }
        let words = self.word_ranges(postings);
        self.rows.iter().zip(&words).for_each(|(row, (_, count))| stats[row.path as usize].words += count);

        // Reading each row once, in order, is much kinder to the cache than once for each column.
        let mut places = vec![0; order.len()];
        (0..).zip(&order).for_each(|(place, &row)| places[row as usize] = place);
        let mut columns: [Vec<u64>; Column::COUNT] = std::array::from_fn(|_| vec![0; order.len()]);
        for ((row, &(word_end, word_count)), place) in self.rows.iter().zip(&words).zip(places) {
            let mut set = |column: Column, value: u64| columns[column as usize][place] = value;
            set(Column::Parent, row.parent.into());
            set(Column::Markup, row.markup);
            set(Column::TextStart, row.text_start);
            set(Column::TextLength, row.text_length);
            set(Column::WordEnd, word_end);
            set(Column::WordCount, word_count);
            set(Column::Value, codes[row.value as usize]);
            set(Column::Name, row.name.into());
        }
        for (packed, values) in chunk.columns.iter_mut().zip(&columns) {
            *packed = Packed::write(out, values)?;
        }
        self.rows.clear();
        self.values.clear();
        self.times.clear();
        Ok(chunk)
    }

    /// For each row, the position after its last word, and how many it has. Attributes have none.
    fn word_ranges(&self, postings: &Postings) -> Vec<(u64, u64)> {
        let mut end = 0;
        let range = |row: &Row| {
            end = postings.end_at(row.text_start + row.text_length, end);
            match row.first_word {
                // Positions must never fall within a path. Attributes lie at the start of the text, so theirs take no bits.
                _ if row.text_length == 0 => (if row.text_start == 0 { 0 } else { end }, 0),
                Some(first) => (end, end - first),
                None => (end, end - postings.start_at(row.text_start, end)),
            }
        };
        self.rows.iter().map(range).collect()
    }
}
