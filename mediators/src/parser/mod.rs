//! The parser mediator.

mod grpc;

use async_trait::async_trait;
use coxml_relax::Budget;
use coxml_twig::{Bindings, Query};

pub(crate) use self::grpc::Client;
use crate::Error;

/// Turns text into a query.
#[async_trait]
pub(crate) trait Parser: Send + Sync {
    /// Parses a query, with its variables and prefixes bound.
    async fn parse(&self, text: &str, bindings: &Bindings, budget: &Budget) -> Result<Query, Error>;
}

pub(crate) struct Service {
    pub(crate) max_steps: usize,
}

#[async_trait]
impl Parser for Service {
    async fn parse(&self, text: &str, bindings: &Bindings, _: &Budget) -> Result<Query, Error> {
        Ok(coxml_twig::parse_within(text, bindings, self.max_steps)?)
    }
}
