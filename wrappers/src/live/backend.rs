//! What a live source must be able to do. Every call may block, until its budget is overdue.

use std::collections::HashSet;

use coxml_relax::{
    Address, Budget, Content, Description, Inquiry, Key, Keywords, Met, Page, PathId, Pinned, Statement, Walk, Wanted,
};
use coxml_twig::{Condition, StepId, Twig};

use crate::{Call, Error, Generation};

pub(crate) trait Backend: Send + Sync + 'static {
    /// The generation that was last opened.
    fn latest(&self) -> Option<u64>;

    /// The current generation, if that can be told at once.
    fn opened(&self) -> Option<Generation> {
        None
    }

    fn open(&self, budget: &Budget) -> Result<Generation, Error>;

    /// Begins a call. Another replica may have opened the source.
    fn session(&self, call: Call) -> Result<Box<dyn Session + '_>, Error>;
}

/// One call's view of one generation.
pub(crate) trait Session {
    fn describe(&mut self, inquiry: &Inquiry) -> Result<Description, Error>;

    /// The distinct values of a described path to which a condition might be widened.
    fn values(&mut self, path: PathId, condition: &Condition) -> Result<Vec<String>, Error>;

    /// The number of a twig's answers, and the first of them.
    fn matches(&mut self, twig: &Twig, limit: usize) -> Result<Page, Error>;

    /// Any of a twig's answers, up to a number. They need not be counted or sorted.
    fn some(&mut self, twig: &Twig, most: usize) -> Result<Vec<Address>, Error> {
        Ok(self.matches(twig, most)?.addresses)
    }

    /// As [`Self::matches`], less the answers of other twigs.
    fn beyond(&mut self, twig: &Twig, others: &[Twig], limit: usize) -> Result<Page, Error> {
        let mut addresses = self.matches(twig, usize::MAX)?.addresses;
        for other in others {
            let known: HashSet<Key> =
                self.matches(other, usize::MAX)?.addresses.into_iter().map(|one| one.key).collect();
            addresses.retain(|address| !known.contains(&address.key));
        }
        Ok(Page::of(addresses, limit))
    }

    /// Visits each node that a step matches for one of a twig's answers. The twig has no `or` or `|` above the step.
    ///
    /// Without this, answers to `about()` get no content score and no snippet.
    fn passages(
        &mut self,
        _: &Twig,
        _: StepId,
        _answers: &[Address],
        _: &Keywords,
        _see: &mut dyn FnMut(Met),
    ) -> Result<(), Error> {
        Ok(())
    }

    /// Whether some condition could not be put to every node, so that answers may be missing.
    fn is_cut_short(&self) -> bool {
        false
    }

    /// What the source is asked for a twig, if it has a language of its own.
    fn translate(&mut self, twig: &Twig) -> Result<Vec<Statement>, Error>;

    /// As [`Wrapper::follow`](crate::Wrapper::follow).
    fn follow(&mut self, walk: &Walk) -> Result<Vec<Vec<Address>>, Error>;

    fn fetch(&mut self, addresses: &[Address], wanted: Wanted) -> Result<Vec<Content>, Error>;

    /// How many nodes a twig along the summary's own paths matches.
    fn count(&mut self, pinned: Pinned<'_>) -> Result<u64, Error> {
        let too_deep = || Error::Refused("it is too deep to be matched twig by twig".to_owned());
        Ok(self.matches(&pinned.twig().ok_or_else(too_deep)?, 0)?.count)
    }
}
