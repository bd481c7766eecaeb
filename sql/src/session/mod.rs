//! One call on one generation of a database.

mod evidence;
mod fetch;
mod matching;
mod memory;
mod samples;
mod scans;
pub mod snapshot;
mod summary;
mod tables;
mod translation;
mod walk;

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

use coxml_relax::{Budget, Matcher};
use coxml_text::normalize;
use coxml_twig::Condition;

pub(crate) use self::memory::Memory;
pub use self::tables::PlainTable;
use crate::catalogue::Catalogue;
use crate::compile::{Compiler, Data};
use crate::driver::See;
use crate::key::Field;
use crate::statement::{Sql, Value, sql};
use crate::{Database, Error};

/// The most texts of one field that a condition is put to outside the database, and the most that may meet it.
const CHECKED: usize = 1_000_000;
const HOLDERS: usize = 200_000;

/// One call on one generation of a database.
pub struct Session<'a> {
    database: &'a Database,
    catalogue: Arc<Catalogue>,
    memory: Arc<Memory>,
    budget: Budget,
    began: Instant,
    holders: HashMap<(Field, Condition), Rc<[Value]>>,
    is_cut_short: bool,
}

impl<'a> Session<'a> {
    pub(crate) fn new(database: &'a Database, catalogue: Arc<Catalogue>, memory: Arc<Memory>, budget: Budget) -> Self {
        Self {
            database,
            catalogue,
            memory,
            budget,
            began: Instant::now(),
            holders: HashMap::new(),
            is_cut_short: false,
        }
    }

    /// Whether some condition could not be put to every row, so that answers may be missing.
    pub fn is_cut_short(&self) -> bool {
        self.is_cut_short
    }

    fn compile<T>(&mut self, work: impl FnOnce(Compiler<'_>) -> Result<T, Error>) -> Result<T, Error> {
        work(Compiler::new(&Arc::clone(&self.catalogue), self))
    }

    fn run(&self, query: Sql, see: See<'_>) -> Result<(), Error> {
        let outcome = self.database.pool.run(query, self.catalogue.dialect, &self.budget, see);
        outcome.map_err(|error| self.database.explain(error, self.catalogue.generation, &self.budget))
    }

    /// The first row of a query.
    fn row(&self, query: Sql) -> Result<Vec<Value>, Error> {
        let mut first = None;
        self.run(query, &mut |row| first = first.take().or(Some(row)))?;
        Ok(first.unwrap_or_default())
    }
}

fn limited(query: Sql, most: usize) -> Sql {
    if most == usize::MAX { query } else { sql("{}\nLIMIT {}", [query, Sql::number(most)]) }
}

fn counted(query: Sql) -> Sql {
    query.within("SELECT count(*) FROM ({}) AS counted")
}

impl Data for Session<'_> {
    fn is_looked_up(&mut self, field: Field) -> Result<bool, Error> {
        self.memory.lookups.get(&field, || self.is_large_and_tidy(field))
    }

    fn holders(&mut self, field: Field, condition: &Condition, scan: Sql) -> Result<Rc<[Value]>, Error> {
        let question = (field, condition.clone());
        if let Some(known) = self.holders.get(&question) {
            return Ok(Rc::clone(known));
        }
        let (matcher, mut holders, mut checked) = (Matcher::new(condition), Vec::new(), 0);
        self.run(limited(scan, CHECKED + 1), &mut |mut row| {
            checked += 1;
            if holders.len() <= HOLDERS && row.pop().is_some_and(|text| matcher.holds(&normalize(&text.string()))) {
                holders.extend(row);
            }
        })?;
        self.is_cut_short |= checked > CHECKED || holders.len() > HOLDERS;
        Ok(Rc::clone(self.holders.entry(question).or_insert(holders.into())))
    }
}
