//! A live source that lists its paths and values, once for each generation.

mod catalogue;
mod evidence;

use std::sync::{Arc, Mutex, PoisonError};

use coxml_proto::Malformed;
use coxml_proto::v1::DescribeResponse;
use coxml_relax::{Address, Budget, Content, Description, Inquiry, Page, PathId, Wanted};
use coxml_text::{escape_xml, normalize};
use coxml_twig::{Condition, Twig};

use self::catalogue::Catalogue;
use crate::live::{Backend, Session};
use crate::{Call, Error, Generation};

/// The three calls of the `Wrapper` service.
pub(crate) trait Server: Send + Sync + 'static {
    fn describe(&self, known_generation: Option<u64>, budget: &Budget) -> Result<Vec<DescribeResponse>, Error>;

    fn matches(&self, twig: &Twig, limit: usize, call: &Call) -> Result<Page, Error>;

    fn fetch(&self, addresses: &[Address], wanted: Wanted, call: &Call) -> Result<Vec<Content>, Error>;
}

pub(crate) struct Listed<S> {
    server: S,
    catalogue: Mutex<Option<Arc<Catalogue>>>,
}

impl<S: Server> Listed<S> {
    pub(crate) fn new(server: S) -> Self {
        Self { server, catalogue: Mutex::default() }
    }

    fn known(&self) -> Option<Arc<Catalogue>> {
        self.catalogue.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    fn current(&self, budget: &Budget) -> Result<Arc<Catalogue>, Error> {
        let known = self.known();
        let parts = self.server.describe(known.as_ref().map(|known| known.generation.id), budget)?;
        let generation = parts.iter().find_map(|part| part.generation).ok_or(Malformed("no `generation`"))?;
        if let Some(known) = known.filter(|known| known.generation.id == generation) {
            return Ok(known);
        }
        let catalogue = Arc::new(Catalogue::read(generation, parts)?);
        Ok(Arc::clone(self.catalogue.lock().unwrap_or_else(PoisonError::into_inner).insert(catalogue)))
    }
}

impl<S: Server> Backend for Listed<S> {
    fn latest(&self) -> Option<u64> {
        self.known().map(|known| known.generation.id)
    }

    fn open(&self, budget: &Budget) -> Result<Generation, Error> {
        Ok(self.current(budget)?.generation.clone())
    }

    fn session(&self, call: Call) -> Result<Box<dyn Session + '_>, Error> {
        let is_pinned = |catalogue: &Arc<Catalogue>| catalogue.generation.id == call.generation;
        let catalogue = match self.known().filter(is_pinned) {
            Some(known) => known,
            None => Some(self.current(&call.budget)?).filter(is_pinned).ok_or(Error::Stale)?,
        };
        Ok(Box::new(Calling { server: &self.server, catalogue, call }))
    }
}

struct Calling<'a, S> {
    server: &'a S,
    catalogue: Arc<Catalogue>,
    call: Call,
}

impl<S: Server> Session for Calling<'_, S> {
    fn describe(&mut self, inquiry: &Inquiry) -> Result<Description, Error> {
        let (catalogue, budget) = (Arc::clone(&self.catalogue), self.call.budget.clone());
        evidence::describe(self, &catalogue, inquiry, &budget)
    }

    fn values(&mut self, path: PathId, _: &Condition) -> Result<Vec<String>, Error> {
        Ok(self.catalogue.values(path).map(|(value, _)| value.to_owned()).collect())
    }

    fn matches(&mut self, twig: &Twig, limit: usize) -> Result<Page, Error> {
        self.server.matches(twig, limit, &self.call)
    }

    fn fetch(&mut self, addresses: &[Address], wanted: Wanted) -> Result<Vec<Content>, Error> {
        let mut contents = self.server.fetch(addresses, wanted, &self.call)?;
        for Content { text, readable, xml, .. } in &mut contents {
            *text = normalize(text).into_owned();
            *readable = wanted.readable.then(|| readable.take().unwrap_or_else(|| text.clone()));
            *xml = wanted.xml.then(|| xml.take().unwrap_or_else(|| escape_xml(text, false)));
        }
        Ok(contents)
    }
}
