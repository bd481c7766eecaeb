//! Bounds on the memory and time that one file may take.

use crate::Fault;

/// How much one file may ask of the reader. Input past a limit is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// The number of elements that may be open at once.
    pub depth: usize,
    /// The bytes that entities and attribute defaults may add for each MiB, or part of one, of the file read so far.
    pub expansion: u64,
    /// The bytes in one text node or attribute value. It also bounds a tag, a comment, a DOCTYPE and a header.
    pub text: usize,
    /// The bytes that each packed byte read so far may unpack to, once there are 16 MB.
    pub unpack: u64,
}

impl Limits {
    /// The default of [`Limits::depth`].
    pub const DEPTH: usize = 10_000;
    /// The default of [`Limits::expansion`].
    pub const EXPANSION: u64 = 16 << 20;
    /// The default of [`Limits::text`].
    pub const TEXT: usize = 128 << 20;
    /// The default of [`Limits::unpack`].
    pub const UNPACK: u64 = 200;

    /// The bytes in one piece of markup. The floor keeps a low limit on text from refusing ordinary tags.
    pub(crate) fn markup(&self) -> usize {
        self.text.max(1 << 20)
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self { depth: Self::DEPTH, expansion: Self::EXPANSION, text: Self::TEXT, unpack: Self::UNPACK }
    }
}

/// Keeps the account of [`Limits::expansion`].
///
/// The allowance grows with the file, because a large honest file uses its entities millions of times, while one
/// that multiplies them is small.
pub(crate) struct Budget {
    limit: u64,
    allowed: u64,
    spent: u64,
}

impl Budget {
    pub(crate) fn new(limits: &Limits) -> Self {
        Self { limit: limits.expansion, allowed: limits.expansion, spent: 0 }
    }

    /// Sets the allowance to that of a reader who is `offset` bytes into the file.
    pub(crate) fn reach(&mut self, offset: u64) {
        self.allowed = self.limit.saturating_mul(1 + (offset >> 20));
    }

    pub(crate) fn spent(&self) -> u64 {
        self.spent
    }

    pub(crate) fn remaining(&self) -> u64 {
        self.allowed.saturating_sub(self.spent)
    }

    pub(crate) fn spend(&mut self, bytes: usize) -> Result<(), Fault> {
        self.spent = self.spent.saturating_add(bytes as u64);
        if self.spent > self.allowed { Err(Fault::ExpansionLimit(self.limit)) } else { Ok(()) }
    }
}
