//! SQLite, PostgreSQL and MySQL databases as trees.
//!
//! The invariant: a twig becomes SQL that means exactly what the twig does, in which every value is a bound parameter
//! and every name a quoted one from the catalogue. A source's connections only read, no table is copied, and every
//! call blocks until its budget is overdue. Only a [`store::Load`] writes. The crate knows nothing of plans or of other
//! sources, and offers no API outside coxml.
//!
//! Each layer uses only those above it:
//!
//! | module      | job                                                        |
//! |-------------|------------------------------------------------------------|
//! | `statement` | SQL text with its parameters                               |
//! | `driver`    | connections to each kind of database, and their pool       |
//! | `catalogue` | tables, columns and keys, less what is excluded            |
//! | `compile`   | a twig to SQL                                              |
//! | `session`   | one call: describe, match, fetch, or read a snapshot       |
//! | `database`  | what is kept from call to call                             |
//! | `store`     | tables of coxml's own, written and read back               |

mod address;
mod catalogue;
mod compile;
mod database;
mod driver;
mod error;
mod key;
mod session;
mod statement;
pub mod store;

pub use address::{Address, BadAddress, Tls};
pub use catalogue::Exclusions;
pub use database::{Database, Opened};
pub use driver::{Location, is_sqlite};
pub use error::Error;
pub use session::{PlainTable, Session, snapshot};
