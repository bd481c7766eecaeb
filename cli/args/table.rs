//! The flags of `coxml table`.

use std::path::PathBuf;

use super::Asking;

pub(super) const EXAMPLES: &str = "\
Examples:
  coxml table examples/books --into books.xlsx
  coxml table examples/lending.sqlite --kind book > books.csv

The status is 0 with rows, 1 with none, and 2 on an error.";

#[derive(clap::Args)]
pub(crate) struct TableArgs {
    /// Write a .csv file, or an .xlsx workbook with a sheet for each kind [default: CSV on standard output]
    #[arg(long, value_name = "FILE")]
    pub(crate) into: Option<PathBuf>,
    /// Write only the records of these kinds; the name of any element will do [default: every kind that is found]
    #[arg(long = "kind", value_name = "NAME", value_delimiter = ',')]
    pub(crate) kinds: Vec<String>,

    #[command(flatten)]
    pub(crate) asking: Asking,
}
