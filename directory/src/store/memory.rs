//! A registry in memory. After a restart, renewals fill it again. The knowledge base lies in a state folder.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::Duration;

use async_trait::async_trait;
use coxml_knowledge::{Edition, Folder};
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
    folder: Option<Folder>,
}

#[derive(Default)]
struct State {
    registry: Registry,
    /// For each member, the sweeps since it was last heard of.
    silence: HashMap<String, u32>,
}

impl Memory {
    /// A store with no members. It needs a tokio runtime.
    pub fn start(lease: Duration, folder: Option<Folder>) -> std::io::Result<Arc<Self>> {
        let knowledge = folder.as_ref().map(Folder::read).transpose()?.unwrap_or_default();
        let (registry, since) = (Registry { knowledge, ..Registry::default() }, Instant::now());
        let sender = watch::Sender::new(Some(Snapshot { registry: registry.clone(), since }));
        let store = Arc::new(Self { state: Mutex::new(State { registry, ..State::default() }), sender, since, folder });
        tokio::spawn(sweep(Arc::downgrade(&store), lease));
        Ok(store)
    }

    /// Takes in an edit, whoever made it. The file is read under the lock, so that no older text can follow it.
    fn reread(&self) -> Result<(), Status> {
        let Some(folder) = &self.folder else { return Ok(()) };
        let read = self.change(|state| folder.read().map(|knowledge| state.registry.knowledge = knowledge))?;
        read.map_err(|error| Status::unavailable(error.to_string()))
    }

    fn change<T>(&self, change: impl FnOnce(&mut State) -> T) -> Result<T, Status> {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        let outcome = change(&mut state);
        publish(&self.sender, Some(Snapshot { registry: state.registry.clone(), since: self.since }));
        Ok(outcome)
    }
}

/// Replaces the knowledge base in a server's state folder, if it has one and the base still has this revision.
pub async fn replace_in(folder: Option<&Folder>, revision: u64, text: &str) -> Result<bool, Status> {
    let advice = "there is no place to keep a knowledge base; start the directory with --state DIR or --etcd URL";
    let (folder, text) = (folder.ok_or_else(|| Status::failed_precondition(advice))?.clone(), text.to_owned());
    let written = tokio::task::spawn_blocking(move || folder.replace(revision, &text)).await;
    written
        .unwrap_or_else(|failure| Err(failure.into()))
        .map_err(|error| Status::failed_precondition(error.to_string()))
}

/// Leases are counted in sweeps, not by the clock, so that a directory that was frozen does not wake to find them all
/// run out.
async fn sweep(store: Weak<Memory>, lease: Duration) {
    loop {
        sleep(lease / RENEWALS).await;
        let Some(store) = store.upgrade() else { return };
        // While the file cannot be read, the last base holds, and whoever asks for the base is told why.
        let _ = store.reread();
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

    async fn replace_knowledge(&self, revision: u64, text: &str) -> Result<bool, Status> {
        let is_written = replace_in(self.folder.as_ref(), revision, text).await?;
        self.reread().map(|()| is_written)
    }

    async fn knowledge(&self) -> Result<Edition, Status> {
        self.reread()?;
        self.change(|state| state.registry.knowledge.clone())
    }

    fn is_shared(&self) -> bool {
        false
    }

    async fn read(&self) -> Result<Registry, Status> {
        self.change(|state| state.registry.clone())
    }

    fn follow(&self) -> watch::Receiver<Option<Snapshot>> {
        self.sender.subscribe()
    }
}
