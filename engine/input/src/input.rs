//! Finds the files that a path stands for.

use std::fs::{self, File, Metadata};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use walkdir::{DirEntry, WalkDir};

use crate::Error;
use crate::format::{self, Format};

/// One file, or standard input.
#[derive(Clone, Debug)]
pub struct Input {
    path: PathBuf,
    name: String,
    size: u64,
    modified: Option<SystemTime>,
    /// The canonical folder within which the file's DTD and entities may lie.
    folder: Option<Arc<Path>>,
    access: Access,
}

#[derive(Clone, Debug)]
enum Access {
    File,
    Stdin,
    /// Listing met this error. It is kept for the read, so that one bad entry does not cost its folder.
    Failed(Arc<io::Error>),
}

impl Input {
    /// Its path below the folder that was named, with `/` between the parts; or its file name if it was named itself;
    /// or `-` for standard input.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its path as the user would open it, which is how errors and warnings name it.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Its length in bytes when it was listed, or 0 for standard input or a pipe.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// When it last changed. Standard input and pipes have no such time.
    pub fn modified(&self) -> Option<SystemTime> {
        self.modified
    }

    pub(crate) fn folder(&self) -> Option<&Arc<Path>> {
        self.folder.as_ref()
    }

    pub(crate) fn open(&self) -> io::Result<Box<dyn Read>> {
        match &self.access {
            Access::File => Ok(Box::new(File::open(&self.path)?)),
            Access::Stdin => Ok(Box::new(io::stdin().lock())),
            Access::Failed(cause) => Err(io::Error::new(cause.kind(), Arc::clone(cause))),
        }
    }

    fn new(path: PathBuf, name: String, folder: Option<Arc<Path>>, metadata: io::Result<Metadata>) -> Self {
        let regular = metadata.as_ref().ok().filter(|metadata| metadata.is_file());
        let (size, modified) = regular.map_or((0, None), |metadata| (metadata.len(), metadata.modified().ok()));
        let access = metadata.map_or_else(|cause| Access::Failed(Arc::new(cause)), |_| Access::File);
        Self { path, name, size, modified, folder, access }
    }
}

/// Lists a file, the data files in a folder and its subfolders, or standard input for `-`, sorted by [`Input::name`].
///
/// An entry of a folder that cannot be read is listed, and fails in [`Reader::read`](crate::Reader::read).
pub fn list(path: &Path) -> Result<Vec<Input>, Error> {
    if path.as_os_str() == "-" {
        let (path, name) = (path.to_owned(), "-".to_owned());
        return Ok(vec![Input { path, name, size: 0, modified: None, folder: None, access: Access::Stdin }]);
    }
    let failed = |cause| Error::Io { path: path.to_owned(), cause };
    let metadata = fs::metadata(path).map_err(failed)?;
    if metadata.is_dir() {
        return list_folder(path).map_err(failed);
    }
    let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    // `/dev/stdin` has a parent, but the user did not mean to open up what lies in it.
    let folder = folder_of(path).filter(|folder| **folder != *Path::new("/dev"));
    Ok(vec![Input::new(path.to_owned(), name, folder, Ok(metadata))])
}

/// The canonical folder that holds `file`.
fn folder_of(file: &Path) -> Option<Arc<Path>> {
    Some(Path::new(".").join(file.parent()?).canonicalize().ok()?.into())
}

fn list_folder(root: &Path) -> io::Result<Vec<Input>> {
    let folder: Arc<Path> = root.canonicalize()?.into();
    let mut inputs = Vec::new();
    let walk = WalkDir::new(root).follow_links(true).into_iter();
    for entry in walk.filter_entry(|entry| entry.depth() == 0 || !is_hidden(entry.path())) {
        let (path, metadata) = match entry {
            Ok(entry) if is_data(&entry) => (entry.path().to_owned(), fs::metadata(entry.path())),
            Ok(_) => continue,
            Err(error) => {
                let path = error.path().unwrap_or(root).to_owned();
                // Only a link to an enclosing folder has no such cause, and its files are listed already.
                let Some(cause) = error.into_io_error() else { continue };
                if path == root {
                    return Err(cause);
                }
                if is_hidden(&path) || Format::of(&path) == Format::NotData {
                    continue;
                }
                (path, Err(cause))
            }
        };
        let parts: Vec<_> =
            path.strip_prefix(root).unwrap_or(&path).iter().map(|part| part.to_string_lossy()).collect();
        let name = parts.join("/");
        inputs.push(Input::new(path, name, Some(Arc::clone(&folder)), metadata));
    }
    // Two names can be equal if their paths are not Unicode.
    inputs.sort_unstable_by(|a, b| (&a.name, &a.path).cmp(&(&b.name, &b.path)));
    Ok(inputs)
}

fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

fn is_data(entry: &DirEntry) -> bool {
    match Format::of(entry.path()) {
        Format::Xml | Format::Unsupported(_) => !entry.file_type().is_dir(),
        Format::NotData => false,
        // A look into a pipe would use up its first bytes. A file that does not open is listed, to be reported.
        Format::Unknown => {
            entry.file_type().is_file() && head(entry.path()).map_or(true, |head| format::looks_like_xml(&head))
        }
    }
}

fn head(path: &Path) -> io::Result<Vec<u8>> {
    let mut head = Vec::with_capacity(format::HEAD);
    File::open(path)?.take(format::HEAD as u64).read_to_end(&mut head)?;
    Ok(head)
}
