//! One member, and what its caller has seen of it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};
use std::time::Duration;

use coxml_net::{Link, is_serving};
use tokio::time::sleep;
use tracing::{info, warn};

use crate::RETRY;

pub(crate) struct Replica {
    pub(crate) address: String,
    pub(crate) link: Link,
    running: AtomicUsize,
    /// When it was last called, in calls to any replica.
    turn: AtomicU64,
    is_doubted: AtomicBool,
}

/// A call that counts as a replica's load until it is dropped.
pub(crate) struct Running(pub(crate) Arc<Replica>);

impl Replica {
    pub(crate) fn new(address: String, link: Link) -> Self {
        let (running, turn, is_doubted) = Default::default();
        Self { address, link, running, turn, is_doubted }
    }

    pub(crate) fn is_doubted(&self) -> bool {
        self.is_doubted.load(Ordering::Relaxed)
    }

    /// The least is called first: by load, and among equals in turn.
    pub(crate) fn rank(&self) -> (usize, u64) {
        (self.running.load(Ordering::Relaxed).max(self.link.load()), self.turn.load(Ordering::Relaxed))
    }

    pub(crate) fn begin(self: Arc<Self>) -> Running {
        static CALLS: AtomicU64 = AtomicU64::new(1);
        self.turn.store(CALLS.fetch_add(1, Ordering::Relaxed), Ordering::Relaxed);
        self.running.fetch_add(1, Ordering::Relaxed);
        Running(self)
    }

    /// Makes it the last to be called, for some time and then until it passes a health check.
    pub(crate) fn doubt(self: &Arc<Self>, cause: &str, at_least: Duration) {
        if self.is_doubted.swap(true, Ordering::Relaxed) {
            return;
        }
        warn!("avoiding {}: {cause}", self.address);
        let doubted = Arc::downgrade(self);
        tokio::spawn(async move {
            sleep(at_least).await;
            while let Some(replica) = doubted.upgrade() {
                if is_serving(replica.link.clone()).await.unwrap_or(false) {
                    info!("{} answers again", replica.address);
                    return replica.is_doubted.store(false, Ordering::Relaxed);
                }
                drop(replica);
                sleep(RETRY).await;
            }
        });
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.0.running.fetch_sub(1, Ordering::Relaxed);
    }
}
