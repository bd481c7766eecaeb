//! The documents of a shredded database. They are rebuilt and then read as files are, so they give the same answers.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use coxml_index::{Build, Document, Error, Store};
use coxml_input::Spool;
use coxml_relax::Budget;
use coxml_shred::{Selection, Shredded};
use coxml_sql::Location;

use crate::Reading;
use crate::stored::{Loaded, Stored};

/// How a database is read if it turns out to hold shredded documents.
pub struct Documents {
    /// How the rebuilt documents are read. If only one exact query will be asked, the records that it cannot need are
    /// not rebuilt.
    pub reading: Reading,
    /// How often a server reads them again.
    pub period: Option<Duration>,
}

impl Documents {
    pub(crate) fn wrap(mut self, location: Location) -> Stored {
        // A bar counts the bytes of files.
        self.reading.progress = Arc::new(|_| {});
        Stored::new(self.period, move |columns, budget| {
            let (as_of, build) = (SystemTime::now(), self.reading.build(columns, budget));
            let reader = Reader { location: &location, build: &build, budget };
            Ok(Loaded { store: reader.read()?, columns: build.columns, as_of })
        })
    }
}

struct Reader<'a> {
    location: &'a Location,
    build: &'a Build<'a>,
    budget: &'a Budget,
}

impl Reader<'_> {
    fn read(&self) -> Result<Arc<Store>, Error> {
        let shredded = Shredded::open(self.location).map_err(|error| self.failure(error))?;
        let mut shredded = shredded.ok_or_else(|| self.failure("it no longer holds shredded documents"))?;
        let selection = self.build.only.map(|only| shredded.select(only.twig())).transpose();
        self.store(&mut shredded, selection.map_err(|error| self.failure(error))?.flatten().as_ref())
    }

    fn store(&self, shredded: &mut Shredded, selection: Option<&Selection>) -> Result<Arc<Store>, Error> {
        let (spool, place) = (Spool::new().map_err(|error| self.failure(error))?, self.location.to_string());
        let all = shredded.documents().map_err(|error| self.failure(error))?;
        let (mut rebuilder, mut documents) = (shredded.rebuilder(), Vec::new());
        for document in all.into_iter().filter(|document| selection.is_none_or(|it| document.is_in(it))) {
            let input = spool.add(Path::new(&place).join(&document.name), document.name.clone(), |out| {
                rebuilder.write_tree(&document, selection, out, &|| self.budget.is_overdue())
            });
            documents.push(Document { input: input.map_err(|error| self.failure(error))?, name: document.name });
        }
        documents.sort_by(|one, other| one.name.cmp(&other.name));
        self.build.temporary(&documents)
    }

    fn failure(&self, cause: impl std::fmt::Display) -> Error {
        if self.budget.is_overdue() { Error::Deadline } else { Error::Input(format!("{}: {cause}", self.location)) }
    }
}
