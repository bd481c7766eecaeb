//! Finds the files that a path stands for.

use std::fs::{self, File, Metadata};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use coxml_text::xml_name;
use walkdir::WalkDir;

use crate::format::{Format, Head};
use crate::{Error, Selection};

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
    format: Format,
    root: Option<Arc<str>>,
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

    /// Whether it is known to be XML, which names its own root.
    pub fn is_xml(&self) -> bool {
        self.format == Format::Xml
    }

    /// Names the root that a table or JSON gets, in place of the file's name without its extension.
    pub fn set_root(&mut self, root: &str) {
        self.root = Some(root.into());
    }

    pub(crate) fn root(&self) -> String {
        match (&self.root, &self.access) {
            (Some(root), _) => xml_name(root),
            (None, Access::Stdin) => "stdin".to_owned(),
            (None, _) => xml_name(&self.path.file_stem().unwrap_or_default().to_string_lossy()),
        }
    }

    pub(crate) fn format(&self) -> Format {
        self.format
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

    /// A file that is not there, for a test that supplies its bytes.
    #[cfg(test)]
    pub(crate) fn imagined(name: &str, size: u64) -> Self {
        Self { size, ..Self::new(name.into(), name.to_owned(), None, Err(io::ErrorKind::NotFound.into())) }
    }

    fn new(path: PathBuf, name: String, folder: Option<Arc<Path>>, metadata: io::Result<Metadata>) -> Self {
        let regular = metadata.as_ref().ok().filter(|metadata| metadata.is_file());
        let (size, modified) = regular.map_or((0, None), |metadata| (metadata.len(), metadata.modified().ok()));
        let access = metadata.map_or_else(|cause| Access::Failed(Arc::new(cause)), |_| Access::File);
        Self { format: Format::of(&path), path, name, size, modified, folder, access, root: None }
    }
}

/// Lists a file, the data files in a folder and its subfolders, or standard input for `-`, sorted by [`Input::name`].
///
/// An entry of a folder that cannot be read is listed, and fails in [`Reader::read`](crate::Reader::read).
pub fn list(path: &Path) -> Result<Vec<Input>, Error> {
    list_selected(path, &Selection::default())
}

/// Like [`list`], with only some of a folder's files.
pub fn list_selected(path: &Path, selection: &Selection) -> Result<Vec<Input>, Error> {
    if path.as_os_str() == "-" {
        let (path, name, access, format) = (path.to_owned(), "-".to_owned(), Access::Stdin, Format::Unknown);
        return Ok(vec![Input { path, name, size: 0, modified: None, folder: None, access, format, root: None }]);
    }
    let failed = |cause| Error::Io { path: path.to_owned(), cause };
    let metadata = fs::metadata(path).map_err(failed)?;
    if metadata.is_dir() {
        return list_folder(path, selection).map_err(failed);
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

fn list_folder(root: &Path, selection: &Selection) -> io::Result<Vec<Input>> {
    let folder: Arc<Path> = root.canonicalize()?.into();
    let mut inputs = Vec::new();
    let walk = WalkDir::new(root).follow_links(true).into_iter();
    for entry in walk.filter_entry(|entry| entry.depth() == 0 || !is_hidden(entry.path())) {
        let (path, metadata) = match entry {
            Ok(entry) if entry.depth() == 0 => continue,
            Ok(entry) => (entry.path().to_owned(), fs::metadata(entry.path())),
            Err(error) => {
                let path = error.path().unwrap_or(root).to_owned();
                // Only a link to an enclosing folder has no such cause, and its files are listed already.
                let Some(cause) = error.into_io_error() else { continue };
                if path == root {
                    return Err(cause);
                }
                (path, Err(cause))
            }
        };
        let parts: Vec<_> =
            path.strip_prefix(root).unwrap_or(&path).iter().map(|part| part.to_string_lossy()).collect();
        let name = parts.join("/");
        let (included, is_excluded) = (selection.includes(&name), selection.excludes(&name));
        // A folder that cannot be read may hold what is asked for, whatever its own name.
        if is_excluded || is_hidden(&path) || included == Some(false) && !path.is_dir() {
            continue;
        }
        if let Some(format) = data_format(&path, metadata.as_ref().ok(), included == Some(true)) {
            inputs.push(Input { format, ..Input::new(path, name, Some(Arc::clone(&folder)), metadata) });
        }
    }
    // Two names can be equal if their paths are not Unicode.
    inputs.sort_unstable_by(|a, b| (&a.name, &a.path).cmp(&(&b.name, &b.path)));
    Ok(inputs)
}

fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

/// The format of a folder's entry, or `None` if it is passed over. One that does not open is listed, to be reported.
fn data_format(path: &Path, metadata: Option<&Metadata>, is_asked_for: bool) -> Option<Format> {
    match (Format::of(path), metadata) {
        (Format::NotData, _) => None,
        (_, Some(metadata)) if metadata.is_dir() => None,
        // A look into a pipe would use up its first bytes.
        (Format::Unknown, Some(metadata)) if !metadata.is_file() => None,
        (Format::Unknown, Some(_)) => match File::open(path).and_then(Head::read).map(|head| head.evident_format()) {
            Ok(Format::Unknown) => None,
            // A log with a comma in each line would pass for a table.
            Ok(Format::Table) if !is_asked_for => None,
            judged => Some(judged.unwrap_or(Format::Unknown)),
        },
        (format, _) => Some(format),
    }
}
