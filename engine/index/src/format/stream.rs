//! A long run of bytes, compressed in blocks of equal size so that any part can be read.

use std::io;

use super::Extent;
use super::output::Output;
use super::pages::Pages;
use crate::error::Result;

pub(crate) const BLOCK: usize = 1 << 14;

#[derive(Default)]
pub(crate) struct StreamWriter {
    /// Append here, and call [`Self::spill`] now and then.
    pub(crate) pending: Vec<u8>,
    blocks: Vec<Extent>,
}

impl StreamWriter {
    pub(crate) fn position(&self) -> u64 {
        (self.blocks.len() * BLOCK + self.pending.len()) as u64
    }

    /// Writes the blocks that are full.
    #[inline]
    pub(crate) fn spill(&mut self, out: &mut Output<'_>) -> io::Result<()> {
        if self.pending.len() < BLOCK { Ok(()) } else { self.write(out, self.pending.len() / BLOCK * BLOCK) }
    }

    pub(crate) fn finish(mut self, out: &mut Output<'_>) -> io::Result<Vec<Extent>> {
        self.write(out, self.pending.len())?;
        Ok(self.blocks)
    }

    fn write(&mut self, out: &mut Output<'_>, length: usize) -> io::Result<()> {
        for block in self.pending[..length].chunks(BLOCK) {
            self.blocks.push(out.append(&lz4_flex::block::compress(block))?);
        }
        self.pending.drain(..length);
        Ok(())
    }
}

pub(crate) fn read_block(pages: &Pages, blocks: &[Extent], number: usize) -> Result<Vec<u8>> {
    let packed = pages.bytes(*blocks.get(number).ok_or_else(|| pages.damaged())?)?;
    lz4_flex::block::decompress(packed, BLOCK).map_err(|_| pages.damaged())
}
