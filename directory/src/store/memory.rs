//! A registry in memory. After a restart, renewals fill it again.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::Duration;

use async_trait::async_trait;
use coxml_proto::v1::Member;
use tokio::sync::watch;
use tokio::time::{Instant, sleep};
use tonic::Status;

use super::{Registry, Snapshot, Store, publish};
use crate::RENEWALS;

/// The store of a directory that has no etcd.
pub struct Memory {
    state: Mutex<State>,
    sender: watch::Sender<Option<Snapshot>>,
    since: Instant,
}

#[derive(Default)]
struct State {
    registry: Registry,
    /// For each member, the sweeps since it was last heard of.
    silence: HashMap<String, u32>,
}

impl Memory {
    /// An empty store. It needs a tokio runtime.
    pub fn start(lease: Duration) -> Arc<Self> {
        let since = Instant::now();
        let sender = watch::Sender::new(Some(Snapshot { registry: Registry::default(), since }));
        let store = Arc::new(Self { state: Mutex::default(), sender, since });
        tokio::spawn(sweep(Arc::downgrade(&store), lease));
        store
    }

    fn change<T>(&self, change: impl FnOnce(&mut State) -> T) -> Result<T, Status> {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        let outcome = change(&mut state);
        publish(&self.sender, Some(Snapshot { registry: state.registry.clone(), since: self.since }));
        Ok(outcome)
    }
}

/// Leases are counted in sweeps, not by the clock, so that a directory that was frozen does not wake to find them all
/// run out.
async fn sweep(store: Weak<Memory>, lease: Duration) {
    loop {
        sleep(lease / RENEWALS).await;
        let Some(store) = store.upgrade() else { return };
        let _ = store.change(|State { registry, silence }| {
            silence.values_mut().for_each(|sweeps| *sweeps += 1);
            silence.retain(|_, sweeps| *sweeps <= RENEWALS);
            registry.members.retain(|address, _| silence.contains_key(address));
        });
    }
}

#[async_trait]
impl Store for Memory {
    async fn renew(&self, member: Member) -> Result<(), Status> {
        self.change(|state| {
            state.silence.insert(member.address.clone(), 0);
            state.registry.members.insert(member.address.clone(), member);
        })
    }

    async fn remove(&self, address: &str) -> Result<(), Status> {
        self.change(|state| _ = state.registry.members.remove(address))
    }

    async fn set_known(&self, source: &str, is_known: bool) -> Result<(), Status> {
        self.change(|State { registry, .. }| {
            if is_known {
                registry.sources.insert(source.to_owned())
            } else {
                registry.sources.remove(source)
            };
        })
    }

    async fn read(&self) -> Result<Registry, Status> {
        self.change(|state| state.registry.clone())
    }

    fn follow(&self) -> watch::Receiver<Option<Snapshot>> {
        self.sender.subscribe()
    }
}
