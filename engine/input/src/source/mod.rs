//! A sliding window of decoded text, with line ends normalised.
//!
//! Every offset that a method takes or returns counts bytes from the cursor. The replacement text of an entity is
//! stacked on the end of the window, so the parser reads it as it reads the file, with no recursion:
//!
//! ```text
//!  | read | &outer; unread text of the file | read &inner; unread | read | unread |
//!                                                                        ^ cursor
//! ```

mod decoder;
mod encoding;

use std::io::Read;
use std::path::Path;

use self::decoder::{Decoder, Stop};
pub(crate) use self::encoding::unmarked_utf16;
use crate::syntax::is_forbidden;
use crate::{Defect, Error, Fault, Location, Options, Warning};

pub(crate) struct Source<'a> {
    path: &'a Path,
    options: &'a Options,
    decoder: Decoder<'a>,
    text: String,
    cursor: usize,
    /// Where in the file the window starts.
    origin: Position,
    entities: Vec<Detour>,
    /// Whether the last character was a carriage return, which a line feed in the next piece belongs to.
    after_return: bool,
    /// Decoding runs ahead of parsing. A stop waits here until the parser reaches it, so that a file reports its
    /// first fault wherever the buffers happen to end.
    stop: Option<Stop>,
    first_control: Option<Warning>,
}

/// The way back from an entity, as indices into the window.
struct Detour {
    reference: usize,
    resume: usize,
    window_len: usize,
}

impl<'a> Source<'a> {
    /// `size` is the expected number of bytes, or 0 if it is not known.
    pub(crate) fn new(path: &'a Path, bytes: &'a mut dyn Read, size: u64, options: &'a Options) -> Self {
        Self {
            path,
            options,
            decoder: Decoder::new(bytes, size, options.encoding.as_deref()),
            text: String::new(),
            cursor: 0,
            origin: Position::START,
            entities: Vec::new(),
            after_return: false,
            stop: None,
            first_control: None,
        }
    }

    /// The text in the window after the cursor.
    #[inline]
    pub(crate) fn rest(&self) -> &str {
        &self.text[self.cursor..]
    }

    #[inline]
    pub(crate) fn advance(&mut self, len: usize) {
        self.cursor += len;
    }

    /// Extends [`Self::rest`]. Returns false at the end of the file or of the current entity.
    pub(crate) fn fill(&mut self) -> Result<bool, Error> {
        self.decode(false)
    }

    /// Extends [`Self::rest`] to at least `len` bytes, or to the end of the file, and returns it.
    #[inline]
    pub(crate) fn peek(&mut self, len: usize) -> Result<&str, Error> {
        while self.rest().len() < len && self.fill()? {}
        Ok(self.rest())
    }

    /// Like [`Self::fill`], for an empty window outside every element, where a document may name its encoding.
    pub(crate) fn fill_at_top_level(&mut self) -> Result<bool, Error> {
        self.decode(true)
    }

    /// Lets the next document choose its encoding.
    pub(crate) fn end_document(&mut self) {
        self.decoder.end_document();
    }

    /// Whether `word` is at `offset`. Reads no further than it takes to tell.
    pub(crate) fn has(&mut self, offset: usize, word: &str) -> Result<bool, Error> {
        loop {
            let held = self.rest().as_bytes().get(offset..).unwrap_or_default();
            if held.len() >= word.len() || !word.as_bytes().starts_with(held) {
                return Ok(held.starts_with(word.as_bytes()));
            }
            if !self.fill()? {
                return Ok(false);
            }
        }
    }

    /// Feeds the text from `offset` on to `find`, each byte once, until it returns an index into what it was last fed.
    /// Returns that place, or `None` if the text ends first.
    #[inline]
    pub(crate) fn scan(
        &mut self,
        mut offset: usize,
        mut find: impl FnMut(&[u8]) -> Option<usize>,
    ) -> Result<Option<usize>, Error> {
        loop {
            let held = self.rest().as_bytes();
            let found = held.get(offset..).and_then(&mut find).map(|index| offset + index);
            offset = offset.max(held.len());
            if found.unwrap_or(held.len()) > self.options.limits.markup() {
                return Err(self.refuse(0, Fault::TextLimit(self.options.limits.text)));
            }
            if found.is_some() || !self.fill()? {
                return Ok(found);
            }
        }
    }

    /// Goes on in `replacement`, in place of the reference of `len` bytes at the cursor.
    pub(crate) fn enter_entity(&mut self, len: usize, replacement: &str) {
        self.entities.push(Detour { reference: self.cursor, resume: self.cursor + len, window_len: self.text.len() });
        self.cursor = self.text.len();
        self.text.push_str(replacement);
    }

    /// Goes on after the reference to the current entity.
    pub(crate) fn leave_entity(&mut self) {
        if let Some(detour) = self.entities.pop() {
            self.text.truncate(detour.window_len);
            self.cursor = detour.resume;
        }
    }

    /// The number of the file's decoded bytes before the cursor.
    pub(crate) fn consumed(&self) -> u64 {
        self.origin.offset + self.index_in_file(0) as u64
    }

    /// Takes time in proportion to the window.
    pub(crate) fn locate(&self, offset: usize) -> Location {
        let before = &self.text[..self.text.floor_char_boundary(self.index_in_file(offset))];
        let Position { line, column, .. } = self.origin.after(before);
        Location { path: self.path.to_owned(), sheet: None, line, column }
    }

    #[cold]
    pub(crate) fn refuse(&self, offset: usize, fault: Fault) -> Error {
        Error::Refused { location: self.locate(offset), fault }
    }

    /// The warning for the first raw character that XML forbids.
    pub(crate) fn into_warning(self) -> Option<Warning> {
        self.first_control
    }

    fn index_in_file(&self, offset: usize) -> usize {
        self.entities.first().map_or(self.cursor + offset, |outermost| outermost.reference)
    }

    fn decode(&mut self, at_top_level: bool) -> Result<bool, Error> {
        if !self.entities.is_empty() {
            return Ok(false);
        }
        self.origin = self.origin.after(&self.text[..self.cursor]);
        self.text.drain(..self.cursor);
        self.cursor = 0;
        let len = self.text.len();
        while self.text.len() == len {
            match self.stop.clone() {
                None => self.decode_piece(at_top_level)?,
                Some(Stop::End) => return Ok(false),
                Some(Stop::Fault(fault)) => return Err(self.refuse(len, fault)),
                Some(Stop::Archive) => return Err(Error::MisplacedArchive { path: self.path.to_owned() }),
            }
        }
        Ok(true)
    }

    fn decode_piece(&mut self, at_top_level: bool) -> Result<(), Error> {
        let start = self.text.len();
        let (piece, stop) =
            self.decoder.next(at_top_level).map_err(|cause| Error::Io { path: self.path.to_owned(), cause })?;
        self.stop = stop;
        if !piece.is_empty() {
            let unread = if self.after_return { piece.strip_prefix('\n').unwrap_or(piece) } else { piece };
            self.after_return = piece.ends_with('\r');
            push_lines(&mut self.text, unread);
        }
        if self.first_control.is_none()
            && let Some((index, c)) = find_forbidden(&self.text[start..])
        {
            let defect = Defect::ControlCharacter(c);
            if self.options.strict {
                self.text.truncate(start + index);
                self.stop = Some(Stop::Fault(Fault::Strict(defect)));
            } else {
                self.first_control = Some(Warning { location: self.locate(start + index), defect });
            }
        }
        Ok(())
    }
}

/// Appends `piece` with each CR LF and each lone CR as one line feed.
fn push_lines(text: &mut String, piece: &str) {
    text.reserve(piece.len());
    let mut start = 0;
    for at in memchr::memchr_iter(b'\r', piece.as_bytes()) {
        text.push_str(&piece[start..at]);
        start = at + 1;
        if !piece[start..].starts_with('\n') {
            text.push('\n');
        }
    }
    text.push_str(&piece[start..]);
}

fn find_forbidden(text: &str) -> Option<(usize, char)> {
    // Nearly all text is clean, and a loop with no early exit compiles to vector instructions. U+FFFE and U+FFFF
    // start with EF BF.
    let (bytes, is_control) = (text.as_bytes(), |byte: u8| (byte < b' ') & (byte != b'\n') & (byte != b'\t'));
    let has_control = bytes.iter().fold(0, |any, &byte| any | u8::from(is_control(byte))) != 0;
    if !has_control && memchr::memmem::find(bytes, b"\xEF\xBF").is_none() {
        return None;
    }
    text.char_indices().find(|&(_, c)| is_forbidden(c))
}

#[derive(Clone, Copy)]
struct Position {
    offset: u64,
    line: u64,
    column: u64,
}

impl Position {
    const START: Self = Self { offset: 0, line: 1, column: 1 };

    fn after(self, text: &str) -> Self {
        let (column, last_line) = match memchr::memrchr(b'\n', text.as_bytes()) {
            Some(at) => (1, &text[at + 1..]),
            None => (self.column, text),
        };
        Self {
            offset: self.offset + text.len() as u64,
            line: self.line + memchr::memchr_iter(b'\n', text.as_bytes()).count() as u64,
            column: column + last_line.chars().count() as u64,
        }
    }
}
