//! The `coxml` command.
//!
//! Results go to standard output and all else to standard error. The status is 0 with answers, 1 with none, and 2
//! on an error.

mod args;
mod index;
mod messages;
mod output;
mod progress;
mod query;
mod sources;

use std::io;
use std::process::ExitCode;

use clap::Parser;

use crate::args::{Args, Command};

fn main() -> ExitCode {
    let outcome = match Args::parse().command {
        Command::Query(args) => query::run(&args),
        Command::Index(args) => index::run(&args),
    };
    outcome.unwrap_or_else(|error| {
        // The reader has all that it wanted, as with `| head`.
        if error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) {
            return ExitCode::SUCCESS;
        }
        messages::error(&error);
        ExitCode::from(2)
    })
}
