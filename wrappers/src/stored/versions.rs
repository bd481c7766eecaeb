//! The generation that new queries get, and the earlier ones that running queries are still pinned to.

use std::collections::VecDeque;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::{Duration, SystemTime};

use coxml_index::Store;
use coxml_relax::Summary;

use crate::{Columns, Generation};

/// An earlier generation goes once nobody has asked for it for this long. A query that still does starts again.
const LINGER: Duration = Duration::from_secs(10);
/// For how many states of the other shards a shard is kept ready.
const WHOLES: usize = 3;

/// What a look at a source's files gives.
#[derive(Clone)]
pub(crate) struct Loaded {
    pub(crate) store: Arc<Store>,
    pub(crate) columns: Columns,
    /// When the files were as the store has them.
    pub(crate) as_of: SystemTime,
}

pub(super) struct Version {
    pub(super) loaded: Loaded,
    id: u64,
    /// Why the last refresh failed.
    trouble: Option<String>,
    is_in_use: AtomicBool,
    /// The latest first.
    as_shard: Mutex<VecDeque<Arc<Self>>>,
}

impl Version {
    pub(super) fn new(loaded: Loaded, trouble: Option<String>) -> Self {
        // Callers keep a generation's remarks, so one with a further remark is another generation.
        let id = loaded.store.generation() ^ u64::from(trouble.is_some());
        Self { loaded, id, trouble, is_in_use: AtomicBool::new(false), as_shard: Mutex::default() }
    }

    pub(super) fn id(&self) -> u64 {
        self.id
    }

    pub(super) fn generation(&self) -> Generation {
        let mut remarks = self.loaded.store.remarks().clone();
        remarks
            .skipped
            .extend(self.trouble.iter().map(|cause| format!("a refresh: {cause}; the last good data is kept")));
        Generation { id: self.id, remarks, shards: Vec::new() }
    }

    /// The same as a shard of the source with this summary.
    pub(super) fn within(&self, whole: Arc<Summary>) -> Result<Arc<Self>, coxml_index::Error> {
        let mut known = self.as_shard.lock().unwrap_or_else(PoisonError::into_inner);
        let is_it = |one: &&Arc<Self>| one.loaded.store.known_summary().is_some_and(|own| Arc::ptr_eq(&own, &whole));
        if let Some(version) = known.iter().find(is_it) {
            return Ok(Arc::clone(version));
        }
        let loaded = Loaded { store: Arc::new(self.loaded.store.within(whole)?), ..self.loaded.clone() };
        let version = Arc::new(Self::new(loaded, self.trouble.clone()));
        known.truncate(WHOLES - 1);
        known.push_front(Arc::clone(&version));
        Ok(version)
    }
}

#[derive(Default)]
pub(super) struct Versions {
    current: Option<Arc<Version>>,
    earlier: Vec<Weak<Version>>,
}

impl Versions {
    pub(super) fn only(version: Arc<Version>) -> Self {
        Self { current: Some(version), earlier: Vec::new() }
    }

    pub(super) fn current(&self) -> Option<Arc<Version>> {
        self.current.clone()
    }

    pub(super) fn pinned(&self, id: u64) -> Option<Arc<Version>> {
        let mut all = self.current().into_iter().chain(self.earlier.iter().rev().filter_map(Weak::upgrade));
        all.find(|version| version.id == id).inspect(|version| version.is_in_use.store(true, Relaxed))
    }

    /// It needs a tokio runtime.
    pub(super) fn publish(&mut self, version: Version) -> Arc<Version> {
        let version = Arc::new(version);
        if let Some(last) = self.current.replace(Arc::clone(&version)).filter(|last| last.id != version.id) {
            self.earlier.retain(|earlier| earlier.strong_count() > 0);
            self.earlier.push(Arc::downgrade(&last));
            tokio::spawn(linger(last));
        }
        version
    }
}

async fn linger(version: Arc<Version>) {
    loop {
        version.is_in_use.store(false, Relaxed);
        tokio::time::sleep(LINGER).await;
        if !version.is_in_use.load(Relaxed) {
            return;
        }
    }
}
