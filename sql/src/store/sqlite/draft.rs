//! A new file, which is built under a hidden name and then given its own.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::Error;
use crate::store::link::busy;

/// The hidden name is always the same, so that a second load meets the first, or clears what a kill left of it.
pub(super) struct Draft {
    /// It comes first so that the file is removed while it is still locked.
    hidden: TempPath,
    locked: File,
    target: PathBuf,
}

impl Draft {
    pub(super) fn new(target: &Path) -> Result<Self, Error> {
        let name = [".".as_ref(), target.file_name().unwrap_or_default(), ".coxml-unfinished".as_ref()];
        let hidden = target.with_file_name(name.join("".as_ref()));
        if let Ok(left) = File::open(&hidden) {
            lock(&left, &hidden)?;
            fs::remove_file(&hidden).map_err(unwritable)?;
        }
        let locked = File::create_new(&hidden).map_err(|error| match error.kind() {
            ErrorKind::AlreadyExists => busy(),
            _ => unwritable(error),
        })?;
        lock(&locked, &hidden)?;
        Ok(Self { hidden: TempPath::try_from_path(hidden).map_err(unwritable)?, locked, target: target.to_owned() })
    }

    pub(super) fn path(&self) -> &Path {
        &self.hidden
    }

    pub(super) fn publish(self) -> Result<(), Error> {
        self.locked.sync_all().map_err(unwritable)?;
        // SQLite would apply the journal of a deleted database to this one. It removes them too when it makes a file.
        if self.target.symlink_metadata().is_err() {
            for suffix in ["-journal", "-wal"] {
                let _ = fs::remove_file([self.target.as_os_str(), suffix.as_ref()].join("".as_ref()));
            }
        }
        self.hidden.persist_noclobber(&self.target).map_err(|refusal| match refusal.error.kind() {
            ErrorKind::AlreadyExists => Error::Failed("another program made the file during the load".to_owned()),
            _ => unwritable(refusal.error),
        })?;
        // The file is there by now, and not every file system can sync a folder.
        let _ = self.target.parent().map(|folder| File::open(folder)?.sync_all());
        Ok(())
    }
}

/// Locks a file, which another load may have removed since it was opened.
fn lock(file: &File, path: &Path) -> Result<(), Error> {
    match file.try_lock() {
        Ok(()) if is_at(file, path) => Ok(()),
        Ok(()) | Err(TryLockError::WouldBlock) => Err(busy()),
        Err(TryLockError::Error(error)) => Err(unwritable(error)),
    }
}

#[cfg(unix)]
fn is_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    matches!((file.metadata(), path.metadata()), (Ok(open), Ok(named)) if open.ino() == named.ino())
}

#[cfg(not(unix))]
fn is_at(_: &File, path: &Path) -> bool {
    path.exists()
}

pub(super) fn unwritable(error: io::Error) -> Error {
    Error::Failed(format!("cannot write the database: {error}"))
}
