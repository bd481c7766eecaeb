//! Tables of byte strings: all their bytes, and a column of where each starts and the last ends.

use std::io;
use std::ops::Range;

use super::Extent;
use super::output::Output;
use super::packed::{Packed, Rows};
use super::pages::Pages;
use super::wire::{Put, Take};
use crate::error::Result;

/// Where a table lies.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Strings {
    bytes: Extent,
    offsets: Packed,
    pub(crate) count: u32,
}

impl Strings {
    pub(crate) fn write<'s>(out: &mut Output<'_>, strings: impl IntoIterator<Item = &'s [u8]>) -> io::Result<Self> {
        let (mut bytes, mut offsets) = (Vec::new(), vec![0]);
        for string in strings {
            bytes.extend_from_slice(string);
            offsets.push(bytes.len() as u64);
        }
        Ok(Self { bytes: out.append(&bytes)?, offsets: Packed::write(out, &offsets)?, count: offsets.len() as u32 - 1 })
    }

    pub(crate) fn put(&self, footer: &mut Vec<u8>) {
        footer.extent(self.bytes);
        self.offsets.put(footer);
        footer.number(self.count.into());
    }

    pub(crate) fn take(footer: &mut Take<'_>) -> Option<Self> {
        Some(Self { bytes: footer.extent()?, offsets: Packed::take(footer)?, count: footer.small()? })
    }

    pub(crate) fn bytes<'a>(&self, pages: &'a Pages, at: u32) -> Result<&'a [u8]> {
        let offsets = self.offsets.rows(pages, at..at.saturating_add(2))?;
        pages.part(self.bytes, offsets.get(0), offsets.get(1))
    }

    pub(crate) fn text<'a>(&self, pages: &'a Pages, at: u32) -> Result<&'a str> {
        str::from_utf8(self.bytes(pages, at)?).map_err(|_| pages.damaged())
    }

    /// Checks some strings at once, which can then be read freely.
    pub(crate) fn texts<'a>(&self, pages: &'a Pages, range: Range<u32>) -> Result<Texts<'a>> {
        let offsets = self.offsets.rows(pages, range.start..range.end.saturating_add(1))?;
        let start = offsets.get(0);
        let text =
            str::from_utf8(pages.part(self.bytes, start, offsets.get(range.len()))?).map_err(|_| pages.damaged())?;
        Ok(Texts { text, offsets, start })
    }
}

/// Some strings of a table, counted from the first of them.
pub(crate) struct Texts<'a> {
    text: &'a str,
    offsets: Rows<'a>,
    start: u64,
}

impl<'a> Texts<'a> {
    pub(crate) fn get(&self, at: usize) -> &'a str {
        self.between(self.offsets.get(at), self.offsets.get(at + 1))
    }

    #[inline]
    pub(crate) fn for_each(&self, mut see: impl FnMut(&'a str)) {
        let mut start = self.start;
        self.offsets.for_each(|at, end| {
            if at > 0 {
                see(self.between(start, end));
            }
            start = end;
        });
    }

    #[inline]
    fn between(&self, start: u64, end: u64) -> &'a str {
        self.text
            .get(start.wrapping_sub(self.start) as usize..end.wrapping_sub(self.start) as usize)
            .unwrap_or_default()
    }
}
