//! The documents of a shredded database. They are rebuilt and then read as files are, so they give the same answers.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use coxml_index::{Build, Document, Error, Store};
use coxml_input::{Options, Spool};
use coxml_relax::Budget;
use coxml_shred::{Selection, Shredded};
use coxml_sql::Location;
use coxml_twig::Twig;

use crate::Columns;
use crate::stored::{Loaded, Stored};

/// How a database is read if it turns out to hold shredded documents.
pub struct Documents {
    /// The limits on a document.
    pub options: Options,
    /// What is built for the first query, whatever it needs.
    pub least: Columns,
    /// How often a server reads them again.
    pub period: Option<Duration>,
    /// If only one exact query will ever be asked, the records that it cannot need are not read.
    pub only: Option<Twig>,
}

impl Documents {
    pub(crate) fn wrap(self, location: Location) -> Stored {
        Stored::new(self.period, move |columns, budget| {
            let (as_of, mut build) = (SystemTime::now(), Build::new(self.options.clone(), &|_| {}));
            (build.columns, build.budget) = (columns.and(self.least), budget.clone());
            let reader = Reader { location: &location, build: &build, budget };
            Ok(Loaded { store: reader.read(self.only.as_ref())?, columns: build.columns, as_of })
        })
    }
}

struct Reader<'a> {
    location: &'a Location,
    build: &'a Build<'a>,
    budget: &'a Budget,
}

impl Reader<'_> {
    fn read(&self, only: Option<&Twig>) -> Result<Arc<Store>, Error> {
        let shredded = Shredded::open(self.location).map_err(|error| self.failure(error))?;
        let mut shredded = shredded.ok_or_else(|| self.failure("it no longer holds shredded documents"))?;
        if let Some(twig) = only
            && let Some(selection) = shredded.select(twig).map_err(|error| self.failure(error))?
        {
            let store = self.store(&mut shredded, Some(&selection))?;
            // To say why a query has no answer takes all the documents.
            if store.matches(twig, 0, self.budget)?.count > 0 {
                return Ok(store);
            }
        }
        self.store(&mut shredded, None)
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
