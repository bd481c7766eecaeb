//! One database, and what is kept of it from call to call.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use coxml_relax::Budget;

use crate::catalogue::Catalogue;
use crate::driver::Pool;
use crate::session::Memory;
use crate::{Error, Exclusions, Location, Session};

/// How long the catalogue is believed, unless a statement fails.
const FRESH: Duration = Duration::from_secs(5);
/// Or this many times as long as it took to read.
const FRESH_FACTOR: u32 = 100;

/// A database as a source. It connects when it is first asked.
pub struct Database {
    source: String,
    exclusions: Exclusions,
    pub(crate) pool: Pool,
    known: Mutex<Option<Known>>,
}

#[derive(Clone)]
struct Known {
    catalogue: Arc<Catalogue>,
    memory: Arc<Memory>,
    until: Instant,
}

impl Known {
    fn opened(&self) -> Opened {
        let Catalogue { generation, warnings, skipped, .. } = &*self.catalogue;
        Opened { generation: *generation, warnings: warnings.clone(), skipped: skipped.clone() }
    }
}

/// The state of a database's tables.
#[derive(Clone, Debug)]
pub struct Opened {
    /// A hash of its catalogue. Rows may come and go within one generation.
    pub generation: u64,
    /// What is doubtful.
    pub warnings: Vec<String>,
    /// The tables that cannot be read, with the cause.
    pub skipped: Vec<String>,
}

impl Database {
    /// Takes the name of the source, which is also that of its root.
    pub fn new(source: String, location: Location, exclusions: Exclusions) -> Self {
        Self { source, exclusions, pool: Pool::new(location), known: Mutex::default() }
    }

    fn known(&self) -> MutexGuard<'_, Option<Known>> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The generation that was last read.
    pub fn latest(&self) -> Option<u64> {
        self.known().as_ref().map(|known| known.catalogue.generation)
    }

    /// Where it is.
    pub fn location(&self) -> &Location {
        &self.pool.location
    }

    /// Whether it hides any table or column.
    pub fn has_exclusions(&self) -> bool {
        !self.exclusions.is_empty()
    }

    /// Whether the generation that was last read shows a table of this name.
    pub fn has_table(&self, name: &str) -> bool {
        self.known().iter().flat_map(|known| &known.catalogue.tables).any(|table| table.label == name)
    }

    /// The current generation.
    pub fn open(&self, budget: &Budget) -> Result<Opened, Error> {
        Ok(self.current(budget)?.opened())
    }

    /// The same, if the database need not be asked.
    pub fn opened(&self) -> Option<Opened> {
        self.fresh().map(|known| known.opened())
    }

    /// Begins a call on a generation, which another replica may have opened.
    pub fn session(&self, generation: u64, budget: Budget) -> Result<Session<'_>, Error> {
        let is_pinned = |known: &Known| known.catalogue.generation == generation;
        let Known { catalogue, memory, .. } = match Some(self.current(&budget)?).filter(is_pinned) {
            Some(known) => known,
            None => Some(self.read(&budget)?).filter(is_pinned).ok_or(Error::Changed)?,
        };
        Ok(Session::new(self, catalogue, memory, budget))
    }

    /// A statement that fails may have named a table or a column that is gone.
    pub(crate) fn explain(&self, error: Error, generation: u64, budget: &Budget) -> Error {
        let has_changed = || self.read(budget).is_ok_and(|known| known.catalogue.generation != generation);
        if matches!(error, Error::Failed(_)) && has_changed() { Error::Changed } else { error }
    }

    fn fresh(&self) -> Option<Known> {
        self.known().clone().filter(|known| Instant::now() < known.until)
    }

    fn current(&self, budget: &Budget) -> Result<Known, Error> {
        self.fresh().map_or_else(|| self.read(budget), Ok)
    }

    fn read(&self, budget: &Budget) -> Result<Known, Error> {
        // Logging in is no part of the time that reading takes.
        let (dialect, began) = (self.pool.dialect(budget)?, Instant::now());
        let catalogue = Arc::new(Catalogue::read(&self.pool, dialect, &self.source, &self.exclusions, budget)?);
        let (until, mut known) = (Instant::now() + FRESH.max(began.elapsed() * FRESH_FACTOR), self.known());
        let same = known.take().filter(|known| known.catalogue.generation == catalogue.generation);
        let memory = same.map(|known| known.memory).unwrap_or_default();
        Ok(known.insert(Known { catalogue, memory, until }).clone())
    }
}
