//! SQL databases as trees.

mod address;

pub use address::{Address, BadAddress, Tls};
