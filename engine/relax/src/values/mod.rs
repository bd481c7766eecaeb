//! Conditions put to text: whether one holds as written, and if not, at what price it can be widened to hold.

mod disc;
mod matcher;
mod spelling;
mod widener;

pub use disc::best_cut;
pub use matcher::{Matcher, Phrase, Reach};
pub(crate) use widener::Scale;
pub use widener::{Widener, Widening, as_found};
