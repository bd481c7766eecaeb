//! The source mediator.

mod client;
mod remote;
mod server;
mod shards;
mod upkeep;
mod wrapper;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use coxml_proto::v1::member::Served;
use coxml_wrappers::{Shard, Wrapper};
use futures_util::future::{join_all, try_join_all};

pub(crate) use self::client::Client;
use crate::Error;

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
    /// The way to the other shards, if it serves one.
    siblings: OnceLock<Client>,
}

impl Service {
    pub(crate) fn new(mut sources: Vec<Source>) -> Self {
        sources.sort_by(|a, b| a.name.cmp(&b.name));
        Self { sources, is_loaded: AtomicBool::new(false), siblings: OnceLock::new() }
    }

    pub(crate) fn has_shards(&self) -> bool {
        self.sources.iter().any(|source| Shard::split(&source.name).1.is_some())
    }

    pub(crate) fn meet_siblings(&self, client: Client) {
        self.siblings.get_or_init(|| client);
    }

    /// Reads every source ahead of the first query, and then follows those that ask for it. One that is only away may
    /// come back; one that cannot be read at first is an error.
    pub(crate) async fn keep(self: Arc<Self>) -> Result<(), coxml_wrappers::Error> {
        try_join_all(self.sources.iter().map(upkeep::load)).await?;
        self.is_loaded.store(true, Ordering::Relaxed);
        join_all(self.sources.iter().map(upkeep::follow)).await;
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
            as_of: wrapper.as_of().map(Into::into),
        };
        self.sources.iter().map(served).collect()
    }
}

impl Sources for Service {
    fn sources(&self) -> Result<Vec<Source>, Error> {
        Ok(self.sources.clone())
    }
}
