//! Remembers what the server said, since the twigs of one query ask much the same.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, PoisonError};

/// About how many bytes are kept. Past that, all is forgotten.
const MOST_BYTES: usize = 64 << 20;
/// What an entry counts for besides its value.
const ENTRY_BYTES: usize = 1 << 10;

/// The entries, and their bytes.
pub(super) struct Memo<K, V>(Mutex<(HashMap<K, Arc<V>>, usize)>);

impl<K: Eq + Hash, V> Memo<K, V> {
    pub(super) fn new() -> Self {
        Self(Mutex::default())
    }

    pub(super) fn get(&self, key: &K) -> Option<Arc<V>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).0.get(key).cloned()
    }

    pub(super) fn keep(&self, key: K, value: V, bytes: usize) -> Arc<V> {
        let (entries, filled) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if *filled > MOST_BYTES {
            (*entries, *filled) = Default::default();
        }
        *filled += ENTRY_BYTES + bytes;
        Arc::clone(entries.entry(key).or_insert(Arc::new(value)))
    }
}
