//! An index on disk. Its segments are written and synced first, and published by renaming the manifest.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use crate::error::{Error, Result};
use crate::manifest::{Listed, Manifest};
use crate::{Build, Document, Remarks, Store};

const MANIFEST: &str = "coxml.manifest";
const LOCK: &str = "coxml.lock";
const SEGMENT: &str = ".segment";
const UNFINISHED: &str = ".unfinished";

/// What [`write_index`] made.
#[derive(Debug)]
pub struct Indexed {
    /// The size of the segments.
    pub bytes: u64,
    /// What went wrong while the documents were read.
    pub remarks: Remarks,
}

/// Whether a folder holds an index.
pub fn is_index(folder: &Path) -> bool {
    folder.join(MANIFEST).is_file()
}

/// Opens the latest generation of an index. It stays whole whatever is written there afterwards.
pub fn open_index(folder: &Path) -> Result<Store> {
    let mut manifest = Manifest::read(&folder.join(MANIFEST))?;
    loop {
        let open = |listed: &Listed| {
            let path = folder.join(&listed.file);
            let file = File::open(&path).map_err(Error::io(&path))?;
            Ok((file, path, listed.checksum))
        };
        let error = match Store::open(manifest.segments.iter().map(open), manifest.remarks.clone()) {
            Ok(store) => return Ok(store),
            Err(error) => error,
        };
        // A writer may have published a new generation, and removed this one, in the meantime.
        let latest = Manifest::read(&folder.join(MANIFEST))?;
        if latest == manifest {
            return Err(error);
        }
        manifest = latest;
    }
}

/// Builds an index in a folder that is new, empty or an index. On any failure the index there stays as it was.
pub fn write_index(build: &Build<'_>, documents: &[Document], folder: &Path) -> Result<Indexed> {
    let _lock = lock(folder)?;
    let (files, remarks) = build.segments(documents, folder, || unfinished(folder), NamedTempFile::as_file)?;
    let publish = || -> io::Result<u64> {
        let (mut bytes, mut segments) = (0, Vec::new());
        for (file, checksum) in files {
            let length = file.as_file().metadata()?.len();
            // Named by its content, so a name that the last generation uses gets the same bytes.
            let name = format!("{checksum:08x}-{length:x}{SEGMENT}");
            finish(file, &folder.join(&name))?;
            segments.push(Listed { file: name, checksum });
            bytes += length;
        }
        sync_names(folder)?;
        let (manifest, mut file) = (Manifest::new(segments, remarks.clone()), unfinished(folder)?);
        file.write_all(manifest.encode(documents)?.as_bytes())?;
        finish(file, &folder.join(MANIFEST))?;
        sync_names(folder)?;
        sweep(folder, &manifest)?;
        Ok(bytes)
    };
    Ok(Indexed { bytes: publish().map_err(Error::io(folder))?, remarks })
}

/// The lock lasts as long as the file is open.
fn lock(folder: &Path) -> Result<File> {
    fs::create_dir_all(folder).map_err(Error::io(folder))?;
    let is_empty = fs::read_dir(folder).map_err(Error::io(folder))?.next().is_none();
    if !is_empty && !folder.join(LOCK).exists() && !is_index(folder) {
        return Err(Error::NotAnIndex(folder.to_owned()));
    }
    let file = File::create(folder.join(LOCK)).map_err(Error::io(folder))?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => Err(Error::Locked(folder.to_owned())),
        Err(TryLockError::Error(cause)) => Err(Error::io(folder)(cause)),
    }
}

fn unfinished(folder: &Path) -> io::Result<NamedTempFile> {
    // Unlike a temporary file, an index is as readable to others as any file that its user makes.
    tempfile::Builder::new().suffix(UNFINISHED).make_in(folder, |path| File::create_new(path))
}

fn finish(file: NamedTempFile, path: &Path) -> io::Result<()> {
    file.as_file().sync_all()?;
    file.persist(path)?;
    Ok(())
}

fn sync_names(folder: &Path) -> io::Result<()> {
    if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
}

/// Removes earlier generations, and what a killed writer left.
fn sweep(folder: &Path, manifest: &Manifest) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if name.ends_with(UNFINISHED)
            || name.ends_with(SEGMENT) && manifest.segments.iter().all(|listed| listed.file != name)
        {
            fs::remove_file(entry.path())?;
        }
    }
    Ok(())
}
