//! Spares the lookup of most names in a table that holds few of them.

/// A Bloom filter of one word, keyed on a name's length and first byte.
#[derive(Debug, Default)]
pub(super) struct Sieve(u64);

impl Sieve {
    pub(super) fn insert(&mut self, name: &str) {
        self.0 |= bit(name);
    }

    /// False only for a name that was never inserted.
    #[inline]
    pub(super) fn may_hold(&self, name: &str) -> bool {
        self.0 & bit(name) != 0
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0 == 0
    }
}

#[inline]
fn bit(name: &str) -> u64 {
    1 << (name.len().wrapping_mul(7).wrapping_add(name.bytes().next().map_or(0, usize::from)) % 64)
}
