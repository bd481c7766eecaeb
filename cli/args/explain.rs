//! The flags of `coxml explain`.

use coxml_mediators::relaxation::Pricing;

use super::query::{Binding, Costs, pricing};
use super::{Asking, Listing};

pub(super) const EXAMPLES: &str = "\
Examples:
  coxml explain '//book[author = \"Mary Shelley\"]/title' examples/books
  coxml explain '//book[author = \"Jules Verne\"]/title' examples/lending.sqlite --format json

The status is 0 whether or not the query has answers, and 2 on an error.";

#[derive(clap::Args)]
pub(crate) struct ExplainArgs {
    /// An XPath twig, then optional clauses such as `keep title` or `at least 10`
    pub(crate) query: String,
    /// Explain only the twig as written
    #[arg(long)]
    pub(crate) exact: bool,
    /// How relaxations are priced
    #[arg(long, default_value = "context")]
    pub(crate) costs: Costs,
    /// Put the factors of this profile on the prices, or with `none` of no profile [default: `default`, if it is stored]
    #[arg(long, value_name = "NAME", value_parser = pricing)]
    pub(crate) profile: Option<Pricing>,
    #[command(flatten)]
    pub(crate) binding: Binding,

    /// How the explanation is written
    #[arg(long, short, default_value = "table", help_heading = "Output")]
    pub(crate) format: Listing,
    /// List at most N relaxed twigs for each source [default: 10]
    #[arg(long, short = 'n', value_name = "N", help_heading = "Output")]
    pub(crate) limit: Option<usize>,

    #[command(flatten)]
    pub(crate) asking: Asking,
}
