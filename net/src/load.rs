//! The calls that a server is running.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use crate::metrics;

/// The work that a server is doing.
#[derive(Debug, Default)]
pub struct Load {
    running: AtomicUsize,
    begun: AtomicUsize,
}

impl Load {
    /// How many calls are running.
    pub fn running(&self) -> usize {
        self.running.load(Ordering::Relaxed)
    }

    /// Waits until no call has run for a while.
    pub async fn lull(&self, quiet: Duration) {
        loop {
            let before = (self.running(), self.begun.load(Ordering::Relaxed));
            tokio::time::sleep(quiet).await;
            if before == (0, self.begun.load(Ordering::Relaxed)) {
                return;
            }
        }
    }
}

/// A call's place among those that run.
pub(crate) struct Permit(Arc<Load>);

impl Permit {
    pub(crate) fn take(load: &Arc<Load>, most: usize) -> Option<Self> {
        let one_more = |running| (running < most).then_some(running + 1);
        load.running.fetch_update(Ordering::Relaxed, Ordering::Relaxed, one_more).ok()?;
        load.begun.fetch_add(1, Ordering::Relaxed);
        metrics::all().running.inc();
        Some(Self(Arc::clone(load)))
    }
}

impl Drop for Permit {
    fn drop(&mut self) {
        self.0.running.fetch_sub(1, Ordering::Relaxed);
        metrics::all().running.dec();
    }
}
