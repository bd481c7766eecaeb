//! A connection that keeps one view of the rows.

use coxml_relax::Budget;
use tracing::debug;

use super::{Connection, Pool, See};
use crate::Error;
use crate::statement::Sql;

/// It is no part of the pool, which would replace a lost connection by one that sees later rows.
pub(crate) struct Held<'a> {
    pool: &'a Pool,
    connection: Box<dyn Connection>,
}

impl<'a> Held<'a> {
    pub(crate) fn new(pool: &'a Pool, budget: &Budget) -> Result<Self, Error> {
        let mut connection = pool.location.connect(budget).map_err(|error| pool.placed(error))?;
        connection.hold(budget).map_err(|error| pool.placed(error))?;
        Ok(Self { pool, connection })
    }

    /// Runs a statement, and streams its rows.
    pub(crate) fn run(&mut self, sql: Sql, budget: &Budget, see: See<'_>) -> Result<(), Error> {
        let statement = sql.statement(self.connection.dialect());
        debug!("in a snapshot\n{}", statement.text);
        let outcome = self.connection.run(&statement, budget, see);
        outcome.map_err(|error| if budget.is_overdue() { Error::Deadline } else { self.pool.placed(error) })
    }
}
