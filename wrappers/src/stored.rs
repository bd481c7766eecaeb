//! The wrapper of any source that is kept in segments.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use async_trait::async_trait;
use coxml_index::Store;
use coxml_relax::{
    Address, Budget, Content, Description, Found, Inquiry, Overlap, Plan, Search, Share, Survey, Tier, Wanted,
};
use coxml_twig::Twig;
use tokio::task::spawn_blocking;
use tokio::time::timeout;

use crate::cancel::cancellable;
use crate::{Call, Columns, Error, Generation, Wrapper};

/// How long a call waits for a load that another has begun.
const PATIENCE: Duration = Duration::from_secs(2);

/// A store, and the columns that it has.
pub(crate) type Loaded = (Store, Columns);

type Load = dyn Fn(Columns, &Budget) -> Result<Loaded, coxml_index::Error> + Send + Sync;

/// Loads its store on first use, and again if a later query needs more columns.
pub(crate) struct Stored {
    load: Arc<Load>,
    loading: tokio::sync::Mutex<()>,
    loaded: Mutex<Option<Arc<Loaded>>>,
}

impl Stored {
    pub(crate) fn new(
        load: impl Fn(Columns, &Budget) -> Result<Loaded, coxml_index::Error> + Send + Sync + 'static,
    ) -> Self {
        Self { load: Arc::new(load), loading: Default::default(), loaded: Mutex::default() }
    }

    fn current(&self) -> Option<Arc<Loaded>> {
        self.loaded.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    async fn with(&self, wanted: Columns, budget: Budget) -> Result<Arc<Loaded>, Error> {
        let enough = || self.current().filter(|loaded| loaded.1.and(wanted) == loaded.1);
        if let Some(loaded) = enough() {
            return Ok(loaded);
        }
        let _alone = timeout(PATIENCE, self.loading.lock()).await.map_err(|_| Error::Loading)?;
        if let Some(loaded) = enough() {
            return Ok(loaded);
        }
        let (load, columns) = (Arc::clone(&self.load), self.current().map_or(wanted, |loaded| loaded.1.and(wanted)));
        let loaded = Arc::new(off_thread(budget, move |budget| load(columns, budget)).await?);
        Ok(Arc::clone(self.loaded.lock().unwrap_or_else(PoisonError::into_inner).insert(loaded)))
    }

    fn pinned(&self, call: &Call) -> Result<Arc<Loaded>, Error> {
        self.current().filter(|loaded| loaded.0.generation() == call.generation).ok_or(Error::Stale)
    }

    async fn run<T: Send + 'static>(
        &self,
        call: Call,
        work: impl FnOnce(&Store, &Budget) -> Result<T, coxml_index::Error> + Send + 'static,
    ) -> Result<T, Error> {
        let loaded = self.pinned(&call)?;
        off_thread(call.budget, move |budget| work(&loaded.0, budget)).await
    }
}

async fn off_thread<T: Send + 'static>(
    budget: Budget,
    work: impl FnOnce(&Budget) -> Result<T, coxml_index::Error> + Send + 'static,
) -> Result<T, Error> {
    let (budget, _cancel) = cancellable(budget);
    Ok(spawn_blocking(move || work(&budget)).await??)
}

#[async_trait]
impl Wrapper for Stored {
    fn latest(&self) -> Option<u64> {
        self.current().map(|loaded| loaded.0.generation())
    }

    async fn open(&self, wanted: Columns, budget: Budget) -> Result<Generation, Error> {
        let (store, _) = &*self.with(wanted, budget).await?;
        Ok(Generation { id: store.generation(), remarks: store.remarks().clone() })
    }

    async fn describe(&self, inquiry: Inquiry, call: Call) -> Result<Description, Error> {
        if let Some(summary) = self.pinned(&call)?.0.known_summary().filter(|_| inquiry.is_empty()) {
            return Ok(Description::of(summary));
        }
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

    async fn search(&self, search: Search, call: Call) -> Result<Found, Error> {
        let tiers = self.run(call, move |store, budget| store.search(&search, budget)).await?;
        Ok(Found { tiers, cut_short: false })
    }

    async fn fetch(&self, addresses: Vec<Address>, wanted: Wanted, call: Call) -> Result<Vec<Content>, Error> {
        self.run(call, move |store, budget| store.fetch(&addresses, wanted, budget)).await
    }
}

#[cfg(test)]
mod tests {
    use tokio::sync::oneshot;

    use super::*;

    #[tokio::test]
    async fn dropping_a_call_stops_its_thread() {
        let ((begin, begun), (end, ended)) = (oneshot::channel(), oneshot::channel());
        let call = off_thread(Budget::default(), |budget| {
            begin.send(()).unwrap();
            while !budget.is_overdue() {
                std::thread::yield_now();
            }
            end.send("stopped").unwrap();
            Ok(())
        });
        tokio::select! {
            _ = call => panic!("the work ended by itself"),
            _ = begun => {}
        }
        assert_eq!(ended.await, Ok("stopped"));
    }
}
