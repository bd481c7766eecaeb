//! A SQL database as XML with its DTD and XSD, by the translations of Lee, "Query Relaxation for XML Model", §7.4 and
//! §7.5. Knows nothing of files, queries or dialects of SQL, and offers no API outside coxml.
//!
//! The invariant: the document is valid against both schemas, and the rows can be read back from it. So a declared
//! constraint is used only once the rows are seen to keep it.
//!
//! Each layer uses only those above it:
//!
//! | module        | job                                                        |
//! |---------------|------------------------------------------------------------|
//! | `names`       | names that the document and both schemas can have          |
//! | `datatype`    | the type that fits a column's values, and their spelling   |
//! | `spool`       | a temporary copy of the rows, to look them up in           |
//! | `constraints` | which of the declared constraints the rows keep            |
//! | `cot`         | which foreign keys nest, and which become IDREFs           |
//! | `net`         | which rows merge                                           |
//! | `layout`      | the element of each table, and the keys of the XSD         |
//! | `write`       | the three files                                            |
//! | `publication` | the way through all of these                               |

mod constraints;
mod cot;
mod datatype;
mod error;
mod layout;
mod names;
mod net;
mod publication;
mod spool;
mod write;

pub use error::Error;
pub use layout::Values;
pub use publication::{Method, Options, Publication};
pub use write::{DTD, Written};

#[cfg(test)]
mod tests;
