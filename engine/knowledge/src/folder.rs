//! A base in a folder. A writer holds a lock, syncs the new text, and publishes it by a rename.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::Edition;

const BASE: &str = "knowledge.toml";
const UNFINISHED: &str = "knowledge.unfinished";
const LOCK: &str = "knowledge.lock";

/// A state folder. It is made by the first edit.
#[derive(Clone, Debug)]
pub struct Folder(PathBuf);

impl Folder {
    /// The folder at a path.
    pub fn new(path: PathBuf) -> Self {
        Self(path)
    }

    /// The file that holds the base.
    pub fn file(&self) -> PathBuf {
        self.0.join(BASE)
    }

    /// The base as it is now.
    pub fn read(&self) -> io::Result<Edition> {
        match fs::read_to_string(self.file()) {
            Ok(text) => Ok(Edition::of(&text)),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(Edition::default()),
            Err(error) => Err(failed("read", &self.file(), &error)),
        }
    }

    /// Replaces the base, if it still has this revision. Says whether it had.
    pub fn replace(&self, revision: u64, text: &str) -> io::Result<bool> {
        let cannot = |error| failed("keep the knowledge base in", &self.0, &error);
        let _lock = self.lock().map_err(cannot)?;
        if self.read()?.revision() != revision {
            return Ok(false);
        }
        self.publish(text).map_err(cannot).map(|()| true)
    }

    /// The lock lasts as long as the file is open.
    fn lock(&self) -> io::Result<File> {
        fs::create_dir_all(&self.0)?;
        let file = File::create(self.0.join(LOCK))?;
        file.lock().map(|()| file)
    }

    fn publish(&self, text: &str) -> io::Result<()> {
        let mut file = File::create(self.0.join(UNFINISHED))?;
        file.write_all(text.as_bytes())?;
        file.sync_all()?;
        fs::rename(self.0.join(UNFINISHED), self.file())?;
        if cfg!(unix) { File::open(&self.0)?.sync_all() } else { Ok(()) }
    }
}

fn failed(deed: &str, path: &Path, error: &io::Error) -> io::Error {
    io::Error::other(format!("cannot {deed} {}: {error}", path.display()))
}
