//! The flags of `coxml outline`.

use super::{Asking, Listing};

pub(super) const EXAMPLES: &str = "\
Examples:
  coxml outline examples/books
  coxml outline examples/books --value 'Mary Shelley'
  coxml outline examples/lending.sqlite --label loan --format json

The status is 0 with paths, 1 with none, and 2 on an error.";

#[derive(clap::Args)]
pub(crate) struct OutlineArgs {
    /// Show only the paths whose last name contains this, in any case, and what lies below them
    #[arg(long, value_name = "NAME")]
    pub(crate) label: Option<String>,
    /// Show only the paths whose text has these words in a row, in any case
    #[arg(long, value_name = "WORDS", allow_hyphen_values = true)]
    pub(crate) value: Option<String>,
    /// Show every path of the first N levels, counted from the root or from the --label
    #[arg(long, value_name = "N")]
    pub(crate) depth: Option<usize>,

    /// How the outline is written
    #[arg(long, short, default_value = "table", help_heading = "Output")]
    pub(crate) format: Listing,
    /// List only the N best-filled paths of each source [default: 60; all with --depth or as JSON]
    #[arg(long, short = 'n', value_name = "N", help_heading = "Output")]
    pub(crate) limit: Option<usize>,
    /// List every path
    #[arg(long, short, conflicts_with = "limit", help_heading = "Output")]
    pub(crate) all: bool,

    #[command(flatten)]
    pub(crate) asking: Asking,
}
