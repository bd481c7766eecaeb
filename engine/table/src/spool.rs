//! Rows that wait for their header. Each kind's are gathered into blocks, and all blocks share one temporary file.
//!
//! ```text
//! block = row*
//! row   = (key + 1, length, text)* 0      numbers are LEB128
//! ```

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

const BLOCK: usize = 1 << 17;

pub(crate) struct Spool {
    /// A small table needs none.
    file: Option<File>,
    size: u64,
    runs: Vec<Run>,
}

/// The rows of one kind.
#[derive(Clone, Default)]
struct Run {
    /// Where each full block lies, and its length.
    blocks: Vec<(u64, usize)>,
    last: Vec<u8>,
}

impl Spool {
    pub(crate) fn new(kinds: usize) -> Self {
        Self { file: None, size: 0, runs: vec![Run::default(); kinds] }
    }

    pub(crate) fn put(&mut self, kind: usize, key: usize, text: &str) {
        let block = &mut self.runs[kind].last;
        for mut number in [key + 1, text.len()] {
            while number >= 0x80 {
                block.push(number as u8 | 0x80);
                number >>= 7;
            }
            block.push(number as u8);
        }
        block.extend_from_slice(text.as_bytes());
    }

    pub(crate) fn end_row(&mut self, kind: usize) -> io::Result<()> {
        let Run { blocks, last } = &mut self.runs[kind];
        last.push(0);
        if last.len() >= BLOCK {
            let file = match &mut self.file {
                Some(file) => file,
                none => none.insert(tempfile::tempfile()?),
            };
            file.write_all(last)?;
            blocks.push((self.size, last.len()));
            self.size += last.len() as u64;
            last.clear();
            last.shrink_to(2 * BLOCK);
        }
        Ok(())
    }

    /// Shows the keys and the texts of each row of a kind. No row may be added after this.
    pub(crate) fn rows<E: From<crate::Error>>(
        &self,
        kind: usize,
        mut see: impl FnMut(&[(usize, &str)]) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut show = |mut block: &[u8]| -> Result<(), E> {
            let mut row = Vec::new();
            while !block.is_empty() {
                row.clear();
                take_row(&mut block, &mut row).ok_or_else(|| crate::Error::Spool(io::ErrorKind::InvalidData.into()))?;
                see(&row)?;
            }
            Ok(())
        };
        let (Run { blocks, last }, mut block) = (&self.runs[kind], Vec::new());
        for (&(start, length), mut file) in blocks.iter().zip(self.file.iter().cycle()) {
            block.resize(length, 0);
            file.seek(SeekFrom::Start(start)).and_then(|_| file.read_exact(&mut block)).map_err(crate::Error::Spool)?;
            show(&block)?;
        }
        show(last)
    }
}

fn take_row<'a>(block: &mut &'a [u8], row: &mut Vec<(usize, &'a str)>) -> Option<()> {
    while let Some(key) = take_number(block)?.checked_sub(1) {
        let length = take_number(block)?;
        row.push((key, str::from_utf8(block.split_off(..length)?).ok()?));
    }
    Some(())
}

fn take_number(block: &mut &[u8]) -> Option<usize> {
    let mut number = 0;
    for shift in (0..usize::BITS).step_by(7) {
        let &byte = block.split_off_first()?;
        number |= usize::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(number);
        }
    }
    None
}
