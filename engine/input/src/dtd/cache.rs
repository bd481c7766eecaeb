//! Parses a DTD once, however many documents and threads use it.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use hashbrown::HashMap;

use super::{Dtd, External, Files, subset};
use crate::syntax::is_space;
use crate::{Consulted, Error, Fault};

/// The most DTDs kept. A set of files that each have their own must not fill the memory.
const CAPACITY: usize = 64;

/// A DTD, or the limit that it passes.
type Outcome = Result<Arc<Dtd>, Fault>;

/// It also holds the files that the DTD asked for.
type Entry = Arc<OnceLock<(Outcome, Vec<Consulted>)>>;

#[derive(Debug, Default)]
pub(crate) struct Cache {
    entries: Mutex<HashMap<Key, Entry>>,
}

/// All that a DTD depends on, but for the options, which one cache never sees change.
#[derive(Debug, PartialEq, Eq, Hash)]
struct Key {
    /// The internal subset, and the folder that its references start from.
    internal: Option<(String, Option<PathBuf>)>,
    external: Option<PathBuf>,
    reach: Option<Arc<Path>>,
}

impl Cache {
    /// The DTD of a document that has no DOCTYPE: the one that the user gave, or else an empty one.
    pub(crate) fn implied(&self, files: &Files) -> Result<Outcome, Error> {
        self.get("", None, files)
    }

    /// The DTD made of an internal subset and the external one that `system` names.
    pub(super) fn get(&self, internal: &str, system: Option<&str>, files: &Files) -> Result<Outcome, Error> {
        let external = match &files.options.dtd {
            Some(path) => {
                files.note([Consulted::now(path)]);
                Some(given(path).map_err(|cause| Error::Io { path: path.clone(), cause })?)
            }
            None => system.and_then(|system| {
                files.resolve(&External { system: system.to_owned(), base: files.document.into(), from_dtd: false })
            }),
        };
        let is_blank = internal.chars().all(is_space);
        if is_blank && external.is_none() {
            return Ok(Ok(Arc::default()));
        }
        let entry = self.entry(Key {
            internal: (!is_blank).then(|| (internal.to_owned(), files.document.parent().map(Path::to_owned))),
            external: external.clone(),
            reach: files.folder.cloned(),
        });
        // The map is unlocked by now, so only threads that want this same DTD wait for it.
        let (outcome, consulted) = entry.get_or_init(|| {
            let files = files.afresh();
            (subset::parse(internal, external, &files).map(Arc::new), files.into_consulted())
        });
        files.note(consulted.iter().cloned());
        Ok(outcome.clone())
    }

    fn entry(&self, key: Key) -> Entry {
        let mut entries = self.entries.lock().unwrap_or_else(PoisonError::into_inner);
        if entries.len() >= CAPACITY && !entries.contains_key(&key) {
            entries.clear();
        }
        Arc::clone(entries.entry(key).or_default())
    }
}

/// The path to open for the DTD that the user gave. It must exist, and may be a pipe, which has no canonical path.
fn given(path: &Path) -> std::io::Result<PathBuf> {
    if path.metadata()?.is_dir() {
        return Err(std::io::ErrorKind::IsADirectory.into());
    }
    Ok(path.canonicalize().unwrap_or_else(|_| path.to_owned()))
}
