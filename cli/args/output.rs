//! The flags that shape and write answers.

use crate::output::Format;

#[derive(clap::Args)]
pub(crate) struct Output {
    /// How answers are written [default: table on a terminal, text in a pipe]
    #[arg(long, short, help_heading = "Output")]
    pub(crate) format: Option<Format>,
    /// Print at most N answers [default: 10 on a terminal, all in a pipe]
    #[arg(long, short = 'n', value_name = "N", help_heading = "Output")]
    pub(crate) limit: Option<usize>,
    /// Print every answer
    #[arg(long, short, conflicts_with = "limit", help_heading = "Output")]
    pub(crate) all: bool,
    /// Print only the number of answers
    #[arg(long, short, help_heading = "Output")]
    pub(crate) count: bool,
}
