//! A source that only describes itself, matches exact twigs and fetches nodes: a wrapper in any language.
//!
//! Its plans are run as in Chu and Liu's Algorithm 2: relaxed twigs are put to it one at a time, nearest first.

mod catalogue;
mod evidence;
mod matching;
mod search;
mod survey;

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use async_trait::async_trait;
use coxml_net::{Link, Url, status};
use coxml_proto::Malformed;
use coxml_relax::{
    Address, Budget, Content, Description, Found, Inquiry, Overlap, Plan, Search, Share, Survey, Tier, Wanted,
};
use coxml_text::{escape_xml, normalize};
use coxml_twig::Twig;
use tonic::Code;

use self::catalogue::Catalogue;
use self::matching::Matching;
use crate::grpc::{self, Pending, Route};
use crate::{Call, Columns, Error, Generation, Wrapper};

/// Wraps the source with this name at a server of the `Wrapper` service.
pub fn foreign(source: String, url: Url, link: Link) -> impl Wrapper {
    Live { server: Server { source, url, link }, catalogue: Mutex::default() }
}

struct Server {
    source: String,
    url: Url,
    link: Link,
}

#[async_trait]
impl Route for Server {
    fn source(&self) -> &str {
        &self.source
    }

    async fn call<M: Send>(
        &self,
        deadline: Option<Instant>,
        call: impl Fn(Link) -> Pending<M> + Send + Sync,
    ) -> Result<Vec<M>, Error> {
        call(self.link.until(deadline)).await.map_err(|failure| match failure {
            _ if deadline.is_some_and(|deadline| Instant::now() >= deadline) => Error::Deadline,
            // Libraries also say "exhausted" of a message that is too large, which no retry cures.
            _ if status::is_transport(&failure) || failure.code() == Code::ResourceExhausted => {
                Error::Unreachable(format!("{}: {}", self.url, status::cause(&failure)))
            }
            _ => failure.into(),
        })
    }
}

struct Live {
    server: Server,
    catalogue: Mutex<Option<Arc<Catalogue>>>,
}

impl Live {
    fn known(&self) -> Option<Arc<Catalogue>> {
        self.catalogue.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    async fn current(&self, budget: &Budget) -> Result<Arc<Catalogue>, Error> {
        let known = self.known();
        let parts =
            grpc::describe(&self.server, known.as_ref().map(|known| known.generation.id), budget.deadline).await?;
        let generation = parts.iter().find_map(|part| part.generation).ok_or(Malformed("no `generation`"))?;
        if let Some(known) = known.filter(|known| known.generation.id == generation) {
            return Ok(known);
        }
        let catalogue = Arc::new(tokio::task::spawn_blocking(move || Catalogue::read(generation, parts)).await??);
        Ok(Arc::clone(self.catalogue.lock().unwrap_or_else(PoisonError::into_inner).insert(catalogue)))
    }

    /// Runs some work that matches twigs. Another replica may have opened the source.
    async fn run<T: Send + 'static>(
        &self,
        call: Call,
        work: impl FnOnce(&mut Matching) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        let is_pinned = |catalogue: &Arc<Catalogue>| catalogue.generation.id == call.generation;
        let catalogue = match self.known().filter(is_pinned) {
            Some(known) => known,
            None => Some(self.current(&call.budget).await?).filter(is_pinned).ok_or(Error::Stale)?,
        };
        matching::run(&self.server, catalogue, call, work).await
    }
}

#[async_trait]
impl Wrapper for Live {
    fn latest(&self) -> Option<u64> {
        self.known().map(|known| known.generation.id)
    }

    fn is_live(&self) -> bool {
        true
    }

    async fn open(&self, _: Columns, budget: Budget) -> Result<Generation, Error> {
        Ok(self.current(&budget).await?.generation.clone())
    }

    async fn describe(&self, inquiry: Inquiry, call: Call) -> Result<Description, Error> {
        self.run(call, move |matching| evidence::describe(matching, &inquiry)).await
    }

    async fn matches(&self, twig: Twig, limit: usize, call: Call) -> Result<Tier, Error> {
        grpc::matches(&self.server, &twig, limit, &call).await
    }

    async fn survey(&self, plans: Vec<Plan>, call: Call) -> Result<Vec<Survey>, Error> {
        self.run(call, move |matching| plans.iter().map(|plan| survey::survey(matching, plan)).collect()).await
    }

    async fn overlaps(&self, questions: Vec<Overlap>, call: Call) -> Result<Vec<Share>, Error> {
        self.run(call, move |matching| questions.iter().map(|question| survey::share(matching, question)).collect())
            .await
    }

    async fn search(&self, search: Search, call: Call) -> Result<Found, Error> {
        self.run(call, move |matching| search::search(matching, &search)).await
    }

    async fn fetch(&self, addresses: Vec<Address>, wanted: Wanted, call: Call) -> Result<Vec<Content>, Error> {
        let mut contents = grpc::fetch(&self.server, &addresses, wanted, &call).await?;
        for Content { text, readable, xml, .. } in &mut contents {
            *text = normalize(text).into_owned();
            *readable = wanted.readable.then(|| readable.take().unwrap_or_else(|| text.clone()));
            *xml = wanted.xml.then(|| xml.take().unwrap_or_else(|| escape_xml(text, false)));
        }
        Ok(contents)
    }
}
