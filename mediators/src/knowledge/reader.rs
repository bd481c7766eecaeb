//! The base that a query follows. It is at hand in this process, so it costs a query no call.

use std::sync::{Arc, Mutex, PoisonError};

use coxml_directory::View;
use coxml_knowledge::{Base, Edition, Folder};

use crate::Error;

enum Origin {
    Folder(Option<Folder>),
    Directory(Arc<View>),
}

pub(crate) struct Reader {
    origin: Origin,
    /// The last base that was parsed, and its revision.
    parsed: Mutex<(u64, Arc<Base>)>,
}

impl Reader {
    /// With no folder, the base is empty.
    pub(crate) fn of_folder(folder: Option<Folder>) -> Self {
        Self { origin: Origin::Folder(folder), parsed: Mutex::default() }
    }

    pub(crate) fn of_view(view: Arc<View>) -> Self {
        Self { origin: Origin::Directory(view), parsed: Mutex::default() }
    }

    /// The base as it is now. One that cannot be read is an error, since answers without it would look the same.
    pub(crate) fn snapshot(&self) -> Result<Arc<Base>, Error> {
        let edition = match &self.origin {
            Origin::Folder(None) => Edition::default(),
            Origin::Folder(Some(folder)) => folder.read().map_err(|error| Error::Unavailable(error.to_string()))?,
            Origin::Directory(view) => view.knowledge(),
        };
        let mut parsed = self.parsed.lock().unwrap_or_else(PoisonError::into_inner);
        if parsed.0 != edition.revision() {
            let base = Base::read(edition.text()).map_err(|error| match &self.origin {
                Origin::Folder(Some(folder)) => format!("{}, {error}", folder.file().display()),
                _ => format!("the directory's knowledge base, {error}"),
            });
            *parsed = (edition.revision(), Arc::new(base.map_err(Error::Unavailable)?));
        }
        Ok(Arc::clone(&parsed.1))
    }
}
