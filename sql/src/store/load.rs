//! One change to a database, which happens whole or not at all.

use std::collections::HashSet;
use std::mem;
use std::sync::Arc;

use super::batch::Batch;
use super::link::Link;
use super::mysql::MysqlSink;
use super::plan::{Loosening, Plan};
use super::postgres::PostgresSink;
use super::sqlite::SqliteSink;
use super::writer::{Sink, Writer, failed};
use super::{Cell, Engine, Read, Row, Select, Table, Test, read};
use crate::{Error, Location};

/// A change to a database. Dropping it without [`Self::commit`] leaves the database as it was.
///
/// Its steps come in this order: any of [`Self::drop_tables`] and [`Self::loosen`], which only take note; one of
/// [`Self::create`] and [`Self::open`]; then [`Self::insert`]. It can [`Read`] until the first row.
pub struct Load {
    engine: Engine,
    state: State,
    plan: Arc<Plan>,
    batch: Batch,
}

enum State {
    Planning(Box<dyn Sink>, Plan),
    Ready(Box<dyn Sink>),
    Writing(Writer),
    Failed,
}

impl Load {
    /// Keeps other loads out until this one ends. A SQLite file that does not exist appears with the commit.
    pub fn begin(location: &Location) -> Result<Self, Error> {
        let sink: Box<dyn Sink> = match location {
            Location::Sqlite(path) => Box::new(SqliteSink::begin(path)?),
            Location::Postgres(address) => Box::new(PostgresSink::begin(address)?),
            Location::Mysql(address) => Box::new(MysqlSink::begin(address)?),
        };
        let state = State::Planning(sink, Plan::default());
        Ok(Self { engine: location.engine(), state, plan: Arc::default(), batch: Batch::new(0) })
    }

    /// Drops those of the tables that exist, which frees their names. No table that stays may refer to them.
    pub fn drop_tables(&mut self, names: &[String]) -> Result<(), Error> {
        let (sink, plan) = self.planning()?;
        let going: HashSet<String> = names.iter().chain(&plan.dropped).map(|name| sink.fold(name)).collect();
        let link = sink.link();
        let (tables, references) = (link.tables()?, link.pairs(link.catalogue().references)?);
        let goes = |name: &String| going.contains(&sink.fold(name));
        if let Some((from, to)) = references.iter().find(|(from, to)| goes(to) && !goes(from)) {
            return Err(Error::Failed(format!("table {to} cannot be dropped, for table {from} refers to it")));
        }
        plan.dropped = tables.into_iter().filter(goes).collect();
        Ok(())
    }

    /// Lets a table take more: wider kinds, and fewer constraints. Its rows stay, and what users have added to it.
    /// All tables change together, so a refusal may come from a later step.
    ///
    /// MySQL cannot undo this. It does it as a part of the commit, and if that fails, only the old rows are there but
    /// the table may be loose already.
    pub fn loosen(&mut self, old: &Table, new: &Table) -> Result<(), Error> {
        let (_, plan) = self.planning()?;
        let loosening = Loosening::new(old, new)?;
        match plan.loosened.iter_mut().find(|earlier| earlier.new.name == old.name) {
            Some(earlier) => earlier.new = loosening.new,
            None if old != new => plan.loosened.push(loosening),
            None => {}
        }
        Ok(())
    }

    /// Makes the tables that will take the rows.
    pub fn create(&mut self, tables: &[Table]) -> Result<(), Error> {
        let (sink, plan) = self.planning()?;
        let staying = sink.link().tables()?.into_iter().filter(|name| !plan.dropped.contains(name));
        let mut taken: HashSet<String> = staying.map(|name| sink.fold(&name)).collect();
        if let Some(table) = tables.iter().find(|table| !taken.insert(sink.fold(&table.name))) {
            return Err(Error::Failed(format!("table {} already exists", table.name)));
        }
        self.prepare(tables, true)
    }

    /// Chooses tables that exist to take the rows.
    pub fn open(&mut self, tables: &[Table]) -> Result<(), Error> {
        for table in tables {
            self.select(&Select { table, width: usize::MAX, filter: Test::All(Vec::new()), order: &[], limit: 0 })?;
        }
        self.prepare(tables, false)
    }

    /// Adds a row to the table that had this place among those created or opened. Foreign keys need hold only at the
    /// end. An error ends the load, and may be about an earlier row.
    pub fn insert(&mut self, table: usize, row: &[Cell<'_>]) -> Result<(), Error> {
        let outcome = self.append(table, row);
        if outcome.is_err() {
            self.state = State::Failed;
        }
        outcome
    }

    /// Builds the indexes, and makes the whole change at once.
    pub fn commit(mut self) -> Result<(), Error> {
        if matches!(self.state, State::Planning(..)) {
            self.prepare(&[], false)?;
        }
        let rest = mem::replace(&mut self.batch, Batch::new(0));
        let writer = self.writer()?;
        writer.send(rest)?;
        writer.finish()?.commit(&self.plan)
    }

    fn append(&mut self, table: usize, row: &[Cell<'_>]) -> Result<(), Error> {
        self.writer()?;
        self.batch.push(&self.plan.tables, table, row)?;
        if self.batch.is_full() {
            let batch = self.batch.take();
            self.writer()?.send(batch)?;
        }
        Ok(())
    }

    fn prepare(&mut self, tables: &[Table], creates: bool) -> Result<(), Error> {
        let State::Planning(mut sink, plan) = mem::replace(&mut self.state, State::Failed) else {
            return Err(out_of_order());
        };
        self.plan = Arc::new(Plan { tables: tables.to_vec(), creates, ..plan });
        sink.prepare(&self.plan)?;
        (self.state, self.batch) = (State::Ready(sink), Batch::new(tables.len()));
        Ok(())
    }

    fn planning(&mut self) -> Result<(&mut dyn Sink, &mut Plan), Error> {
        match &mut self.state {
            State::Planning(sink, plan) => Ok((&mut **sink, plan)),
            State::Ready(_) | State::Writing(_) => Err(out_of_order()),
            State::Failed => Err(failed()),
        }
    }

    fn link(&mut self) -> Result<&mut dyn Link, Error> {
        match &mut self.state {
            State::Planning(sink, _) | State::Ready(sink) => Ok(sink.link()),
            State::Writing(_) => Err(out_of_order()),
            State::Failed => Err(failed()),
        }
    }

    /// Starts it if need be.
    fn writer(&mut self) -> Result<&mut Writer, Error> {
        if matches!(self.state, State::Ready(_))
            && let State::Ready(sink) = mem::replace(&mut self.state, State::Failed)
        {
            self.state = State::Writing(Writer::start(sink, self.plan.clone())?);
        }
        match &mut self.state {
            State::Writing(writer) => Ok(writer),
            State::Planning(..) | State::Ready(_) => Err(out_of_order()),
            State::Failed => Err(failed()),
        }
    }
}

impl Read for Load {
    fn engine(&self) -> Engine {
        self.engine
    }

    fn tables(&mut self) -> Result<Vec<String>, Error> {
        self.link()?.tables()
    }

    fn select(&mut self, select: &Select<'_>) -> Result<Vec<Row>, Error> {
        select.run(self.link()?)
    }

    fn greatest(&mut self, table: &str, column: &str) -> Result<Option<i64>, Error> {
        read::greatest(self.link()?, table, column)
    }
}

fn out_of_order() -> Error {
    Error::Failed("a load reads, drops and loosens; then creates or opens, once; and then only inserts".to_owned())
}
