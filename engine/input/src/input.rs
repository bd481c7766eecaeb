//! One file to read, wherever it lies.

use std::cell::Cell;
use std::ffi::OsStr;
use std::fs::{File, Metadata};
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use coxml_text::xml_name;

use crate::format::{Format, without_gz};
use crate::packed::{Allowance, Archive, Watched, unpacked};
use crate::spool::Stretch;
use crate::{Error, Limits, Stamp};

/// A file, a member of an archive, or standard input.
#[derive(Clone, Debug)]
pub struct Input {
    path: PathBuf,
    name: String,
    size: u64,
    stamp: Option<Stamp>,
    /// The canonical folder within which the file's DTD and entities may lie.
    folder: Option<Arc<Path>>,
    access: Access,
    pub(crate) format: Format,
    root: Option<Arc<str>>,
}

#[derive(Clone, Debug)]
enum Access {
    File,
    Stdin,
    /// What a pipe gave, in a file that has no name.
    Kept(Arc<File>),
    Member(Arc<Archive>, String),
    Spooled(Stretch),
    /// Listing met this error. It is kept for the read, so that one bad entry does not cost its folder.
    Failed(Arc<io::Error>),
}

impl Input {
    /// Its path below the folder or archive that was named, with `/` between the parts; or its file name if it was
    /// named itself; or `-` for standard input.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its path as the user would open it, which is how errors and warnings name it. An archive counts as a folder.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Its length in bytes when it was listed, or 0 for standard input or a pipe.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// The stamp that it, or its archive, had when it was listed.
    pub fn stamp(&self) -> Option<Stamp> {
        self.stamp
    }

    /// Whether it is standard input or a pipe, which can be read only once.
    pub fn is_pipe(&self) -> bool {
        self.stamp.is_none() && !matches!(self.access, Access::Failed(_) | Access::Spooled(_))
    }

    /// Whether it could not be looked at. It may be a folder or an archive, with any files in it.
    pub fn is_unlisted(&self) -> bool {
        matches!(self.access, Access::Failed(_))
    }

    /// Whether it is known to be XML, which names its own root.
    pub fn is_xml(&self) -> bool {
        self.format == Format::Xml
    }

    /// Names the root that any format but XML gets, in place of the file's name without its extension.
    pub fn set_root(&mut self, root: &str) {
        self.root = Some(root.into());
    }

    /// The name of its root, unless it is XML.
    pub fn root(&self) -> String {
        match (&self.root, &self.access) {
            (Some(root), _) => xml_name(root),
            (None, Access::Stdin) => "stdin".to_owned(),
            (None, _) => xml_name(&stem(&self.path).unwrap_or_default().to_string_lossy()),
        }
    }

    /// What to call its tree as a file of XML, given what it is called itself.
    pub fn name_as_xml(&self, name: &str) -> String {
        let (folder, file) = name.split_at(name.rfind('/').map_or(0, |at| at + 1));
        let file = without_gz(Path::new(file)).to_string_lossy();
        match self.format {
            _ if file == "-" => format!("{folder}{}.xml", self.root()),
            Format::Xml | Format::Unknown => format!("{folder}{file}"),
            _ => format!("{folder}{file}.xml"),
        }
    }

    /// One that can be read again and again, though not on two threads at once. A pipe is copied for that.
    pub fn kept(self) -> Result<Self, Error> {
        if !self.is_pipe() {
            return Ok(self);
        }
        let copy = || {
            let mut file = tempfile::tempfile()?;
            match self.access {
                Access::Stdin => io::copy(&mut io::stdin().lock(), &mut file)?,
                _ => io::copy(&mut File::open(&self.path)?, &mut file)?,
            };
            Ok(Access::Kept(Arc::new(file)))
        };
        let access = copy().map_err(|cause| Error::Io { path: self.path.clone(), cause })?;
        Ok(Self { root: Some(self.root().into()), access, ..self })
    }

    pub(crate) fn folder(&self) -> Option<&Arc<Path>> {
        self.folder.as_ref()
    }

    pub(crate) fn archive(&self) -> Option<&Archive> {
        if let Access::Member(archive, _) = &self.access { Some(archive) } else { None }
    }

    /// Gives `read` its bytes, unpacked. What `progress` is told adds up to [`Self::size`].
    pub(crate) fn read<T>(
        &self,
        limits: &Limits,
        progress: &dyn Fn(u64),
        read: impl FnOnce(&mut dyn Read) -> T,
    ) -> io::Result<T> {
        let bytes: &mut dyn Read = match &self.access {
            Access::File => &mut File::open(&self.path)?,
            Access::Stdin => &mut io::stdin().lock(),
            Access::Kept(file) => &mut (&**file).rewind().map(|()| &**file)?,
            Access::Spooled(stretch) => &mut stretch.clone(),
            Access::Member(archive, name) => return archive.read(name, limits, progress, read),
            Access::Failed(cause) => return Err(io::Error::new(cause.kind(), Arc::clone(cause))),
        };
        let packed = Cell::new(0);
        let bytes = Watched::new(bytes, |count| {
            packed.set(packed.get() + count);
            progress(count);
            Ok(())
        });
        unpacked(bytes, &packed, Allowance::new(limits), read)
    }

    pub(crate) fn file(path: PathBuf, name: String, folder: Option<Arc<Path>>, metadata: io::Result<Metadata>) -> Self {
        let stamp = metadata.as_ref().ok().and_then(Stamp::of);
        let access = metadata.map_or_else(|cause| Access::Failed(Arc::new(cause)), |_| Access::File);
        let (format, size) = (Format::of(&path), stamp.map_or(0, |stamp| stamp.size()));
        Self { path, name, size, stamp, folder, access, format, root: None }
    }

    pub(crate) fn stdin() -> Self {
        let (path, name, access, format) = ("-".into(), "-".to_owned(), Access::Stdin, Format::Unknown);
        Self { path, name, size: 0, stamp: None, folder: None, access, format, root: None }
    }

    pub(crate) fn spooled(path: PathBuf, name: String, stretch: Stretch) -> Self {
        let size = stretch.range.end - stretch.range.start;
        Self { path, name, size, access: Access::Spooled(stretch), format: Format::Xml, ..Self::stdin() }
    }

    /// Opens it as an archive. The name of each member starts with `prefix`.
    pub(crate) fn members(&self, prefix: &str) -> io::Result<Vec<Self>> {
        let archive = Arc::new(Archive::open(&self.path)?);
        let member = |(name, size): (&str, u64)| Self {
            path: self.path.join(name),
            name: format!("{prefix}{name}"),
            size,
            access: Access::Member(Arc::clone(&archive), name.to_owned()),
            format: Format::of(Path::new(name)),
            ..self.clone()
        };
        Ok(archive.members().map(member).collect())
    }

    pub(crate) fn failed(self, cause: io::Error) -> Self {
        Self { stamp: None, access: Access::Failed(Arc::new(cause)), format: Format::Unknown, ..self }
    }

    /// A file that is not there, for a test that supplies its bytes.
    #[cfg(test)]
    pub(crate) fn imagined(name: &str, size: u64) -> Self {
        Self { size, ..Self::file(name.into(), name.to_owned(), None, Err(io::ErrorKind::NotFound.into())) }
    }
}

/// A file's name without its extension, and without a `.gz` after that.
pub fn stem(path: &Path) -> Option<&OsStr> {
    without_gz(path).file_stem()
}
