//! Tells which of a twig's answers no earlier twig gave, without holding the answers of a large one.

use std::collections::HashSet;

use coxml_relax::{Key, Page};
use coxml_twig::Twig;

use super::matching::Matching;
use crate::Error;

/// How many answers of a twig are held, unless more are to be shown. The source itself subtracts a larger one.
const HELD: usize = 1024;
/// Or this many, if all twigs together are expected to have no more. Each is then asked only once.
const MOST_HELD: usize = 50_000;

/// The answers so far.
#[derive(Clone, Default)]
pub(super) struct Ledger {
    /// The twigs that added some.
    twigs: Vec<Twig>,
    keys: HashSet<Key>,
    count: u64,
    holds_all: bool,
}

impl Ledger {
    pub(super) fn count(&self) -> u64 {
        self.count
    }

    /// Whether a twig has any answers. It is asked as [`Self::add`] will ask it, which saves a round trip.
    pub(super) fn has_answers(matching: &mut Matching<'_>, twig: &Twig, limit: usize) -> Result<bool, Error> {
        Ok(matching.matches(twig, limit.max(HELD))?.count > 0)
    }

    /// Gets ready for some twigs, given an estimate of their answers with overlaps removed.
    pub(super) fn expect(&mut self, matching: &mut Matching<'_>, twigs: usize, answers: f64) -> Result<(), Error> {
        self.holds_all = twigs > 0 && twigs + self.twigs.len() > 1 && self.count as f64 + answers <= MOST_HELD as f64;
        let is_lacking = self.holds_all && (self.keys.len() as u64) < self.count;
        for twig in self.twigs.iter().filter(|_| is_lacking) {
            self.keys.extend(matching.matches(twig, MOST_HELD)?.addresses.iter().map(|address| address.key.clone()));
        }
        Ok(())
    }

    /// Adds a twig. Gives the number of its new answers, and the first `limit` of those.
    pub(super) fn add(&mut self, matching: &mut Matching<'_>, twig: &Twig, limit: usize) -> Result<Page, Error> {
        let all = matching.matches(twig, limit.max(if self.holds_all { MOST_HELD } else { HELD }))?;
        let mut new = if all.count == 0 || self.twigs.is_empty() {
            Page::clone(&all)
        } else if all.is_whole() && self.keys.len() as u64 == self.count {
            Page::of(
                all.addresses.iter().filter(|address| !self.keys.contains(&address.key)).cloned().collect(),
                usize::MAX,
            )
        } else {
            matching.session.beyond(twig, &self.twigs, limit)?
        };
        self.twigs.extend((new.count > 0).then(|| twig.clone()));
        self.keys.extend(new.addresses.iter().map(|address| address.key.clone()));
        self.count += new.count;
        new.addresses.truncate(limit);
        Ok(new)
    }
}
