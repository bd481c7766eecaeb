//! Rows as CSV or a workbook, written as they come.
//!
//! The invariant: no cell is a formula, and what a format cannot hold in its place is continued elsewhere. The crate
//! knows nothing of where the rows come from or the bytes go, and offers no API outside coxml.

mod csv;
mod guard;
mod workbook;

pub use self::csv::{BYTE_ORDER_MARK, Csv};
pub use self::workbook::{Error, Workbook};
