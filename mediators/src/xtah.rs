//! The XTAH mediator.

use std::sync::Arc;

use async_trait::async_trait;
use coxml_relax::{Costs, Description, Plans, make_plans};
use coxml_twig::Query;
use tokio::task::{JoinError, spawn_blocking};

/// Knows how a twig may be relaxed, and what each way costs.
#[async_trait]
pub trait Xtah: Send + Sync {
    /// The permitted operations of a query, priced for one source.
    async fn plan(&self, query: Arc<Query>, description: Arc<Description>, costs: Costs) -> Result<Plans, JoinError>;
}

pub(crate) struct Service;

#[async_trait]
impl Xtah for Service {
    async fn plan(&self, query: Arc<Query>, description: Arc<Description>, costs: Costs) -> Result<Plans, JoinError> {
        spawn_blocking(move || make_plans(&query, &description, costs)).await
    }
}
