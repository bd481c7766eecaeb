//! Conditions put to text: whether one holds as written, and if not, at what price it can be widened to hold.

mod matcher;
mod spelling;
mod widener;

pub use matcher::{Matcher, Phrase, Reach};
pub(crate) use widener::Scale;
pub use widener::{Widener, Widening, as_found};
