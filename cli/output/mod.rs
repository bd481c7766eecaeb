//! Writes a response in each format.

pub(crate) mod cluster;
pub(crate) mod explanation;
mod file;
mod folding;
mod grid;
pub(crate) mod knowledge;
mod origins;
pub(crate) mod outline;
pub(crate) mod sheets;
pub(crate) mod similar;
mod table;
mod words;
mod xml;
pub(crate) mod xtah;

use std::borrow::Cow;
use std::io::{self, IsTerminal, Write};

use anstyle::Style;
use clap::ValueEnum;
use coxml_mediators::json::{self, Answers};
use coxml_mediators::relaxation::Response;
use coxml_mediators::rows;
use coxml_text::printable;

pub(crate) use self::file::File;
pub(crate) use self::origins::report as origins;
pub(crate) use self::words::{changes, remarks, tally};

/// The width of a table that does not go to a terminal.
const PAGE_WIDTH: usize = 120;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    /// For people: answers under the XPath that found them
    Table,
    /// One object, with the answers and all that is known of them
    Json,
    /// One answer a line, as an object
    Jsonl,
    /// Each answer's XML, under one root
    Xml,
    /// One answer a row, under a header
    Csv,
    /// One answer's text a line, or its columns parted by tabs
    Text,
}

/// Where output goes.
pub(crate) struct Screen {
    is_terminal: bool,
    has_colour: bool,
    width: usize,
    /// Whether a place needs its source's name.
    names_sources: bool,
    /// Whether a table groups answers under their twigs.
    names_twigs: bool,
}

impl Screen {
    pub(crate) fn of_stdout(names_sources: bool) -> Self {
        let stdout = io::stdout();
        Self {
            is_terminal: stdout.is_terminal(),
            has_colour: anstream::AutoStream::choice(&stdout) != anstream::ColorChoice::Never,
            width: terminal_size::terminal_size_of(&stdout).map_or(PAGE_WIDTH, |(width, _)| width.0.into()),
            names_sources,
            names_twigs: true,
        }
    }

    /// The same screen, for answers that no twig of the user's found.
    pub(crate) fn for_search(self, is_search: bool) -> Self {
        Self { names_twigs: !is_search, ..self }
    }

    fn paint(&self, style: Style, text: &str) -> String {
        let style = if self.has_colour { style } else { Style::new() };
        format!("{style}{}{style:#}", printable(text))
    }

    /// A program gets text as it is; a terminal must not take any of it for a command.
    fn safe<'a>(&self, text: &'a str) -> Cow<'a, str> {
        if self.is_terminal { printable(text) } else { text.into() }
    }
}

pub(crate) fn write(out: &mut impl Write, format: Format, response: &Response, screen: &Screen) -> io::Result<()> {
    match format {
        Format::Table if rows::has_columns(response) => grid::write(out, response, screen),
        Format::Table => table::write(out, response, screen),
        Format::Json => json::write_pretty(out, &Answers::from(response)),
        Format::Jsonl => Answers::from(response).write_lines(out),
        Format::Xml => xml::write(out, response),
        Format::Csv => rows::write_csv(out, response, screen.is_terminal),
        Format::Text if rows::has_columns(response) => rows::rows(response).try_for_each(|row| {
            writeln!(out, "{}", row.iter().map(|cell| screen.safe(cell)).collect::<Vec<_>>().join("\t"))
        }),
        Format::Text => {
            response.answers.iter().try_for_each(|answer| writeln!(out, "{}", screen.safe(&answer.content.text)))
        }
    }
}
