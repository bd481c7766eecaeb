//! The source mediator.

mod client;
mod server;
mod wrapper;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use coxml_proto::v1::member::Served;
use coxml_relax::Budget;
use coxml_wrappers::{Columns, Wrapper};
use futures_util::future::try_join_all;
use tracing::{info, warn};

pub(crate) use self::client::Client;
use crate::Error;

/// How long a live source gets to describe itself at the start.
const PATIENCE: Duration = Duration::from_secs(5);

/// A source, and the name that answers give it.
#[derive(Clone)]
pub struct Source {
    /// The name.
    pub name: String,
    /// What answers for it.
    pub wrapper: Arc<dyn Wrapper>,
}

/// Gives one view of sources of every kind.
pub(crate) trait Sources: Send + Sync {
    /// The sources, lost ones included. They are sorted by name, which breaks ties between their answers.
    fn sources(&self) -> Result<Vec<Source>, Error>;
}

/// The sources of this process.
pub(crate) struct Service {
    sources: Vec<Source>,
    is_loaded: AtomicBool,
}

impl Service {
    pub(crate) fn new(mut sources: Vec<Source>) -> Self {
        sources.sort_by(|a, b| a.name.cmp(&b.name));
        Self { sources, is_loaded: AtomicBool::new(false) }
    }

    /// Reads every source ahead of the first query. One that is only away may come back; one that cannot be read is
    /// an error.
    pub(crate) async fn load(self: Arc<Self>) -> Result<(), coxml_wrappers::Error> {
        try_join_all(self.sources.iter().map(load)).await?;
        self.is_loaded.store(true, Ordering::Relaxed);
        Ok(())
    }

    pub(crate) fn trouble(&self) -> Option<String> {
        (!self.is_loaded.load(Ordering::Relaxed)).then(|| "loading".to_owned())
    }

    pub(crate) fn served(&self) -> Vec<Served> {
        let served = |Source { name, wrapper }: &Source| Served {
            name: name.clone(),
            generation: wrapper.latest(),
            live: wrapper.is_live(),
        };
        self.sources.iter().map(served).collect()
    }
}

async fn load(Source { name, wrapper }: &Source) -> Result<(), coxml_wrappers::Error> {
    loop {
        // Files may take any time to read, but a server that says nothing must not keep the others from being ready.
        let budget = Budget::until(wrapper.is_live().then(|| Instant::now() + PATIENCE));
        match wrapper.open(Columns::ALL, budget).await {
            Ok(generation) => {
                generation.remarks.skipped.iter().for_each(|cause| warn!("skipped {cause}"));
                generation.remarks.warnings.iter().for_each(|warning| warn!("{warning}"));
                info!("source {name} is ready");
            }
            Err(coxml_wrappers::Error::Loading) => continue,
            Err(error @ coxml_wrappers::Error::Unreadable(_)) => return Err(error),
            Err(error) => warn!("source {name} does not answer: {error}"),
        }
        return Ok(());
    }
}

impl Sources for Service {
    fn sources(&self) -> Result<Vec<Source>, Error> {
        Ok(self.sources.clone())
    }
}
