//! The wrapper of any source that is kept in segments.

use std::sync::{Arc, Mutex, PoisonError};

use async_trait::async_trait;
use coxml_index::Store;
use coxml_relax::{Address, Budget, Content, Description, Inquiry, Overlap, Plan, Search, Share, Survey, Tier, Wanted};
use coxml_twig::Twig;
use tokio::task::spawn_blocking;

use crate::{Call, Columns, Error, Generation, Wrapper};

/// A store, and the columns that it has.
pub(crate) type Loaded = (Store, Columns);

type Load = dyn Fn(Columns, Budget) -> Result<Loaded, coxml_index::Error> + Send + Sync;

/// Loads its store on first use, and again if a later query needs more columns.
pub(crate) struct Stored {
    load: Arc<Load>,
    loaded: Arc<Mutex<Option<Arc<Loaded>>>>,
}

impl Stored {
    pub(crate) fn new(
        load: impl Fn(Columns, Budget) -> Result<Loaded, coxml_index::Error> + Send + Sync + 'static,
    ) -> Self {
        Self { load: Arc::new(load), loaded: Arc::default() }
    }

    async fn run<T: Send + 'static>(
        &self,
        call: Call,
        work: impl FnOnce(&Store, Budget) -> Result<T, coxml_index::Error> + Send + 'static,
    ) -> Result<T, Error> {
        let loaded = Arc::clone(&self.loaded);
        let pinned = move || {
            let loaded = loaded.lock().unwrap_or_else(PoisonError::into_inner).clone();
            let loaded = loaded.filter(|loaded| loaded.0.generation() == call.generation).ok_or(Error::Stale)?;
            Ok(work(&loaded.0, call.budget)?)
        };
        spawn_blocking(pinned).await?
    }
}

#[async_trait]
impl Wrapper for Stored {
    async fn open(&self, wanted: Columns, budget: Budget) -> Result<Generation, Error> {
        let (load, loaded) = (Arc::clone(&self.load), Arc::clone(&self.loaded));
        let open = move || {
            let mut loaded = loaded.lock().unwrap_or_else(PoisonError::into_inner);
            let enough = loaded.as_ref().map_or(wanted, |loaded| loaded.1.and(wanted));
            let current = match &*loaded {
                Some(current) if current.1 == enough => current,
                _ => loaded.insert(Arc::new(load(enough, budget)?)),
            };
            Ok(Generation { id: current.0.generation(), remarks: current.0.remarks().clone() })
        };
        spawn_blocking(open).await?
    }

    async fn describe(&self, inquiry: Inquiry, call: Call) -> Result<Description, Error> {
        self.run(call, move |store, budget| store.describe(&inquiry, budget)).await
    }

    async fn matches(&self, twig: Twig, limit: usize, call: Call) -> Result<Tier, Error> {
        self.run(call, move |store, budget| store.matches(&twig, limit, budget)).await
    }

    async fn survey(&self, plans: Vec<Plan>, call: Call) -> Result<Vec<Survey>, Error> {
        self.run(call, move |store, budget| store.survey(&plans, budget)).await
    }

    async fn overlaps(&self, questions: Vec<Overlap>, call: Call) -> Result<Vec<Share>, Error> {
        self.run(call, move |store, budget| store.overlaps(&questions, budget)).await
    }

    async fn search(&self, search: Search, call: Call) -> Result<Vec<Tier>, Error> {
        self.run(call, move |store, budget| store.search(&search, budget)).await
    }

    async fn fetch(&self, addresses: Vec<Address>, wanted: Wanted, call: Call) -> Result<Vec<Content>, Error> {
        self.run(call, move |store, budget| store.fetch(&addresses, wanted, budget)).await
    }
}
