//! An index on disk: segments under a manifest.

mod write;

use std::fs::File;
use std::path::Path;
use std::sync::Arc;
use std::time::SystemTime;

use coxml_input::Stamp;
use coxml_relax::PathId;
use rayon::prelude::*;

pub use self::write::{Indexed, write_index};
use crate::Store;
use crate::error::{Error, Result};
use crate::format::pages::{Pages, Residency};
use crate::manifest::{Listed, Manifest};

const MANIFEST: &str = "coxml.manifest";

/// A generation of an index. It stays whole whatever is written there afterwards.
pub struct Opened {
    /// What answers queries.
    pub store: Store,
    /// When its files were last looked at.
    pub as_of: SystemTime,
}

/// An index in which every byte is as it was written.
#[derive(Debug)]
pub struct Verified {
    /// How many documents it holds.
    pub documents: u32,
    /// How many segments.
    pub segments: usize,
    /// Their size.
    pub bytes: u64,
}

/// Whether a folder holds an index.
pub fn is_index(folder: &Path) -> bool {
    folder.join(MANIFEST).is_file()
}

/// What changes whenever an index is refreshed.
pub fn index_stamp(folder: &Path) -> Option<Stamp> {
    Stamp::at(&folder.join(MANIFEST))
}

/// Opens the latest generation of an index.
pub fn open_index(folder: &Path) -> Result<Opened> {
    let open = |manifest: &Manifest| Ok(Opened { store: store(folder, manifest)?, as_of: manifest.as_of() });
    at_latest(folder, open)?
}

/// Checks every byte of an index. Gives an error for each file that is damaged or missing.
pub fn verify_index(folder: &Path) -> Result<Verified, Vec<Error>> {
    let verify = |manifest: &Manifest| {
        let residency = Arc::default();
        let fault = |listed| pages(folder, listed, &residency).and_then(|pages| pages.verify()).err();
        let faults: Vec<Error> = manifest.segments.par_iter().filter_map(fault).collect();
        if !faults.is_empty() {
            return Err(faults);
        }
        let store = store(folder, manifest).map_err(|error| vec![error])?;
        let bytes = store.segments.iter().map(|segment| segment.pages.size()).sum();
        Ok(Verified { documents: store.count(PathId::TOP), segments: store.segments.len(), bytes })
    };
    at_latest(folder, verify).map_err(|error| vec![error])?
}

/// A writer may publish a new generation, and remove the last, while that is being opened. Then the work starts again.
fn at_latest<T, E>(folder: &Path, work: impl Fn(&Manifest) -> Result<T, E>) -> Result<Result<T, E>> {
    let mut manifest = Manifest::read(&folder.join(MANIFEST))?;
    loop {
        let outcome = work(&manifest);
        if outcome.is_ok() {
            return Ok(outcome);
        }
        let latest = Manifest::read(&folder.join(MANIFEST))?;
        if latest == manifest {
            return Ok(outcome);
        }
        manifest = latest;
    }
}

fn store(folder: &Path, manifest: &Manifest) -> Result<Store> {
    let residency = Arc::default();
    Store::open(manifest.segments.iter().map(|listed| pages(folder, listed, &residency)), manifest.remarks.clone())
}

fn pages(folder: &Path, listed: &Listed, residency: &Arc<Residency>) -> Result<Arc<Pages>> {
    let path = folder.join(&listed.file);
    match File::open(&path) {
        Ok(file) => Pages::open(&file, &path, listed.checksum, residency),
        Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => Err(Error::Missing(path)),
        Err(cause) => Err(Error::Io { path, cause }),
    }
}
