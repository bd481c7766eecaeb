//! Decodes a stream of bytes piece by piece.
//!
//! Each document in a file has an encoding of its own, and only the parser knows where one ends. So a piece never
//! runs past a *seam*, a place where a document could start. If the parser then asks for more while it is outside
//! every element, the encoding is chosen anew.

use std::io::{self, Read};

use encoding_rs::{DecoderResult, Encoding, UTF_8};

use super::encoding::{self, DECLARATION_LEN, SEAM_LEN};
use crate::Fault;

/// The most bytes read at once: enough to make system calls rare, few enough to stay in the processor's cache.
const BUFFER_LEN: usize = 64 << 10;

/// Why no more text follows.
#[derive(Clone)]
pub(super) enum Stop {
    End,
    Fault(Fault),
    /// The bytes are a zip archive.
    Archive,
}

pub(super) struct Decoder<'a> {
    bytes: Bytes<'a>,
    decoder: encoding_rs::Decoder,
    output: String,
    /// The label that the user gave.
    label: Option<&'a str>,
    started: bool,
    /// Whether the bytes of this document have shown its encoding, so that no label counts.
    proven: bool,
}

impl<'a> Decoder<'a> {
    /// `size` is the expected number of bytes, or 0. It spares a small file the cost of large buffers.
    pub(super) fn new(reader: &'a mut dyn Read, size: u64, label: Option<&'a str>) -> Self {
        let len = match usize::try_from(size) {
            Ok(0) | Err(_) => BUFFER_LEN,
            Ok(size) => size.clamp(2 * DECLARATION_LEN, BUFFER_LEN),
        };
        Self {
            bytes: Bytes { reader, buffer: vec![0; len], start: 0, end: 0, exhausted: false },
            decoder: UTF_8.new_decoder_without_bom_handling(),
            output: "\0".repeat(len),
            label,
            started: false,
            proven: false,
        }
    }

    /// Lets the next document choose its encoding.
    pub(super) fn end_document(&mut self) {
        self.proven = false;
    }

    /// Returns the next piece, which may be empty, and why it is the last if it is.
    pub(super) fn next(&mut self, at_top_level: bool) -> io::Result<(&str, Option<Stop>)> {
        if at_top_level {
            let wanted = if self.bytes.peek(5)?.starts_with(b"<?xml") { DECLARATION_LEN } else { 0 };
            self.bytes.peek(wanted)?;
            if let Err(stop) = self.choose_encoding() {
                return Ok(("", Some(stop)));
            }
        }
        self.bytes.peek(SEAM_LEN)?;
        let bytes = self.bytes.held();
        // The last bytes wait for the next read, which may complete a seam.
        let sure = if bytes.len() < SEAM_LEN { bytes.len() } else { bytes.len() - (SEAM_LEN - 1) };
        let piece = &bytes[..encoding::next_seam(bytes).map_or(sure, |seam| seam.min(sure))];
        let last = piece.is_empty();
        let (result, read, written) = self.decoder.decode_to_str_without_replacement(piece, &mut self.output, last);
        self.bytes.start += read;
        let stop = match result {
            DecoderResult::Malformed(..) => Some(self.invalid_byte()),
            DecoderResult::InputEmpty | DecoderResult::OutputFull => last.then_some(Stop::End),
        };
        Ok((&self.output[..written], stop))
    }

    fn choose_encoding(&mut self) -> Result<(), Stop> {
        if !self.started {
            self.started = true;
            self.choose_first_encoding()?;
        }
        let head = self.bytes.held();
        if let Some((encoding, len)) = Encoding::for_bom(head) {
            self.bytes.start += len;
            self.proven = true;
            return self.switch(encoding);
        }
        if self.proven || !head.starts_with(b"<?xml") {
            return Ok(());
        }
        let chosen = match self.label {
            Some(label) => encoding::for_label(label).map(Some),
            None => encoding::declared(head),
        };
        chosen.map_err(Stop::Fault)?.map_or(Ok(()), |encoding| self.switch(encoding))
    }

    fn choose_first_encoding(&mut self) -> Result<(), Stop> {
        let given = self.label.map(encoding::for_label).transpose().map_err(Stop::Fault)?;
        match self.bytes.held() {
            [0x1F, 0x8B, ..] => Err(Stop::Fault(Fault::Syntax("the file is packed by gzip twice; unpack it once"))),
            [b'P', b'K', 3, 4, ..] => Err(Stop::Archive),
            head if encoding::is_utf32(head) => Err(Stop::Fault(Fault::UnknownEncoding("UTF-32".to_owned()))),
            head => self.switch(encoding::unmarked_utf16(head).or(given).unwrap_or(UTF_8)),
        }
    }

    fn switch(&mut self, encoding: &'static Encoding) -> Result<(), Stop> {
        // The old decoder may hold the first half of a character, which must not be dropped in silence.
        if let (DecoderResult::Malformed(..), ..) =
            self.decoder.decode_to_utf8_without_replacement(&[], &mut [0; 8], true)
        {
            return Err(self.invalid_byte());
        }
        self.decoder = encoding.new_decoder_without_bom_handling();
        Ok(())
    }

    fn invalid_byte(&self) -> Stop {
        Stop::Fault(Fault::InvalidByte(self.decoder.encoding().name()))
    }
}

/// A buffered reader that can look ahead by a chosen number of bytes, however few each read returns.
struct Bytes<'a> {
    reader: &'a mut dyn Read,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    exhausted: bool,
}

impl Bytes<'_> {
    fn held(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Reads until at least `len` bytes are held or the stream ends.
    fn peek(&mut self, len: usize) -> io::Result<&[u8]> {
        while self.end - self.start < len && !self.exhausted {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
            match self.reader.read(&mut self.buffer[self.end..]) {
                Ok(0) => self.exhausted = true,
                Ok(count) => self.end += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(self.held())
    }
}
