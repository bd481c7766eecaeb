//! What a search may spend, and the count of what it has spent.

use std::time::Instant;

use crate::Columns;

/// What a search may spend. By default it has no limit.
#[derive(Clone, Copy, Debug, Default)]
pub struct Budget {
    /// The most columns in a key or a left side.
    pub left: Option<usize>,
    /// Steps, each about the reading of one cell. They are the same on every machine, and are added up after every few
    /// hundred candidates.
    pub work: Option<u64>,
    /// Bytes for candidates and results, as estimated from their number. The rows do not count.
    pub memory: Option<usize>,
    /// When to give up.
    pub deadline: Option<Instant>,
}

/// The part of a [`Budget`] that ran out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    /// [`Budget::left`]
    Left,
    /// [`Budget::work`]
    Work,
    /// [`Budget::memory`]
    Memory,
    /// [`Budget::deadline`]
    Time,
}

pub(crate) struct Meter {
    budget: Budget,
    work: u64,
    /// How many sets of columns are held, and the bytes of each.
    sets: usize,
    footprint: usize,
}

impl Meter {
    pub(crate) fn new(budget: Budget, width: usize) -> Self {
        // The lists and indexes that hold the sets take as much again.
        Self { budget, work: 0, sets: 0, footprint: 2 * Columns::footprint(width) }
    }

    pub(crate) fn allows_left(&self, columns: usize) -> bool {
        self.budget.left.is_none_or(|most| columns <= most)
    }

    pub(crate) fn check_time(&self) -> Result<(), Limit> {
        if self.budget.deadline.is_some_and(|deadline| Instant::now() >= deadline) { Err(Limit::Time) } else { Ok(()) }
    }

    /// Counts work that was done, and says whether more may follow.
    pub(crate) fn spend(&mut self, work: u64) -> Result<(), Limit> {
        self.work = self.work.saturating_add(work);
        if self.budget.work.is_some_and(|most| self.work > most) {
            return Err(Limit::Work);
        }
        if self.budget.memory.is_some_and(|most| self.sets.saturating_mul(self.footprint) > most) {
            return Err(Limit::Memory);
        }
        self.check_time()
    }

    pub(crate) fn hold(&mut self, sets: usize) {
        self.sets += sets;
    }

    pub(crate) fn release(&mut self, sets: usize) {
        self.sets = self.sets.saturating_sub(sets);
    }

    pub(crate) fn release_all(&mut self) {
        self.sets = 0;
    }
}
