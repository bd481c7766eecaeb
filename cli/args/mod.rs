//! The commands and their flags.

mod explain;
mod knowledge;
mod learn;
mod network;
mod outline;
mod output;
mod profile;
mod publish;
mod query;
mod search;
mod shred;
mod similar;
mod sources;
mod table;

use std::env;
use std::path::PathBuf;

use clap::{Arg, CommandFactory, FromArgMatches, Parser, Subcommand};

pub(crate) use self::explain::ExplainArgs;
pub(crate) use self::knowledge::{
    ClusterArgs, EditArgs, Edits, HierarchyCommand, Keeping, Listed, ShowArgs, State, SynonymsCommand, XtahCommand,
};
pub(crate) use self::learn::LearnArgs;
pub(crate) use self::network::{
    Common, Connection, ForgetArgs, HealthArgs, Level, Listing, Role, ServeArgs, Serving, StatusArgs, period,
};
pub(crate) use self::outline::OutlineArgs;
pub(crate) use self::output::Output;
pub(crate) use self::profile::{ProfileArgs, ProfileFormat, Topic};
pub(crate) use self::publish::PublishArgs;
pub(crate) use self::query::QueryArgs;
pub(crate) use self::search::SearchArgs;
pub(crate) use self::shred::ShredArgs;
pub(crate) use self::similar::SimilarArgs;
pub(crate) use self::sources::{Asking, Reading};
pub(crate) use self::table::TableArgs;

/// Cooperative XPath: ask what seems natural, get what was meant.
#[derive(Parser)]
#[command(version, max_term_width = 100)]
#[command(after_help = "Example:\n  coxml query '//book[author = \"Mary Shelley\"]/title' examples/books")]
pub(crate) struct Args {
    #[command(subcommand)]
    pub(crate) command: Command,
}

impl Args {
    /// Reads the command line and the environment, or else ends the process with help or an error.
    pub(crate) fn read() -> Self {
        // An empty variable is one that is not set, and help must not show what a URL in one holds.
        let careful = |arg: Arg| match arg.get_env().map(env::var_os) {
            Some(Some(value)) if value.is_empty() => arg.env(None),
            Some(_) => arg.hide_env_values(true),
            None => arg,
        };
        let inner = |command: clap::Command| command.mut_args(careful);
        let matches =
            Self::command().mut_subcommands(|command| inner(command).mut_subcommands(inner)).try_get_matches();
        matches
            .and_then(|matches| Self::from_arg_matches(&matches))
            .unwrap_or_else(|error| crate::messages::usage(&error))
    }
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Ask in XPath, and get the nearest answers with the XPath that would have worked
    #[command(after_help = query::EXAMPLES)]
    Query(Box<QueryArgs>),
    /// See what the data holds: its kinds of record, and its paths with counts and samples
    #[command(after_help = outline::EXAMPLES)]
    Outline(Box<OutlineArgs>),
    /// Find the records that hold some words, with no XPath
    #[command(after_help = search::EXAMPLES)]
    Search(Box<SearchArgs>),
    /// Find the records most like an example, and what differs
    #[command(after_help = similar::EXAMPLES)]
    Similar(Box<SimilarArgs>),
    /// Write the records as a table with every field, to CSV or a workbook; it needs no query
    #[command(after_help = table::EXAMPLES)]
    Table(Box<TableArgs>),
    /// Load documents into SQL tables, from which `publish` gives them back unchanged
    #[command(after_help = shred::EXAMPLES)]
    Shred(Box<ShredArgs>),
    /// Write a SQL database as XML, with its DTD and XSD
    #[command(after_help = publish::EXAMPLES)]
    Publish(Box<PublishArgs>),
    /// Find a table's keys and dependencies, and the split into normal form that they suggest
    #[command(after_help = profile::EXAMPLES)]
    Profile(Box<ProfileArgs>),
    /// Show why a query fails as written, how it is relaxed and at what cost, and the SQL or XQuery that it becomes
    #[command(after_help = explain::EXAMPLES)]
    Explain(Box<ExplainArgs>),
    /// Build or refresh an index, which answers as its files do, but much faster
    #[command(
        after_help = "Example:\n  coxml index articles/ --into articles.index\n  coxml query '//article/title' articles.index"
    )]
    Index(IndexArgs),
    /// Check every byte of an index, and name the files that are damaged
    #[command(after_help = "Example:\n  coxml verify articles.index\n\nThe status is 0 if it is whole, and else 2.")]
    Verify {
        /// The folder of the index
        #[arg(value_name = "DIR")]
        index: PathBuf,
    },
    /// See and edit how a twig is relaxed; export and import the knowledge base
    #[command(subcommand, after_help = knowledge::XTAH_EXAMPLES)]
    Xtah(XtahCommand),
    /// Tell coxml which labels mean the same
    #[command(subcommand, after_help = "Example:\n  coxml synonyms add author verfasser auteur")]
    Synonyms(SynonymsCommand),
    /// Group values, so that a group's name finds its members and a value its neighbours
    #[command(subcommand, after_help = knowledge::HIERARCHY_EXAMPLES)]
    Hierarchy(HierarchyCommand),
    /// Fit the prices of relaxations to answers that you marked relevant or not
    #[command(after_help = learn::EXAMPLES)]
    Learn(Box<LearnArgs>),
    /// Answer queries over gRPC and HTTP: on its own, or as one mediator of a cluster
    #[command(after_help = SERVE_EXAMPLES)]
    Serve(Box<ServeArgs>),
    /// Show the mediators and the sources of a server or a cluster
    #[command(
        after_help = "The server is http://127.0.0.1:7700 unless one is named.\nThe status is 1 if a source is missing, or no mediator fits."
    )]
    Status(StatusArgs),
    /// Say whether a server is ready, by the status 0 or 1
    #[command(
        after_help = "Without --server, it asks the server that `coxml serve` would start with the same settings."
    )]
    Health(HealthArgs),
    /// Stop counting a lost source as missing from every result
    Forget(ForgetArgs),
}

const SERVE_EXAMPLES: &str = "\
Examples:
  coxml serve examples/books
  curl localhost:7700/v1/query -d '{\"query\": \"//book/title\", \"limit\": 3}'

A cluster on one machine:
  coxml serve --role source examples/books &
  for role in directory gateway relaxation parser xtah; do coxml serve --role $role & done";

#[derive(clap::Args)]
pub(crate) struct IndexArgs {
    /// XML, CSV, JSON, xlsx or text files, folders, archives, or `-` for standard input; each may be given as NAME=SOURCE
    #[arg(required = true, value_name = "SOURCE")]
    pub(crate) sources: Vec<PathBuf>,
    /// The folder for the index: new, empty, or an index to refresh
    #[arg(long, value_name = "DIR")]
    pub(crate) into: PathBuf,
    /// Index only the Kth of N parts of the files, for `coxml serve --shard`
    #[arg(long, value_name = "K/N")]
    pub(crate) shard: Option<coxml_index::Shard>,

    #[command(flatten)]
    pub(crate) reading: Reading,
}
