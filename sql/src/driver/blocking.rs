//! Runs an asynchronous driver on the calling thread, which saves waking another for each statement.

use std::time::{Duration, Instant};

use coxml_relax::Budget;
use tokio::runtime::{Builder, Runtime};
use tokio::time::{sleep, timeout};

use crate::Error;

/// How long a server gets to accept a login.
const LOGIN: Duration = Duration::from_secs(10);
/// How long it gets to accept that a statement is cancelled.
const CANCEL: Duration = Duration::from_secs(2);
/// How often a wait looks whether it is still wanted.
pub(super) const POLL: Duration = Duration::from_millis(20);

/// One connection's runtime.
pub(crate) struct Blocking(Option<Runtime>);

impl Blocking {
    pub(super) fn new() -> Result<Self, Error> {
        let runtime = Builder::new_current_thread().enable_all().build();
        Ok(Self(Some(runtime.map_err(|cause| Error::Unreachable(format!("cannot open a connection: {cause}")))?)))
    }

    pub(super) fn run<T>(&self, budget: &Budget, work: impl Future<Output = Result<T, Error>>) -> Result<T, Error> {
        let overdue = async {
            while !budget.is_overdue() {
                sleep(POLL).await;
            }
        };
        self.0.as_ref().ok_or(Error::Deadline)?.block_on(async {
            tokio::select! {
                biased;
                () = overdue => Err(Error::Deadline),
                done = work => done,
            }
        })
    }

    /// For work that has no deadline.
    pub(crate) fn finish<T>(&self, work: impl Future<Output = Result<T, Error>>) -> Result<T, Error> {
        self.0.as_ref().ok_or(Error::Deadline)?.block_on(work)
    }

    pub(super) fn log_in<T>(&self, budget: &Budget, work: impl Future<Output = Result<T, Error>>) -> Result<T, Error> {
        let silent = |_| Error::Unreachable(format!("no reply within {} s", LOGIN.as_secs()));
        self.run(budget, async { timeout(LOGIN, work).await.map_err(silent)? })
    }

    /// If this fails, the statement's own time limit remains.
    pub(super) fn cancel(&self, work: impl Future) {
        let _ = self.run(&Budget::until(Some(Instant::now() + CANCEL)), async { Ok(work.await) });
    }
}

impl Drop for Blocking {
    fn drop(&mut self) {
        // A plain drop would panic on the thread of another runtime.
        self.0.take().into_iter().for_each(Runtime::shutdown_background);
    }
}

/// The milliseconds that the database should give a statement, in case this process is gone by then. They end a little
/// after the deadline, and never exceed the database's own limit, which is 0 for none.
pub(super) fn time_limit(budget: &Budget, own: u64) -> u64 {
    let left = |deadline: Instant| (deadline.saturating_duration_since(Instant::now()) + 2 * POLL).as_millis();
    let most = if own == 0 { i32::MAX as u64 } else { own };
    budget.deadline.map_or(own, |deadline| left(deadline).min(most.into()) as u64)
}
