//! Documents to tables, and back.
//!
//! The invariant: under any valid [`Mapping`], any document is loaded whole and comes back as the same canonical XML.
//! A method only decides how much of it gets columns; what has none goes to the overflow. The crate knows nothing of
//! the terminal, and offers no API outside coxml.
//!
//! Each layer uses only those above it:
//!
//! | module    | job                                                                      |
//! |-----------|--------------------------------------------------------------------------|
//! | `corpus`  | the documents, to be read several times                                  |
//! | `survey`  | what the documents hold, and what their DTDs declare                     |
//! | `mapping` | which column each value has; its text; the tables that it stands for     |
//! | `layout`  | the order and white space of a row's element                             |
//! | `pages`   | a database's rows by a column, a page at a time                          |
//! | `load`    | events to rows, and whether these fit the types and constraints          |
//! | `methods` | the papers' algorithms, from a survey to a mapping                       |
//! | `narrow`  | the rows that an exact query needs                                       |
//! | `rebuild` | rows to XML                                                              |
//! | `run`     | one shredding, from the documents to the commit                          |

mod corpus;
mod error;
mod layout;
mod load;
mod mapping;
mod methods;
mod narrow;
mod pages;
mod rebuild;
mod run;
mod survey;
#[cfg(test)]
mod tests;

pub use corpus::Corpus;
pub use error::Error;
pub use mapping::own::MAPPING_TABLE;
pub use mapping::{BadMapping, Mapping};
pub use methods::{BadWorkload, Method, Mining, Workload};
pub use narrow::Selection;
pub use rebuild::{Document, Rebuilder, Shredded};
pub use run::{Existing, Recipe, Report, rehearse, shred};
