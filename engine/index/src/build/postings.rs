//! The words of one chunk's text, and their positions.

use std::io;
use std::ops::Range;

use coxml_text::{fold_into, words};

use super::interner::{Interner, group};
use crate::format::output::Output;
use crate::format::packed::gallop;
use crate::format::strings::Strings;
use crate::format::wire::Put;

#[derive(Default)]
pub(super) struct Postings {
    /// The position in the segment of the chunk's first word.
    first: u64,
    distinct: Interner,
    /// For each word of the chunk, its number in `distinct`.
    numbers: Vec<u32>,
    /// For each, where it lies in the segment's text.
    spans: Vec<Range<u64>>,
    folded: String,
}

impl Postings {
    /// Adds the words of a stretch that no word runs out of, and that starts at `offset` in the segment's text.
    pub(super) fn add(&mut self, text: &str, offset: u64) {
        for word in words(text) {
            self.spans.push(offset + word.start as u64..offset + word.end as u64);
            self.folded.clear();
            fold_into(&mut self.folded, &text[word]);
            self.numbers.push(self.distinct.intern(0, &self.folded).0);
        }
    }

    /// The position of the first word that starts at or after an offset. It is not before `least`.
    pub(super) fn end_at(&self, offset: u64, least: u64) -> u64 {
        let from = least.saturating_sub(self.first) as usize;
        self.first + gallop(from, self.spans.len(), |word| self.spans[word].start < offset) as u64
    }

    /// The position of the first word that ends after an offset. It is not after `most`.
    pub(super) fn start_at(&self, offset: u64, most: u64) -> u64 {
        let count = (most - self.first) as usize;
        most - gallop(0, count, |back| self.spans[count - 1 - back].end > offset) as u64
    }

    /// Writes the sorted words and their postings, and starts the next chunk.
    pub(super) fn write(&mut self, out: &mut Output<'_>) -> io::Result<(Strings, Strings)> {
        let word = |number: u32| self.distinct.get(number).1.as_bytes();
        let mut sorted: Vec<(u64, u32)> =
            (0..self.distinct.len()).map(|number| (leading(word(number)), number)).collect();
        sorted.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| word(a.1).cmp(word(b.1))));
        let (positions, starts) = group(self.numbers.len(), sorted.len(), |at| self.numbers[at]);
        let (mut gaps, mut ends) = (Vec::new(), vec![0]);
        for &(_, number) in &sorted {
            let mut previous = 0;
            for &at in &positions[starts[number as usize] as usize..starts[number as usize + 1] as usize] {
                let position = self.first + u64::from(at);
                gaps.number(position - previous);
                previous = position;
            }
            ends.push(gaps.len());
        }
        let words = Strings::write(out, sorted.iter().map(|&(_, number)| word(number)))?;
        let postings = Strings::write(out, ends.windows(2).map(|ends| &gaps[ends[0]..ends[1]]))?;
        self.first += self.numbers.len() as u64;
        self.distinct.clear();
        self.numbers.clear();
        self.spans.clear();
        Ok((words, postings))
    }
}

/// The first bytes as a number that sorts as they do.
fn leading(word: &[u8]) -> u64 {
    let mut bytes = [0; 8];
    bytes.iter_mut().zip(word).for_each(|(to, from)| *to = *from);
    u64::from_be_bytes(bytes)
}
