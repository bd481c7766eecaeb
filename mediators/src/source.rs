//! The source mediator.

use std::sync::Arc;

use async_trait::async_trait;
use coxml_wrappers::Wrapper;

/// A source, and the name that answers give it.
#[derive(Clone)]
pub struct Source {
    /// The name.
    pub name: String,
    /// What answers for it.
    pub wrapper: Arc<dyn Wrapper>,
}

/// Gives one view of sources of every kind.
#[async_trait]
pub trait Sources: Send + Sync {
    /// The sources, in the order that breaks ties between their answers.
    async fn sources(&self) -> Vec<Source>;
}

pub(crate) struct Service(Vec<Source>);

impl Service {
    pub(crate) fn new(sources: Vec<(String, Box<dyn Wrapper>)>) -> Self {
        let mut sources: Vec<Source> =
            sources.into_iter().map(|(name, wrapper)| Source { name, wrapper: wrapper.into() }).collect();
        // By name, so that answers do not depend on the order in which sources were given or found.
        sources.sort_by(|a, b| a.name.cmp(&b.name));
        Self(sources)
    }
}

#[async_trait]
impl Sources for Service {
    async fn sources(&self) -> Vec<Source> {
        self.0.clone()
    }
}
