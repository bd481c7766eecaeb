//! Tells whether a file has changed, without reading it.

use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

/// The step of a file system's clock: a tick of the kernel's or, where times are whole seconds, FAT's two.
const FINE_TICK: Duration = Duration::from_millis(20);
const COARSE_TICK: Duration = Duration::from_secs(2);

/// A file's size and times. Any write gives it another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Stamp {
    size: u64,
    /// Nanoseconds since 1970.
    modified: u64,
    /// When the system last recorded a change. Programs that copy files set `modified` back, but cannot set this.
    changed: u64,
}

impl Stamp {
    /// The stamp of the regular file at a path, if there is one.
    pub fn at(path: &Path) -> Option<Self> {
        Self::of(&fs::metadata(path).ok()?)
    }

    pub(crate) fn of(metadata: &Metadata) -> Option<Self> {
        let modified = metadata.modified().map_or(0, nanoseconds);
        #[cfg(unix)]
        let changed = {
            use std::os::unix::fs::MetadataExt;
            metadata.ctime().saturating_mul(1_000_000_000).saturating_add(metadata.ctime_nsec()).cast_unsigned()
        };
        #[cfg(not(unix))]
        let changed = modified;
        metadata.is_file().then_some(Self { size: metadata.len(), modified, changed })
    }

    /// For how much longer a write could leave the stamp as it is, because the clock has not moved on. What is read
    /// after that is what the stamp stands for.
    pub fn unsettled(&self) -> Duration {
        let tick = if self.changed.is_multiple_of(1_000_000_000) { COARSE_TICK } else { FINE_TICK };
        tick.saturating_sub(Duration::from_nanos(nanoseconds(SystemTime::now()).abs_diff(self.changed)))
    }

    pub(crate) fn size(&self) -> u64 {
        self.size
    }
}

fn nanoseconds(time: SystemTime) -> u64 {
    time.duration_since(UNIX_EPOCH).map_or(0, |age| age.as_nanos() as u64)
}

/// A DTD or an entity that a document asked for, as it was then. That it was absent matters too.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Consulted {
    /// `None` if it is not Unicode, and so cannot be written down.
    path: Option<String>,
    stamp: Option<Stamp>,
}

impl Consulted {
    pub(crate) fn now(path: &Path) -> Self {
        let whole = std::path::absolute(path).map(PathBuf::into_os_string);
        Self { path: whole.ok().and_then(|path| path.into_string().ok()), stamp: Stamp::at(path) }
    }

    /// Where it is, if it was there.
    pub fn path(&self) -> Option<&Path> {
        self.stamp.and(self.path.as_deref()).map(Path::new)
    }

    /// Whether it is still so.
    pub fn is_unchanged(&self) -> bool {
        self.path.as_ref().is_some_and(|path| Stamp::at(Path::new(path)) == self.stamp)
    }
}
