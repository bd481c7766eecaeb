//! Decides which other files a document may have opened, and reads them. No other code follows a system identifier.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::External;
use crate::limits::Budget;
use crate::source::Source;
use crate::syntax::declaration;
use crate::{Error, Options};

/// The files within the reach of one document.
pub(crate) struct Files<'a> {
    pub(super) document: &'a Path,
    /// The canonical folder that the user named.
    pub(super) folder: Option<&'a Arc<Path>>,
    pub(crate) options: &'a Options,
}

impl<'a> Files<'a> {
    /// What a visit to the file system counts for in the expansion budget, so that entities cannot multiply visits.
    pub(super) const LOOKUP_COST: usize = 1024;

    pub(crate) fn new(document: &'a Path, folder: Option<&'a Arc<Path>>, options: &'a Options) -> Self {
        Self { document, folder, options }
    }

    /// The canonical path of the regular file that `external` names, if the document may open it.
    pub(crate) fn resolve(&self, external: &External) -> Option<PathBuf> {
        let system = external.system.as_str();
        if system.contains("://") {
            return None;
        }
        // Links and `..` are resolved first, so that neither leads out of the folder.
        let beside = external.base.parent()?;
        let path = beside.join(system).canonicalize().ok();
        let path = path.or_else(|| beside.join(percent_decode(system)?).canonicalize().ok())?;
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
    /// so that the caller, who spends its length, is refused.
    pub(crate) fn read(&self, path: &Path, budget: &Budget) -> Result<Arc<str>, Error> {
        let mut file = File::open(path).map_err(|cause| Error::Io { path: path.to_owned(), cause })?;
        let mut source = Source::new(path, &mut file, 0, self.options);
        let mut more = source.fill_at_top_level()?;
        while more {
            if source.rest().len() as u64 > budget.remaining() {
                return Ok(source.rest().into());
            }
            more = source.fill()?;
        }
        Ok(declaration::split(source.rest()).map_or(source.rest(), |(_, rest)| rest).into())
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
