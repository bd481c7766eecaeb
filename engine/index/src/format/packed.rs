//! Columns of integers, bit-packed so that any one can be read at once.
//!
//! ```text
//! for each block of 128   least value u64, then u32: offset of its bits / 16 << 6 | bits for each value
//! for each block          its values less the least, lowest bit first
//! 8 spare bytes           so that any value can be read with one load
//! ```

use std::io;
use std::ops::Range;

use super::Extent;
use super::output::Output;
use super::pages::Pages;
use super::wire::{Put, Take};
use crate::error::Result;

const BLOCK: usize = 128;
const HEADER: usize = 12;
/// The bytes that one bit of width takes in a block.
const UNIT: usize = BLOCK / 8;
const SPARE: usize = 8;

/// Where a column lies. Its values are below 2^56.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Packed {
    headers: Extent,
    bits: Extent,
}

impl Packed {
    pub(crate) fn write(out: &mut Output<'_>, values: &[u64]) -> io::Result<Self> {
        let (mut headers, mut bits) = (Vec::new(), Vec::new());
        for block in values.chunks(BLOCK) {
            let (least, most) =
                block.iter().fold((u64::MAX, 0), |(least, most), &value| (least.min(value), most.max(value)));
            let (width, start) = (u64::BITS - (most - least).leading_zeros(), bits.len());
            headers.extend(least.to_le_bytes());
            headers.extend((((start / UNIT) as u32) << 6 | width).to_le_bytes());
            let (mut pending, mut filled) = (0_u128, 0);
            for value in block.iter().take(if width == 0 { 0 } else { BLOCK }) {
                pending |= u128::from(value - least) << filled;
                filled += width;
                if filled >= 64 {
                    bits.extend((pending as u64).to_le_bytes());
                    (pending, filled) = (pending >> 64, filled - 64);
                }
            }
            bits.extend((pending as u64).to_le_bytes());
            bits.resize(start + width as usize * UNIT, 0);
        }
        bits.extend([0; SPARE]);
        Ok(Self { headers: out.append(&headers)?, bits: out.append(&bits)? })
    }

    /// The fewest bytes that a column of so many rows takes.
    pub(crate) fn least_size(rows: u64) -> u64 {
        rows / BLOCK as u64 * HEADER as u64
    }

    pub(crate) fn put(&self, footer: &mut Vec<u8>) {
        footer.extent(self.headers);
        footer.extent(self.bits);
    }

    pub(crate) fn take(footer: &mut Take<'_>) -> Option<Self> {
        Some(Self { headers: footer.extent()?, bits: footer.extent()? })
    }

    /// Checks the bytes of some rows, which can then be read freely.
    pub(crate) fn rows<'a>(&self, pages: &'a Pages, rows: Range<u32>) -> Result<Rows<'a>> {
        let (start, end) = (rows.start as usize, rows.end as usize);
        let headers =
            pages.part(self.headers, (start / BLOCK * HEADER) as u64, (end.div_ceil(BLOCK) * HEADER) as u64)?;
        let headers = headers.as_chunks().0;
        let from = headers.first().map_or(0, |first| Header::new(first).offset);
        let to = headers.last().map(Header::new).map_or(0, |last| last.offset + last.width * UNIT + SPARE);
        Ok(Rows {
            headers,
            bits: pages.part(self.bits, from as u64, to as u64)?,
            from,
            skip: start % BLOCK,
            length: rows.len(),
        })
    }

    pub(crate) fn get(&self, pages: &Pages, row: u32) -> Result<u64> {
        Ok(self.rows(pages, row..row.saturating_add(1))?.get(0))
    }
}

struct Header {
    least: u64,
    offset: usize,
    width: usize,
}

impl Header {
    fn new(&[a, b, c, d, e, f, g, h, i, j, k, l]: &[u8; HEADER]) -> Self {
        let place = u32::from_le_bytes([i, j, k, l]) as usize;
        Self { least: u64::from_le_bytes([a, b, c, d, e, f, g, h]), offset: (place >> 6) * UNIT, width: place & 63 }
    }

    #[inline]
    fn value(&self, bits: &[u8], at: usize) -> u64 {
        let bit = at * self.width;
        let word = bits.get(bit / 8..).and_then(<[u8]>::first_chunk).map_or(0, |word| u64::from_le_bytes(*word));
        self.least.wrapping_add(word >> (bit % 8) & ((1 << self.width) - 1))
    }
}

/// Some rows of a column, counted from the first of them.
pub(crate) struct Rows<'a> {
    headers: &'a [[u8; HEADER]],
    bits: &'a [u8],
    /// The offset of `bits` in the column.
    from: usize,
    skip: usize,
    length: usize,
}

impl Rows<'_> {
    pub(crate) fn len(&self) -> usize {
        self.length
    }

    #[inline]
    pub(crate) fn get(&self, row: usize) -> u64 {
        let at = row + self.skip;
        self.headers.get(at / BLOCK).map(Header::new).map_or(0, |header| header.value(self.block(&header), at % BLOCK))
    }

    /// Quicker than [`Self::get`] for each.
    #[inline]
    pub(crate) fn for_each(&self, mut see: impl FnMut(usize, u64)) {
        for (block, header) in self.headers.iter().map(Header::new).enumerate() {
            let (first, bits) = (block * BLOCK, self.block(&header));
            for at in first.max(self.skip)..(first + BLOCK).min(self.skip + self.length) {
                see(at - self.skip, header.value(bits, at - first));
            }
        }
    }

    /// The first row from `start` on whose value is not less, in a column that never falls.
    pub(crate) fn seek(&self, start: usize, value: u64) -> usize {
        gallop(start, self.length, |row| self.get(row) < value)
    }

    fn block(&self, header: &Header) -> &[u8] {
        self.bits.get(header.offset.wrapping_sub(self.from)..).unwrap_or_default()
    }
}

/// The first index in `start..end` that is not before the goal. It is quick when that is near `start`.
#[inline]
pub(crate) fn gallop(start: usize, end: usize, is_before: impl Fn(usize) -> bool) -> usize {
    let (mut low, mut high, mut stride) = (start, start, 1);
    while high < end && is_before(high) {
        (low, high, stride) = (high + 1, high + stride, stride * 2);
    }
    high = high.min(end);
    while low < high {
        let middle = low.midpoint(high);
        if is_before(middle) { low = middle + 1 } else { high = middle }
    }
    low
}
