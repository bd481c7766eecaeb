//! Tables of coxml's own in SQLite, PostgreSQL or MySQL, written by a [`Load`] and read back through a [`Snapshot`].
//!
//! The invariant: a text comes back as it went in, and a load that is not committed leaves the database as it was.
//! The store knows nothing of what the tables mean.
//!
//! | module                        | job                                                       |
//! |-------------------------------|-----------------------------------------------------------|
//! | `kind`, `table`               | what a table is                                           |
//! | `syntax`, `rule`, `ddl`       | its SQL                                                   |
//! | `link`, `read`                | statements and their rows; the catalogue; snapshots       |
//! | `plan`, `batch`, `writer`     | what a load changes, and its rows on their way            |
//! | `sqlite`, `postgres`, `mysql` | how each engine takes a load whole or not at all          |
//! | `load`                        | the order of a load's steps                               |

mod batch;
mod ddl;
mod kind;
mod link;
mod load;
mod mysql;
mod plan;
mod postgres;
mod read;
mod rule;
mod sqlite;
mod syntax;
mod table;
mod writer;

pub use self::batch::Cell;
pub use self::ddl::ddl;
pub use self::kind::Kind;
pub use self::load::Load;
pub use self::read::{Read, Row, Select, Snapshot};
pub use self::table::{Column, ForeignKey, Table, Test};
use crate::Location;

/// The kinds of database.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Engine {
    /// SQLite.
    Sqlite,
    /// PostgreSQL.
    Postgres,
    /// MySQL or MariaDB.
    Mysql,
}

impl Location {
    /// The kind of database that is there.
    pub fn engine(&self) -> Engine {
        match self {
            Self::Sqlite(_) => Engine::Sqlite,
            Self::Postgres(_) => Engine::Postgres,
            Self::Mysql(_) => Engine::Mysql,
        }
    }
}
