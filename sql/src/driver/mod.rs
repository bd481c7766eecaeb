//! Connections to each kind of database. A [`Connection`] can only read. The store logs in by the same code.

mod blocking;
mod held;
pub(crate) mod mysql;
mod pool;
pub(crate) mod postgres;
pub(crate) mod sqlite;
mod tls;

use std::fmt;
use std::path::PathBuf;

use coxml_relax::Budget;

pub(crate) use self::blocking::Blocking;
pub(crate) use self::held::Held;
pub(crate) use self::pool::Pool;
pub use self::sqlite::is_sqlite;
use crate::statement::{Dialect, Statement, Value};
use crate::{Address, Error};

/// Where a database is.
#[derive(Clone)]
pub enum Location {
    /// A SQLite file.
    Sqlite(PathBuf),
    /// On a PostgreSQL server.
    Postgres(Address),
    /// On a MySQL or MariaDB server.
    Mysql(Address),
}

impl Location {
    /// What answers call their document.
    pub(crate) fn document(&self) -> String {
        match self {
            Self::Sqlite(path) => path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            Self::Postgres(address) | Self::Mysql(address) => address.database.clone(),
        }
    }

    fn connect(&self, budget: &Budget) -> Result<Box<dyn Connection>, Error> {
        Ok(match self {
            Self::Sqlite(path) => Box::new(sqlite::Sqlite::open(path)?),
            Self::Postgres(address) => Box::new(postgres::Postgres::connect(address, budget)?),
            Self::Mysql(address) => Box::new(mysql::Mysql::connect(address, budget)?),
        })
    }
}

/// Shows no password.
impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sqlite(path) => path.display().fmt(f),
            Self::Postgres(address) | Self::Mysql(address) => address.fmt(f),
        }
    }
}

/// Takes each row of a result as it comes.
pub(crate) type See<'a> = &'a mut dyn FnMut(Vec<Value>);

trait Connection: Send {
    fn dialect(&self) -> Dialect;

    /// Runs a statement, and cancels it in the database once the budget is overdue.
    fn run(&mut self, statement: &Statement, budget: &Budget, see: See<'_>) -> Result<(), Error>;

    /// Begins a transaction that lasts as long as the connection, so that all its statements see the same rows.
    fn hold(&mut self, budget: &Budget) -> Result<(), Error>;

    /// Whether it is worth using again after a wait.
    fn is_current(&self) -> bool {
        true
    }
}

/// Libraries wrap what the system or the server said in words of their own.
fn root_cause(error: &(dyn std::error::Error + 'static)) -> String {
    std::iter::successors(Some(error), |error| error.source()).last().unwrap_or(error).to_string()
}

/// Who logs in where the URL does not say, as with each database's own client.
fn user(address: &Address) -> Option<String> {
    address
        .user
        .clone()
        .or_else(|| ["USER", "LOGNAME", "USERNAME"].into_iter().find_map(|name| std::env::var(name).ok()))
}
