//! The flags of `coxml search`.

use super::query::Scoring;
use super::{Asking, Output};

pub(super) const EXAMPLES: &str = "\
Examples:
  coxml search 'whale sea' examples/books
  coxml search '+\"Mary Shelley\" -arctic' examples/books examples/lending.sqlite --format json

The status is 0 with records, 1 with none, and 2 on an error.";

#[derive(clap::Args)]
pub(crate) struct SearchArgs {
    /// Any text, as one argument. A record needs one of its words, each +word and no -word; quotes make a phrase
    pub(crate) words: String,

    #[command(flatten)]
    pub(crate) output: Output,
    #[command(flatten)]
    pub(crate) scoring: Scoring,
    #[command(flatten)]
    pub(crate) asking: Asking,
}
