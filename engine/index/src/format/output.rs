//! Appends to a segment, and seals it with checksums.

use std::fs::File;
use std::io::{self, BufWriter, Write};

use super::{Extent, MAGIC, PAGE, VERSION};

pub(crate) struct Output<'a> {
    file: BufWriter<&'a File>,
    length: u64,
    page: crc32fast::Hasher,
    checksums: Vec<u8>,
}

impl<'a> Output<'a> {
    pub(crate) fn new(file: &'a File) -> Self {
        Self {
            file: BufWriter::with_capacity(32 * PAGE, file),
            length: 0,
            page: crc32fast::Hasher::new(),
            checksums: Vec::new(),
        }
    }

    pub(crate) fn append(&mut self, mut bytes: &[u8]) -> io::Result<Extent> {
        let extent = Extent { start: self.length, length: bytes.len() as u64 };
        self.file.write_all(bytes)?;
        while !bytes.is_empty() {
            let room = PAGE - (self.length % PAGE as u64) as usize;
            let (here, rest) = bytes.split_at(room.min(bytes.len()));
            self.page.update(here);
            self.length += here.len() as u64;
            if here.len() == room {
                self.end_page();
            }
            bytes = rest;
        }
        Ok(extent)
    }

    /// Writes the footer and all after it. Gives the checksum that covers the whole segment.
    pub(crate) fn finish(mut self, footer: &[u8]) -> io::Result<u32> {
        let footer = self.append(footer)?;
        if !self.length.is_multiple_of(PAGE as u64) {
            self.end_page();
        }
        let mut tail = self.checksums;
        tail.extend(footer.start.to_le_bytes());
        tail.extend(self.length.to_le_bytes());
        let checksum = crc32fast::hash(&tail);
        tail.extend(checksum.to_le_bytes());
        tail.extend(VERSION.to_le_bytes());
        tail.extend(MAGIC);
        self.file.write_all(&tail)?;
        self.file.flush()?;
        Ok(checksum)
    }

    fn end_page(&mut self) {
        self.checksums.extend(std::mem::take(&mut self.page).finalize().to_le_bytes());
    }
}
