//! The commands and their flags.

mod network;

use std::env;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Arg, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};
use coxml_input::{DateOrder, DecimalSign, Limits, Options};
use coxml_mediators::parse_duration;
use coxml_relax::Ranking;

pub(crate) use self::network::{
    Common, Connection, ForgetArgs, HealthArgs, Level, Listing, Role, ServeArgs, Serving, StatusArgs, period,
};
use crate::output::Format;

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
        let matches = Self::command().mut_subcommands(|command| command.mut_args(careful)).try_get_matches();
        matches
            .and_then(|matches| Self::from_arg_matches(&matches))
            .unwrap_or_else(|error| crate::messages::usage(&error))
    }
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Ask in XPath, and get the nearest answers with the XPath that would have worked
    #[command(after_help = QUERY_EXAMPLES)]
    Query(Box<QueryArgs>),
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

const QUERY_EXAMPLES: &str = "\
Examples:
  coxml query '//book[author = \"Mary Shelley\"]/title' examples/books
  coxml query '//book[about(., whale +sea)]/title at least 5' examples/books
  coxml query '//order[total > 100]/customer' orders.csv
  coxml query '//book[@id = $id]' shop.xml --exact --var id=b17 --format json

The status is 0 with answers, 1 with none, and 2 on an error.";

#[derive(clap::Args)]
pub(crate) struct QueryArgs {
    /// An XPath twig, then optional clauses such as `keep title` or `at least 10`
    pub(crate) query: String,
    /// XML, CSV, JSON, xlsx, text or SQLite files, folders, archives, indexes, postgres://, mysql://, basex:// or
    /// grpc:// URLs, or `-` for standard input; each may be given as NAME=SOURCE [default: those of the server, or of
    /// coxml.toml]
    #[arg(value_name = "SOURCE")]
    pub(crate) sources: Vec<PathBuf>,

    /// Ask only this source of the server, or of coxml.toml; it may be repeated
    #[arg(long = "source", value_name = "NAME")]
    pub(crate) chosen: Vec<String>,
    /// Relax nothing
    #[arg(long)]
    pub(crate) exact: bool,
    /// Bind $NAME to a value; with NAME=@FILE, to a list of one value a line (@@ stands for a leading @)
    #[arg(long = "var", value_name = "NAME=VALUE", value_parser = pair)]
    pub(crate) variables: Vec<(String, String)>,
    /// Bind a prefix to a namespace
    #[arg(long = "ns", value_name = "PREFIX=URI", value_parser = pair)]
    pub(crate) namespaces: Vec<(String, String)>,
    /// Give up after this long, as in 30s or 2m [default: never; on a server, its own setting]
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    pub(crate) timeout: Option<Duration>,
    /// How many steps, and levels of nesting, the query may have; at most 1024 [default: 256]
    #[arg(long, value_name = "N", value_parser = steps)]
    pub(crate) max_steps: Option<usize>,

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

    /// How relaxations are priced
    #[arg(long, default_value = "context", help_heading = "Ranking")]
    pub(crate) costs: Costs,
    /// What is left of a score at distance 1
    #[arg(long, value_name = "0..1", default_value_t = Ranking::default().alpha, value_parser = share, help_heading = "Ranking")]
    pub(crate) alpha: f64,
    /// How many times a `+` term of about() counts
    #[arg(long, value_name = "N", default_value_t = Ranking::default().required, value_parser = positive, help_heading = "Ranking")]
    pub(crate) required_weight: f64,

    #[command(flatten)]
    pub(crate) connection: Connection,
    #[command(flatten)]
    pub(crate) reading: Reading,
}

#[derive(clap::Args)]
pub(crate) struct IndexArgs {
    /// XML, CSV, JSON, xlsx or text files, folders, archives, or `-` for standard input; each may be given as NAME=SOURCE
    #[arg(required = true, value_name = "SOURCE")]
    pub(crate) sources: Vec<PathBuf>,
    /// The folder for the index: new, empty, or an index to refresh
    #[arg(long, value_name = "DIR")]
    pub(crate) into: PathBuf,

    #[command(flatten)]
    pub(crate) reading: Reading,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Reading files")]
pub(crate) struct Reading {
    /// Refuse a defect, a skipped file or a source that does not answer, in place of a warning
    #[arg(long)]
    pub(crate) strict: bool,
    /// Of a folder or an archive, read only the files that match, text and Markdown too; it may be repeated
    #[arg(long, value_name = "GLOB")]
    pub(crate) include: Vec<String>,
    /// Of a folder or an archive, leave out what matches; it may be repeated
    #[arg(long, value_name = "GLOB")]
    pub(crate) exclude: Vec<String>,
    /// Read files in this encoding, whatever they declare
    #[arg(long, value_name = "LABEL")]
    encoding: Option<String>,
    /// Use this DTD in place of the external one that files name
    #[arg(long, value_name = "FILE")]
    dtd: Option<PathBuf>,
    /// Whether 01/02/2024 in a table starts with the day or the month, where its column does not tell
    #[arg(long, value_name = "dmy|mdy")]
    dates: Option<DateOrder>,
    /// The decimal sign of a table's numbers, where their column does not tell
    #[arg(long, value_name = "point|comma")]
    decimal: Option<DecimalSign>,
    /// How deep elements may nest
    #[arg(long, value_name = "N", default_value_t = Limits::DEPTH)]
    max_depth: usize,
    /// How many bytes entities and defaults may add for each MiB of a file
    #[arg(long, value_name = "BYTES", default_value_t = Limits::EXPANSION)]
    max_expansion: u64,
    /// How long one text, tag or cell may be
    #[arg(long, value_name = "BYTES", default_value_t = Limits::TEXT)]
    max_text: usize,
    /// How many bytes each packed byte may unpack to, once there are 16 MB
    #[arg(long, value_name = "N", default_value_t = Limits::UNPACK)]
    max_unpack: u64,
}

impl Reading {
    /// Whether some flag says how files are read, `--strict` aside.
    pub(crate) fn is_given(&self) -> bool {
        let options = Options { strict: false, ..self.options() };
        options != Options::default() || !self.include.is_empty() || !self.exclude.is_empty()
    }

    pub(crate) fn options(&self) -> Options {
        let limits = Limits {
            depth: self.max_depth,
            expansion: self.max_expansion,
            text: self.max_text,
            unpack: self.max_unpack,
        };
        Options {
            strict: self.strict,
            encoding: self.encoding.clone(),
            dtd: self.dtd.clone(),
            dates: self.dates,
            decimal: self.decimal,
            limits,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Costs {
    /// By names, and by where in the data the match lies
    Context,
    /// By how alike the nodes' words are, as in the CoXML paper
    Cosine,
    /// Every operation costs 1
    Uniform,
}

impl From<Costs> for coxml_relax::Costs {
    fn from(costs: Costs) -> Self {
        match costs {
            Costs::Context => Self::Context,
            Costs::Cosine => Self::Cosine,
            Costs::Uniform => Self::Uniform,
        }
    }
}

fn pair(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) =
        text.split_once('=').filter(|(name, _)| !name.is_empty()).ok_or("write a name, `=` and its value")?;
    Ok((name.trim_start_matches('$').to_owned(), value.to_owned()))
}

fn steps(text: &str) -> Result<usize, String> {
    let most = coxml_twig::MAX_STEPS;
    text.parse().ok().filter(|steps| (1..=most).contains(steps)).ok_or(format!("write a number from 1 to {most}"))
}

fn share(text: &str) -> Result<f64, &'static str> {
    positive(text).ok().filter(|&share| share <= 1.0).ok_or("write a number above 0 and at most 1")
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number: &f64| number.is_finite() && *number > 0.0).ok_or("write a number above 0")
}
