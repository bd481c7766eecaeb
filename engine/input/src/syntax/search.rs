//! Searches for a byte that is expected to be near.
//!
//! Most attribute values and runs of text end within a few bytes, where calling a routine costs more than the search.
//! So sixteen bytes are tested at once, in place.

use wide::u8x16;

/// The index of the first byte that is one of `needles` or is less than `floor`.
#[inline(always)]
pub(crate) fn find_near(bytes: &[u8], needles: [u8; 3], floor: u8) -> Option<usize> {
    let (blocks, tail) = bytes.as_chunks::<16>();
    let [a, b, c] = needles.map(u8x16::splat);
    for (index, block) in blocks.iter().enumerate() {
        let block = u8x16::from_array(*block);
        let low = !block.max(u8x16::splat(floor)).simd_eq(block);
        let marks = (block.simd_eq(a) | block.simd_eq(b) | block.simd_eq(c) | low).to_bitmask();
        if marks != 0 {
            return Some(index * 16 + marks.trailing_zeros() as usize);
        }
    }
    tail.iter().position(|&byte| byte < floor || needles.contains(&byte)).map(|at| blocks.len() * 16 + at)
}

/// The length of the name that `bytes` start with, if it is short, in ASCII and without a prefix, as nearly all are.
#[inline(always)]
pub(crate) fn simple_name_len(bytes: &[u8]) -> Option<usize> {
    let block = u8x16::from_array(*bytes.first_chunk()?);
    let among =
        |block: u8x16, first: u8, last: u8| block.max(u8x16::splat(first)).min(u8x16::splat(last)).simd_eq(block);
    let starts = among(block | u8x16::splat(0x20), b'a', b'z') | block.simd_eq(u8x16::splat(b'_'));
    let len = (starts | among(block, b'0', b'9') | among(block, b'-', b'.')).to_bitmask().trailing_ones() as usize;
    let is_whole = len < 16 && bytes[len].is_ascii() && bytes[len] != b':';
    (starts.to_bitmask() & 1 == 1 && is_whole).then_some(len)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::name_len;

    #[test]
    fn a_simple_name_is_the_one_that_the_grammar_reads() {
        for (c, before) in ('\0'..'\u{180}').flat_map(|c| [0, 1, 14, 15, 16].map(|before| (c, before))) {
            let text = format!("{}{c}b>                ", "a".repeat(before));
            let len = simple_name_len(text.as_bytes());
            assert!(len.is_none_or(|len| len > 0 && len == name_len(&text) && !text[..len].contains(':')), "{text:?}");
        }
        assert_eq!(simple_name_len(b"_a-Z.9 b='0123456789'"), Some(6));
    }
}
