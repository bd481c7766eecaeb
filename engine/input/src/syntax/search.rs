//! Searches for a byte that is expected to be near.
//!
//! Most attribute values and runs of text end within a few bytes, where calling a vector routine costs more than the
//! search. So eight bytes are tested at once in an ordinary register.

const LOW_BITS: u64 = u64::from_le_bytes([0x01; 8]);
const HIGH_BITS: u64 = u64::from_le_bytes([0x80; 8]);

/// The index of the first byte that is one of `needles` or is less than `floor`, which is at most 128.
#[inline]
pub(crate) fn find_near(bytes: &[u8], needles: [u8; 3], floor: u8) -> Option<usize> {
    let (words, tail) = bytes.as_chunks::<8>();
    for (index, word) in words.iter().enumerate() {
        let word = u64::from_le_bytes(*word);
        let marks = needles.iter().fold(less(word, floor), |marks, &needle| marks | less(word ^ spread(needle), 1));
        if marks != 0 {
            return Some(index * 8 + marks.trailing_zeros() as usize / 8);
        }
    }
    tail.iter().position(|&byte| byte < floor || needles.contains(&byte)).map(|at| words.len() * 8 + at)
}

/// Marks the lowest byte of `word` that is less than `floor`. A borrow may also mark higher bytes, never lower ones.
#[inline]
fn less(word: u64, floor: u8) -> u64 {
    word.wrapping_sub(spread(floor)) & !word & HIGH_BITS
}

#[inline]
fn spread(byte: u8) -> u64 {
    LOW_BITS * u64::from(byte)
}
