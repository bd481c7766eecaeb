//! What a mediator knows of the others. It follows one directory at a time, and keeps the last view while none answers.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard};
use std::time::{Duration, Instant};

use coxml_knowledge::Edition;
use coxml_net::{Dialer, Link};
use coxml_proto::v1::registry_client::RegistryClient;
use coxml_proto::v1::{Member, Role, WatchRequest, WatchResponse};
use tokio::time::sleep;
use tokio_util::task::AbortOnDropHandle;
use tonic::Status;
use tracing::{info, warn};

use crate::replica::Replica;
use crate::{Directories, Outage, Pool, RETRY, read_lease, role_name};

/// The cluster, as the directory last told of it.
pub struct View {
    state: Arc<RwLock<State>>,
    _follower: AbortOnDropHandle<()>,
}

#[derive(Default)]
struct State {
    /// By address.
    known: BTreeMap<String, Known>,
    sources: Vec<String>,
    knowledge: Edition,
    /// Whether some view has come from a directory that had had time to hear from every member.
    has_settled: bool,
}

pub(crate) struct Known {
    pub(crate) member: Member,
    pub(crate) replica: Arc<Replica>,
    /// A member that a view lacks stays for a lease, as a last resort: it may be the directory that was away.
    pub(crate) lingers_until: Option<Instant>,
}

impl Known {
    fn is_current(&self) -> bool {
        self.lingers_until.is_none_or(|until| Instant::now() < until)
    }
}

impl View {
    /// Starts to follow some directories. It needs a tokio runtime.
    pub fn follow(directories: Directories, dialer: Dialer) -> Arc<Self> {
        let state = Arc::default();
        let follower = tokio::spawn(Follower { state: Arc::clone(&state), dialer }.keep_following(directories));
        Arc::new(Self { state, _follower: AbortOnDropHandle::new(follower) })
    }

    /// The names of the sources, in order, lost ones included. Until it is sure to know them all, it gives none.
    pub fn sources(&self) -> Option<Vec<String>> {
        let state = self.state();
        state.has_settled.then(|| state.sources.clone())
    }

    /// The knowledge base. It comes with the first view, and so before any source.
    pub fn knowledge(&self) -> Edition {
        self.state().knowledge.clone()
    }

    /// Whether a role has a replica that is ready.
    pub fn has(&self, role: Role) -> bool {
        let mut members =
            self.choose(|known| Some((known.member.role(), known.member.not_ready.is_none()))).into_iter();
        members.any(|member| member == (role, true))
    }

    /// The replicas of a role.
    pub fn role(self: &Arc<Self>, role: Role) -> Pool {
        Pool { view: Arc::clone(self), role, source: None }
    }

    /// The replicas of a source.
    pub fn source(self: &Arc<Self>, name: &str) -> Pool {
        Pool { source: Some(name.to_owned()), ..self.role(Role::Source) }
    }

    pub(crate) fn choose<T>(&self, choose: impl FnMut(&Known) -> Option<T>) -> Vec<T> {
        self.state().known.values().filter(|known| known.is_current()).filter_map(choose).collect()
    }

    fn state(&self) -> RwLockReadGuard<'_, State> {
        self.state.read().unwrap_or_else(PoisonError::into_inner)
    }
}

struct Follower {
    state: Arc<RwLock<State>>,
    dialer: Dialer,
}

impl Follower {
    async fn keep_following(self, directories: Directories) {
        let mut outages: Vec<Outage> = directories.0.iter().map(|_| Outage::default()).collect();
        loop {
            for ((url, link), outage) in directories.0.iter().zip(&mut outages) {
                let what = format!("watch {url}");
                let Err(failure) = self.follow(link, || outage.end(&what)).await;
                outage.begin(&what, &failure);
            }
            sleep(RETRY).await;
        }
    }

    async fn follow(&self, link: &Link, mut heard: impl FnMut()) -> Result<Infallible, Status> {
        let known_sources = self.state.read().unwrap_or_else(PoisonError::into_inner).sources.clone();
        let mut client = RegistryClient::new(link.clone()).max_decoding_message_size(usize::MAX);
        let mut views = client.watch(WatchRequest { known_sources }).await?.into_inner();
        while let Some(view) = views.message().await? {
            heard();
            self.learn(view);
        }
        Err(Status::unavailable("it ended the watch"))
    }

    fn learn(&self, WatchResponse { members, mut sources, settled, lease, knowledge }: WatchResponse) {
        let mut state = self.state.write().unwrap_or_else(PoisonError::into_inner);
        if let Some(text) = knowledge {
            state.knowledge = Edition::of(&text);
        }
        let mut old = std::mem::take(&mut state.known);
        for member in members {
            let replica = old.remove(&member.address).map(|known| known.replica).or_else(|| self.dial(&member));
            state.known.extend(
                replica.map(|replica| (member.address.clone(), Known { member, replica, lingers_until: None })),
            );
        }
        let lease: Duration = read_lease(lease);
        for (address, mut known) in old.into_iter().filter(|(_, known)| known.is_current()) {
            if known.lingers_until.is_none() && settled {
                info!("the {} at {address} is gone", role_name(known.member.role()));
                known.lingers_until = Instant::now().checked_add(lease);
            }
            state.known.insert(address, known);
        }
        // A directory that has just started may not have heard of a source yet.
        if !settled && state.has_settled {
            sources.append(&mut state.sources);
            sources.sort();
            sources.dedup();
        }
        (state.sources, state.has_settled) = (sources, state.has_settled || settled);
    }

    fn dial(&self, member: &Member) -> Option<Arc<Replica>> {
        let link = member.address.parse().and_then(|url| self.dialer.link(&url));
        let link = link.inspect_err(|error| warn!("cannot call a {}: {error}", role_name(member.role()))).ok()?;
        Some(Arc::new(Replica::new(member.address.clone(), link)))
    }
}
