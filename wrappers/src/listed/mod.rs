//! A live source that lists its paths and values, once for each generation.

mod catalogue;
mod evidence;
mod walk;

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};

use coxml_relax::{
    Address, Budget, Content, Description, Inquiry, Keywords, Met, Page, PathId, Pinned, Statement, Walk, Wanted,
};
use coxml_text::escape_xml;
use coxml_twig::{Condition, StepId, Term, Twig};

pub(crate) use self::catalogue::Catalogue;
use crate::live::{Backend, Session};
use crate::{Call, Error, Generation};

/// Where the data lies.
pub(crate) trait Server: Send + Sync + 'static {
    type Edition: Edition;

    /// The current generation, unless that is the known one.
    fn open(&self, known: Option<u64>, budget: &Budget) -> Result<Option<Self::Edition>, Error>;
}

/// For some paths, how many of their nodes hold a term.
pub(crate) type Frequencies = Vec<(PathId, u64)>;

/// One generation of a server's data. A call that finds the data changed fails with [`Error::Stale`].
///
/// The calls with no default are those of the `Wrapper` service.
pub(crate) trait Edition: Send + Sync + 'static {
    fn generation(&self) -> &Generation;

    /// An exact query may never ask for it.
    fn catalogue(&self, budget: &Budget) -> Result<&Catalogue, Error>;

    fn matches(&self, twig: &Twig, limit: usize, budget: &Budget) -> Result<Page, Error>;

    /// Texts are in normal form. What else is wanted but absent is made from them.
    fn fetch(&self, addresses: &[Address], wanted: Wanted, budget: &Budget) -> Result<Vec<Content>, Error>;

    /// Those of some paths on which a node meets a condition.
    fn meeting(&self, paths: &[PathId], condition: &Condition, budget: &Budget) -> Result<Vec<PathId>, Error> {
        let (summary, mut met) = (&self.catalogue(budget)?.summary, Vec::new());
        for &path in paths {
            let twig = Pinned::at(summary, path).meeting(condition).twig();
            let twig = twig.ok_or_else(|| Error::Refused("it is too deep to be matched twig by twig".to_owned()))?;
            met.extend((self.matches(&twig, 0, budget)?.count > 0).then_some(path));
        }
        Ok(met)
    }

    /// The paths on which an element meets an `about()`, if the source knows where its words lie.
    fn about(&self, _: &[Term], _: &Budget) -> Result<Option<BTreeSet<PathId>>, Error> {
        Ok(None)
    }

    /// The frequencies of each term in turn, or of none if the source gives no content scores.
    fn frequencies(&self, _terms: &[String], _: &Budget) -> Result<Vec<Frequencies>, Error> {
        Ok(Vec::new())
    }

    /// As [`Session::translate`].
    fn translate(&self, _: &Twig, _: &Budget) -> Result<Vec<Statement>, Error> {
        Ok(Vec::new())
    }

    /// As [`Session::passages`].
    fn passages(
        &self,
        _: &Twig,
        _: StepId,
        _: &[Address],
        _: &Keywords,
        _: &mut dyn FnMut(Met),
        _: &Budget,
    ) -> Result<(), Error> {
        Ok(())
    }
}

pub(crate) struct Listed<S: Server> {
    server: S,
    edition: Mutex<Option<Arc<S::Edition>>>,
}

impl<S: Server> Listed<S> {
    pub(crate) fn new(server: S) -> Self {
        Self { server, edition: Mutex::default() }
    }

    fn known(&self) -> Option<Arc<S::Edition>> {
        self.edition.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    fn current(&self, budget: &Budget) -> Result<Arc<S::Edition>, Error> {
        let known = self.known();
        let Some(new) = self.server.open(known.as_ref().map(|known| known.generation().id), budget)? else {
            return known.ok_or(Error::Stale);
        };
        // Calls that open one generation at the same time must share what it learns.
        let mut latest = self.edition.lock().unwrap_or_else(PoisonError::into_inner);
        latest.take_if(|latest| latest.generation().id != new.generation().id);
        Ok(Arc::clone(latest.get_or_insert_with(|| Arc::new(new))))
    }
}

impl<S: Server> Backend for Listed<S> {
    fn latest(&self) -> Option<u64> {
        self.known().map(|known| known.generation().id)
    }

    fn open(&self, budget: &Budget) -> Result<Generation, Error> {
        Ok(self.current(budget)?.generation().clone())
    }

    fn session(&self, Call { generation, budget, .. }: Call) -> Result<Box<dyn Session + '_>, Error> {
        let is_pinned = |edition: &Arc<S::Edition>| edition.generation().id == generation;
        let edition = match self.known().filter(is_pinned) {
            Some(known) => known,
            None => Some(self.current(&budget)?).filter(is_pinned).ok_or(Error::Stale)?,
        };
        Ok(Box::new(Calling { edition, budget }))
    }
}

struct Calling {
    edition: Arc<dyn Edition>,
    budget: Budget,
}

impl Session for Calling {
    fn describe(&mut self, inquiry: &Inquiry) -> Result<Description, Error> {
        evidence::describe(&*self.edition, inquiry, &self.budget)
    }

    fn values(&mut self, path: PathId, _: &Condition) -> Result<Vec<String>, Error> {
        Ok(self.edition.catalogue(&self.budget)?.values(path).map(|(value, _)| value.to_owned()).collect())
    }

    fn matches(&mut self, twig: &Twig, limit: usize) -> Result<Page, Error> {
        self.edition.matches(twig, limit, &self.budget)
    }

    fn passages(
        &mut self,
        twig: &Twig,
        step: StepId,
        answers: &[Address],
        keywords: &Keywords,
        see: &mut dyn FnMut(Met),
    ) -> Result<(), Error> {
        self.edition.passages(twig, step, answers, keywords, see, &self.budget)
    }

    fn translate(&mut self, twig: &Twig) -> Result<Vec<Statement>, Error> {
        self.edition.translate(twig, &self.budget)
    }

    fn follow(&mut self, walk: &Walk) -> Result<Vec<Vec<Address>>, Error> {
        walk::follow(&*self.edition, walk, &self.budget)
    }

    fn fetch(&mut self, addresses: &[Address], wanted: Wanted) -> Result<Vec<Content>, Error> {
        let mut contents = self.edition.fetch(addresses, wanted, &self.budget)?;
        for Content { text, readable, xml, .. } in &mut contents {
            *readable = wanted.readable.then(|| readable.take().unwrap_or_else(|| text.clone()));
            *xml = wanted.xml.then(|| xml.take().unwrap_or_else(|| escape_xml(text, false)));
        }
        Ok(contents)
    }
}
