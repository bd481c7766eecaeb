//! The parser mediator.

use async_trait::async_trait;
use coxml_twig::{Bindings, Query, SyntaxError};

/// Turns text into a query.
#[async_trait]
pub trait Parser: Send + Sync {
    /// Parses a query, with its variables and prefixes bound.
    async fn parse(&self, text: &str, bindings: &Bindings) -> Result<Query, SyntaxError>;
}

pub(crate) struct Service;

#[async_trait]
impl Parser for Service {
    async fn parse(&self, text: &str, bindings: &Bindings) -> Result<Query, SyntaxError> {
        coxml_twig::parse(text, bindings)
    }
}
