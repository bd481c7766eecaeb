//! What has been learnt of a database's rows. They may change at any time, so it is kept only for a while.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use coxml_twig::Condition;

use super::samples::Samples;
use crate::Error;
use crate::key::Field;

const KEPT: Duration = Duration::from_secs(60);
/// The most entries of one kind.
const ENTRIES: usize = 1024;

#[derive(Default)]
pub(crate) struct Memory {
    pub(super) lookups: Cache<Field, bool>,
    /// The values that nearly meet a condition, for the later calls of the query that scanned for them.
    pub(super) scans: Cache<(Field, Condition), Arc<[String]>>,
    samples: Mutex<Option<Arc<Samples>>>,
    is_sampling: AtomicBool,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Memory {
    /// While one call takes new samples, the others go on with the old.
    pub(super) fn samples(&self, take: impl FnOnce() -> Result<Samples, Error>) -> Result<Arc<Samples>, Error> {
        let is_good =
            |known: &Arc<Samples>| known.taken.elapsed() < KEPT || self.is_sampling.swap(true, Ordering::Relaxed);
        if let Some(known) = locked(&self.samples).clone().filter(is_good) {
            return Ok(known);
        }
        let taken = take().map(|samples| Arc::clone(locked(&self.samples).insert(Arc::new(samples))));
        self.is_sampling.store(false, Ordering::Relaxed);
        taken
    }

    /// The samples, however old.
    pub(super) fn last_samples(&self) -> Option<Arc<Samples>> {
        locked(&self.samples).clone()
    }
}

pub(super) struct Cache<K, V>(Mutex<HashMap<K, (Instant, V)>>);

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Clone + Eq + Hash, V: Clone> Cache<K, V> {
    pub(super) fn known(&self, key: &K) -> Option<V> {
        locked(&self.0).get(key).filter(|(since, _)| since.elapsed() < KEPT).map(|(_, value)| value.clone())
    }

    pub(super) fn keep(&self, key: K, value: V) -> V {
        let mut entries = locked(&self.0);
        entries.retain(|_, (since, _)| since.elapsed() < KEPT);
        let oldest = entries.iter().min_by_key(|(_, (since, _))| *since).map(|(key, _)| key.clone());
        oldest.filter(|_| entries.len() >= ENTRIES).map(|oldest| entries.remove(&oldest));
        entries.insert(key, (Instant::now(), value.clone()));
        value
    }

    pub(super) fn get(&self, key: &K, learn: impl FnOnce() -> Result<V, Error>) -> Result<V, Error> {
        self.known(key).map_or_else(|| Ok(self.keep(key.clone(), learn()?)), Ok)
    }
}
