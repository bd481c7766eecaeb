//! A source whose data lies elsewhere, and which can only match exact twigs: a database, or a wrapper in any language.
//!
//! Its plans are run as in Chu and Liu's Algorithm 2: relaxed twigs are put to it one at a time, nearest first.

mod backend;
mod ledger;
mod matching;
mod prefixes;
mod rebuild;
mod scan;
mod scores;
mod search;
mod survey;

use std::sync::Arc;
use std::time::{Duration, Instant};

use async_trait::async_trait;
use coxml_relax::{
    Address, Budget, Content, Cost, Description, Found, Hit, Inquiry, Overlap, Plan, Scan, Scanned, Search, Share,
    Statement, Survey, Tier, Walk, Wanted, Witness,
};
use coxml_twig::{STACK, Twig};
use tokio::sync::oneshot;
use tracing::Span;

pub(crate) use self::backend::{Backend, Session};
use self::matching::Matching;
use crate::cancel::cancellable;
use crate::{Call, Columns, Error, Generation, Wrapper};

/// How long the calls that were given up get to cancel their work at the source, before the process may end.
const FAREWELL: Duration = Duration::from_millis(500);

/// Each running call holds the backend too.
pub(crate) struct Live<B>(Arc<B>, Arc<scan::Listings>);

impl<B> Drop for Live<B> {
    fn drop(&mut self) {
        let began = Instant::now();
        while Arc::strong_count(&self.0) > 1 && began.elapsed() < FAREWELL {
            std::thread::sleep(Duration::from_millis(5));
        }
    }
}

impl<B: Backend> Live<B> {
    pub(crate) fn new(backend: B) -> Self {
        Self(Arc::new(backend), Arc::default())
    }

    pub(crate) fn backend(&self) -> &B {
        &self.0
    }

    /// The work mostly waits, so it must not take one of the few threads that the runtime keeps for blocking work.
    async fn on_a_thread<T: Send + 'static>(
        &self,
        budget: Budget,
        work: impl FnOnce(&B, Budget) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        let ((budget, _cancel), (finish, finished)) = (cancellable(budget), oneshot::channel());
        let (backend, span) = (Arc::clone(&self.0), Span::current());
        let thread = std::thread::Builder::new().stack_size(STACK);
        let started = thread.spawn(move || {
            let outcome = span.in_scope(|| work(&backend, budget));
            drop(backend);
            finish.send(outcome).ok()
        });
        started.map_err(|cause| Error::Overloaded(format!("cannot start a thread: {cause}")))?;
        finished.await.unwrap_or_else(|_| Err(Error::Unreachable("the work stopped".to_owned())))
    }

    async fn run<T: Send + 'static>(
        &self,
        Call { generation, budget, .. }: Call,
        work: impl FnOnce(&mut Matching<'_>) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        self.on_a_thread(budget, move |backend, budget| {
            work(&mut Matching::new(backend.session(Call::new(generation, budget.clone()))?, budget))
        })
        .await
    }
}

#[async_trait]
impl<B: Backend> Wrapper for Live<B> {
    fn latest(&self) -> Option<u64> {
        self.0.latest()
    }

    fn is_live(&self) -> bool {
        true
    }

    async fn open(&self, _: Columns, budget: Budget) -> Result<Generation, Error> {
        match self.0.opened() {
            Some(generation) => Ok(generation),
            None => self.on_a_thread(budget, |backend, budget| backend.open(&budget)).await,
        }
    }

    async fn describe(&self, inquiry: Inquiry, call: Call) -> Result<Description, Error> {
        self.run(call, move |matching| matching.session.describe(&inquiry)).await
    }

    async fn matches(&self, twig: Twig, limit: usize, call: Call) -> Result<Tier, Error> {
        self.run(call, move |matching| {
            let (page, witness) = (matching.session.matches(&twig, limit)?, Arc::new(Witness::exact(&twig)));
            if matching.session.is_cut_short() {
                return Err(Error::Refused("too many values would have to be checked one by one".to_owned()));
            }
            let hit = |address| Hit { address, content: 1.0, witness: Arc::clone(&witness), passage: None };
            let hits = page.addresses.into_iter().map(hit).collect();
            Ok(Tier { stage: 0, distance: Cost::ZERO, count: page.count, hits })
        })
        .await
    }

    async fn survey(&self, plans: Vec<Plan>, call: Call) -> Result<Vec<Survey>, Error> {
        self.run(call, move |matching| plans.iter().map(|plan| survey::survey(matching, plan)).collect()).await
    }

    async fn scan(&self, scan: Scan, call: Call) -> Result<Scanned, Error> {
        let (listings, generation) = (Arc::clone(&self.1), call.generation);
        self.run(call, move |matching| listings.scan(&mut *matching.session, generation, &scan)).await
    }

    async fn overlaps(&self, questions: Vec<Overlap>, call: Call) -> Result<Vec<Share>, Error> {
        self.run(call, move |matching| survey::shares(&mut *matching.session, &questions)).await
    }

    async fn search(&self, search: Search, call: Call) -> Result<Found, Error> {
        self.run(call, move |matching| search::search(matching, &search)).await
    }

    async fn translate(&self, twigs: Vec<Twig>, call: Call) -> Result<Vec<Vec<Statement>>, Error> {
        self.run(call, move |matching| twigs.iter().map(|twig| matching.session.translate(twig)).collect()).await
    }

    async fn follow(&self, walk: Walk, call: Call) -> Result<Vec<Vec<Address>>, Error> {
        self.run(call, move |matching| matching.session.follow(&walk)).await
    }

    async fn fetch(&self, addresses: Vec<Address>, wanted: Wanted, call: Call) -> Result<Vec<Content>, Error> {
        self.run(call, move |matching| matching.session.fetch(&addresses, wanted)).await
    }
}
