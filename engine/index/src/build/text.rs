//! The normalised text of a segment, and the tags in it that part words.
//!
//! A tag parts words unless the element around it has text of its own. That may only show later, as in
//! `<p><b>a</b><i>b</i> c</p>`, so words are read when a chunk ends, and until then a seam can be undone.

use std::io;

use super::postings::Postings;
use crate::format::SHORT;
use crate::format::output::Output;
use crate::format::stream::StreamWriter;

/// A place between two texts that only tags part.
struct Seam {
    offset: u64,
    parts_words: bool,
    /// The one before it in the same element.
    previous: Option<SeamId>,
}

/// Names a seam until the chunk ends.
#[derive(Clone, Copy)]
pub(super) struct SeamId(usize);

#[derive(Default)]
pub(super) struct Text {
    /// The chunk's text, after enough of the last chunk's to hold any short value.
    recent: String,
    /// The offset of `recent` in the segment's text.
    base: u64,
    seams: Vec<Seam>,
    pub(super) stream: StreamWriter,
}

impl Text {
    pub(super) fn position(&self) -> u64 {
        self.base + self.recent.len() as u64
    }

    pub(super) fn ends_in_space(&self) -> bool {
        self.recent.as_bytes().last().is_none_or(|&last| last == b' ')
    }

    /// Appends a text in normal form, and gives what that became.
    pub(super) fn push(&mut self, text: &str) -> &str {
        let (start, after_space) = (self.recent.len(), self.ends_in_space());
        if text.bytes().all(|byte| byte.is_ascii_whitespace()) {
            self.recent.push_str(if after_space { "" } else { " " });
        } else {
            coxml_text::push_collapsed(&mut self.recent, text, after_space);
        }
        &self.recent[start..]
    }

    /// The text from an offset on, trimmed, if it is short.
    pub(super) fn short_since(&self, start: u64) -> Option<&str> {
        let text = self.recent.get(start.checked_sub(self.base)? as usize..)?.trim_matches(' ');
        (text.len() <= SHORT).then_some(text)
    }

    pub(super) fn add_seam(&mut self, offset: u64, previous: Option<SeamId>) -> SeamId {
        self.seams.push(Seam { offset, parts_words: true, previous });
        SeamId(self.seams.len() - 1)
    }

    /// Undoes a seam and those before it in its element.
    pub(super) fn join(&mut self, mut last: Option<SeamId>) {
        while let Some(SeamId(at)) = last {
            self.seams[at].parts_words = false;
            last = self.seams[at].previous;
        }
    }

    pub(super) fn read_words(&self, postings: &mut Postings) {
        let mut start = self.stream.position();
        for end in self.seams.iter().filter(|seam| seam.parts_words).map(|seam| seam.offset).chain([self.position()]) {
            postings.add(&self.recent[(start - self.base) as usize..(end - self.base) as usize], start);
            start = end;
        }
    }

    pub(super) fn end_chunk(&mut self, out: &mut Output<'_>) -> io::Result<()> {
        let unwritten = (self.stream.position() - self.base) as usize;
        self.stream.pending.extend_from_slice(&self.recent.as_bytes()[unwritten..]);
        let forgotten = self.recent.floor_char_boundary(self.recent.len().saturating_sub(2 * SHORT));
        self.recent.drain(..forgotten);
        self.base += forgotten as u64;
        self.seams.clear();
        self.stream.spill(out)
    }
}
