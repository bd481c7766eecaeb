//! The generation that new queries get, and the earlier ones that running queries are still pinned to.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Weak};
use std::time::{Duration, SystemTime};

use coxml_index::Store;

use crate::{Columns, Generation};

/// An earlier generation goes once nobody has asked for it for this long. A query that still does starts again.
const LINGER: Duration = Duration::from_secs(10);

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
}

impl Version {
    pub(super) fn new(loaded: Loaded, trouble: Option<String>) -> Self {
        // Callers keep a generation's remarks, so one with a further remark is another generation.
        let id = loaded.store.generation() ^ u64::from(trouble.is_some());
        Self { loaded, id, trouble, is_in_use: AtomicBool::new(false) }
    }

    pub(super) fn id(&self) -> u64 {
        self.id
    }

    pub(super) fn generation(&self) -> Generation {
        let mut remarks = self.loaded.store.remarks().clone();
        remarks
            .skipped
            .extend(self.trouble.iter().map(|cause| format!("a refresh: {cause}; the last good data is kept")));
        Generation { id: self.id, remarks }
    }
}

#[derive(Default)]
pub(super) struct Versions {
    current: Option<Arc<Version>>,
    earlier: Vec<Weak<Version>>,
}

impl Versions {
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
