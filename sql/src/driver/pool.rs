//! The connections to one database.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use coxml_relax::Budget;
use tracing::debug;

use super::blocking::POLL;
use super::{Connection, Location, See};
use crate::Error;
use crate::statement::{Dialect, Sql, Value};

/// The most connections that one source has open.
const CONNECTIONS: usize = 8;

pub(crate) struct Pool {
    pub(crate) location: Location,
    state: Mutex<State>,
    freed: Condvar,
}

#[derive(Default)]
struct State {
    idle: Vec<Box<dyn Connection>>,
    lent: usize,
}

/// The right to one connection.
struct Loan<'a> {
    pool: &'a Pool,
    connection: Option<Box<dyn Connection>>,
}

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        let mut state = self.pool.state();
        state.lent -= 1;
        state.idle.extend(self.connection.take());
        self.pool.freed.notify_one();
    }
}

impl Pool {
    pub(crate) fn new(location: Location) -> Self {
        Self { location, state: Mutex::default(), freed: Condvar::new() }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn borrow(&self, budget: &Budget) -> Result<Loan<'_>, Error> {
        let mut state = self.state();
        while state.lent == CONNECTIONS && !budget.is_overdue() {
            state = self.freed.wait_timeout(state, POLL).unwrap_or_else(PoisonError::into_inner).0;
        }
        if budget.is_overdue() {
            return Err(Error::Deadline);
        }
        state.lent += 1;
        Ok(Loan { pool: self, connection: state.idle.pop().filter(|connection| connection.is_current()) })
    }

    pub(super) fn placed(&self, error: Error) -> Error {
        let place = |cause| format!("{}: {cause}", self.location);
        match error {
            Error::Unreachable(cause) => Error::Unreachable(place(cause)),
            Error::Unreadable(cause) => Error::Unreadable(place(cause)),
            Error::Failed(cause) => Error::Failed(place(cause)),
            other => other,
        }
    }

    pub(crate) fn dialect(&self, budget: &Budget) -> Result<Dialect, Error> {
        let mut loan = self.borrow(budget)?;
        let connection = loan.connection.take().map_or_else(|| self.location.connect(budget), Ok);
        Ok(loan.connection.insert(connection.map_err(|error| self.placed(error))?).dialect())
    }

    /// Runs a statement, and streams its rows.
    pub(crate) fn run(&self, sql: Sql, dialect: Dialect, budget: &Budget, see: See<'_>) -> Result<(), Error> {
        let (statement, began, mut loan) = (sql.statement(dialect), Instant::now(), self.borrow(budget)?);
        let (mut kept, mut rows) = (loan.connection.take(), 0_u64);
        let outcome = loop {
            let was_kept = kept.is_some();
            let mut connection = match kept.take().map_or_else(|| self.location.connect(budget), Ok) {
                Ok(connection) => connection,
                Err(error) => break Err(error),
            };
            let outcome = connection.run(&statement, budget, &mut |row| {
                rows += 1;
                see(row);
            });
            match outcome {
                // The server may have closed it while it was idle.
                Err(Error::Unreachable(_)) if was_kept && rows == 0 => continue,
                Ok(()) | Err(Error::Failed(_)) => loan.connection = Some(connection),
                Err(_) => {}
            }
            break outcome;
        };
        debug!("{rows} rows in {:.1?} from\n{}", began.elapsed(), statement.text);
        outcome.map_err(|error| if budget.is_overdue() { Error::Deadline } else { self.placed(error) })
    }

    /// Runs a statement whose result is small.
    pub(crate) fn rows(&self, sql: Sql, dialect: Dialect, budget: &Budget) -> Result<Vec<Vec<Value>>, Error> {
        let mut rows = Vec::new();
        self.run(sql, dialect, budget, &mut |row| rows.push(row))?;
        Ok(rows)
    }
}
