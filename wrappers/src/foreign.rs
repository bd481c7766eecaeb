//! A wrapper in any language, behind the `Wrapper` service.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use async_trait::async_trait;
use coxml_input::{Standing, is_content};
use coxml_net::{Link, Url, status};
use coxml_proto::Malformed;
use coxml_relax::{Address, Budget, Content, Page, Wanted};
use coxml_text::normalize;
use coxml_twig::Twig;
use tokio::runtime::Handle;
use tonic::Code;
use tracing::Instrument;

use crate::grpc::{self, Pending, Route};
use crate::listed::{Catalogue, Edition, Listed, Server};
use crate::live::Live;
use crate::{Call, Error, Generation, Remarks, Wrapper};

/// How often a thread that waits for a reply looks whether that is still wanted.
const POLL: Duration = Duration::from_millis(20);

/// Wraps the source with this name at a server of the `Wrapper` service. It needs a tokio runtime.
pub fn foreign(source: String, url: Url, link: Link) -> impl Wrapper {
    Live::new(Listed::new(Foreign { route: Arc::new(Direct { source, url, link }), runtime: Handle::current() }))
}

struct Direct {
    source: String,
    url: Url,
    link: Link,
}

#[async_trait]
impl Route for Direct {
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

#[derive(Clone)]
struct Foreign {
    route: Arc<Direct>,
    runtime: Handle,
}

impl Foreign {
    /// Makes a call on the runtime, and blocks this thread until it ends.
    fn wait_for<T: Send + 'static>(
        &self,
        budget: &Budget,
        call: impl Future<Output = Result<T, Error>> + Send + 'static,
    ) -> Result<T, Error> {
        let (reply, replied) = mpsc::channel();
        let task = self.runtime.spawn(async move { reply.send(call.await).ok() }.in_current_span());
        loop {
            match replied.recv_timeout(POLL) {
                Ok(reply) => return reply,
                Err(RecvTimeoutError::Timeout) if !budget.is_overdue() => {}
                Err(_) => {
                    task.abort();
                    return Err(Error::Deadline);
                }
            }
        }
    }
}

impl Server for Foreign {
    type Edition = Described;

    fn open(&self, known: Option<u64>, budget: &Budget) -> Result<Option<Described>, Error> {
        let (route, deadline) = (Arc::clone(&self.route), budget.deadline);
        let parts = self.wait_for(budget, async move { grpc::describe(&*route, known, deadline).await })?;
        let id = parts.iter().find_map(|part| part.generation).ok_or(Malformed("no `generation`"))?;
        if known == Some(id) {
            return Ok(None);
        }
        let (catalogue, mut remarks) = (Catalogue::read(&parts)?, Remarks::default());
        for part in parts {
            remarks.warnings.extend(part.warnings);
            remarks.skipped.extend(part.skipped);
        }
        Ok(Some(Described {
            server: self.clone(),
            generation: Generation { id, remarks, shards: Vec::new() },
            catalogue,
        }))
    }
}

struct Described {
    server: Foreign,
    generation: Generation,
    catalogue: Catalogue,
}

impl Described {
    fn call(&self, budget: &Budget) -> (Arc<Direct>, Call) {
        (Arc::clone(&self.server.route), Call::new(self.generation.id, budget.clone()))
    }
}

impl Edition for Described {
    fn generation(&self) -> &Generation {
        &self.generation
    }

    fn catalogue(&self, _: &Budget) -> Result<&Catalogue, Error> {
        Ok(&self.catalogue)
    }

    fn matches(&self, twig: &Twig, limit: usize, budget: &Budget) -> Result<Page, Error> {
        let ((route, call), twig) = (self.call(budget), twig.clone());
        let tier = self.server.wait_for(budget, async move { grpc::matches(&*route, &twig, limit, &call).await })?;
        Ok(Page { count: tier.count, addresses: tier.hits.into_iter().map(|hit| hit.address).collect() })
    }

    fn fetch(&self, addresses: &[Address], wanted: Wanted, budget: &Budget) -> Result<Vec<Content>, Error> {
        let ((route, call), addresses) = (self.call(budget), addresses.to_vec());
        let mut contents =
            self.server.wait_for(budget, async move { grpc::fetch(&*route, &addresses, wanted, &call).await })?;
        if !contents.iter().filter_map(|content| content.xml.as_deref()).all(|xml| is_content(xml, Standing::Alone)) {
            return Err(Malformed("an `xml` that is not well-formed").into());
        }
        contents.iter_mut().for_each(|Content { text, .. }| *text = normalize(text).into_owned());
        Ok(contents)
    }
}
