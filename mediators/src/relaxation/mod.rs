//! The relaxation mediator: it leads a query through the others, and makes one ranked list of what the sources find.

mod messages;
mod panel;
mod ranking;
mod run;
mod snippet;

use std::sync::Arc;

use async_trait::async_trait;

pub use self::messages::{Answer, Error, Hint, Request, Response};
use self::run::Run;
pub use self::snippet::Snippet;
use crate::parser::Parser;
use crate::source::Sources;
use crate::xtah::Xtah;

/// How often a query starts before a source that keeps changing under it counts as lost.
const ATTEMPTS: usize = 3;

/// Answers queries cooperatively.
#[async_trait]
pub trait Relaxation: Send + Sync {
    /// The nearest answers, ranked.
    async fn query(&self, request: &Request) -> Result<Response, Error>;
}

pub(crate) struct Service {
    parser: Arc<dyn Parser>,
    sources: Arc<dyn Sources>,
    xtah: Arc<dyn Xtah>,
}

impl Service {
    pub(crate) fn new(parser: Arc<dyn Parser>, sources: Arc<dyn Sources>, xtah: Arc<dyn Xtah>) -> Self {
        Self { parser, sources, xtah }
    }
}

#[async_trait]
impl Relaxation for Service {
    async fn query(&self, request: &Request) -> Result<Response, Error> {
        let query = Arc::new(self.parser.parse(&request.query, &request.bindings).await?);
        let (sources, budget) = (self.sources.sources().await, request.budget());
        let mut attempt = 1;
        loop {
            let mut run = Run::new(request, &query, &self.xtah);
            let response = run.answer(&sources, budget).await;
            if !run.panel.saw_a_change() || attempt == ATTEMPTS {
                return run.panel.conclude(response, request.strict);
            }
            attempt += 1;
        }
    }
}

#[cfg(test)]
mod tests;
