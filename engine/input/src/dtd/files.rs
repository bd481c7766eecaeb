//! Decides which other files a document may have opened, and reads them. No other code follows a system identifier.

use std::cell::RefCell;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::External;
use crate::limits::Budget;
use crate::packed::Archive;
use crate::source::Source;
use crate::syntax::declaration;
use crate::{Consulted, Defect, Error, Options};

/// The files within the reach of one document.
pub(crate) struct Files<'a> {
    pub(super) document: &'a Path,
    /// The canonical folder that the user named.
    pub(super) folder: Option<&'a Arc<Path>>,
    /// The archive that the document lies in.
    archive: Option<&'a Archive>,
    pub(crate) options: &'a Options,
    /// The files on disk that were asked for. Those of the archive change only as the document does.
    consulted: RefCell<Vec<Consulted>>,
}

impl<'a> Files<'a> {
    /// What a visit to the file system counts for in the expansion budget, so that entities cannot multiply visits.
    pub(super) const LOOKUP_COST: usize = 1024;

    pub(crate) fn new(
        document: &'a Path,
        folder: Option<&'a Arc<Path>>,
        archive: Option<&'a Archive>,
        options: &'a Options,
    ) -> Self {
        Self { document, folder, archive, options, consulted: RefCell::default() }
    }

    /// The same reach, with nothing consulted yet.
    pub(super) fn afresh(&self) -> Self {
        Self::new(self.document, self.folder, self.archive, self.options)
    }

    pub(super) fn note(&self, files: impl IntoIterator<Item = Consulted>) {
        self.consulted.borrow_mut().extend(files);
    }

    /// Each of the files that were asked for, once.
    pub(crate) fn into_consulted(self) -> Vec<Consulted> {
        let mut consulted = self.consulted.into_inner();
        consulted.sort_unstable();
        consulted.dedup();
        consulted
    }

    /// The path of the member, or the canonical one of the regular file, that `external` names, if the document may
    /// open it.
    pub(crate) fn resolve(&self, external: &External) -> Option<PathBuf> {
        let system = external.system.as_str();
        if system.contains("://") {
            return None;
        }
        let beside = external.base.parent()?;
        let find = |system: &str| self.find(beside.join(system), external);
        find(system).or_else(|| find(&percent_decode(system).filter(|decoded| decoded != system)?))
    }

    fn find(&self, mut path: PathBuf, external: &External) -> Option<PathBuf> {
        if let Some(archive) = self.archive {
            if let Some(member) = archive.member_at(&path) {
                return Some(archive.path().join(member));
            }
            // What the archive lacks may lie where it would be if the archive were unpacked.
            if let Ok(inner) = path.strip_prefix(archive.path()) {
                path = archive.path().parent()?.join(inner);
            }
        }
        self.note([Consulted::now(&path)]);
        // Links and `..` are resolved first, so that neither leads out of the folder.
        let path = path.canonicalize().ok()?;
        let inside = self.folder.is_some_and(|folder| path.starts_with(folder))
            || self.folder_of_given_dtd(external).is_some_and(|folder| path.starts_with(folder));
        (inside && path.is_file()).then_some(path)
    }

    /// The DTD that the user gave may have parts beside it. A document cannot reach them by itself.
    fn folder_of_given_dtd(&self, external: &External) -> Option<PathBuf> {
        let mut folder = self.options.dtd.as_ref()?.canonicalize().ok()?;
        folder.pop();
        (external.from_dtd && external.base.starts_with(&folder)).then_some(folder)
    }

    /// Reads a whole file without its XML declaration. It stops early once the text is more than `budget` has left,
    /// so that the caller, who spends its length, is refused. The defect is a character that XML forbids.
    pub(crate) fn read(&self, path: &Path, budget: &Budget) -> Result<(Arc<str>, Option<Defect>), Error> {
        let text = match self.archive.and_then(|archive| Some((archive, archive.member_at(path)?))) {
            Some((archive, member)) => {
                archive.read(member, &self.options.limits, &|_| {}, |bytes| self.decode(path, bytes, budget))
            }
            None => File::open(path).map(|mut file| self.decode(path, &mut file, budget)),
        };
        text.map_err(|cause| Error::Io { path: path.to_owned(), cause })?
    }

    fn decode(&self, path: &Path, bytes: &mut dyn Read, budget: &Budget) -> Result<(Arc<str>, Option<Defect>), Error> {
        let mut source = Source::new(path, bytes, 0, self.options);
        let mut more = source.fill_at_top_level()?;
        while more {
            if source.rest().len() as u64 > budget.remaining() {
                return Ok((source.rest().into(), None));
            }
            more = source.fill()?;
        }
        let text = declaration::split(source.rest()).map_or(source.rest(), |(_, rest)| rest).into();
        Ok((text, source.into_warning().map(|warning| warning.defect)))
    }
}

/// A system identifier is a URI reference, so `my%20book.dtd` names `my book.dtd`.
fn percent_decode(text: &str) -> Option<String> {
    let mut parts = text.split('%');
    let mut bytes = parts.next()?.as_bytes().to_vec();
    for part in parts {
        let (digits, rest) = part.split_at_checked(2)?;
        bytes.push(u8::from_str_radix(digits, 16).ok()?);
        bytes.extend_from_slice(rest.as_bytes());
    }
    String::from_utf8(bytes).ok()
}
