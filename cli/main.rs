//! The `coxml` command.
//!
//! Results go to standard output and all else to standard error. The status is 0 with answers, 1 with none, and 2
//! on an error.

mod answering;
mod args;
mod asking;
mod cluster;
mod config;
mod delivery;
mod destination;
mod example;
mod explain;
mod files;
mod index;
mod knowledge;
mod learn;
mod marks;
mod messages;
mod outline;
mod output;
mod profile;
mod progress;
mod publish;
mod query;
mod search;
mod serve;
mod shred;
mod similar;
mod sources;
mod table;
mod urls;
mod wrapping;

use std::io;
use std::num::NonZero;
use std::process::ExitCode;

use crate::args::{Args, Command};

fn main() -> ExitCode {
    let outcome = match Args::read().command {
        Command::Query(args) => with_stack(|| query::run(&args)),
        Command::Similar(args) => with_stack(|| similar::run(&args)),
        Command::Table(args) => with_stack(|| table::run(&args)),
        Command::Publish(args) => with_stack(|| publish::run(&args)),
        Command::Profile(args) => with_stack(|| profile::run(&args)),
        Command::Explain(args) => with_stack(|| explain::run(&args)),
        Command::Outline(args) => with_stack(|| outline::run(&args)),
        Command::Search(args) => with_stack(|| search::run(&args)),
        Command::Index(args) => index::run(&args),
        Command::Shred(args) => shred::run(&args),
        Command::Verify { index } => index::verify(&index),
        Command::Xtah(command) => with_stack(|| knowledge::xtah::run(&command)),
        Command::Synonyms(command) => with_stack(|| knowledge::synonyms::run(&command)),
        Command::Hierarchy(command) => with_stack(|| knowledge::hierarchy::run(&command)),
        Command::Learn(args) => with_stack(|| learn::run(&args)),
        Command::Serve(args) => serve::run(*args),
        Command::Status(args) => cluster::status(args),
        Command::Health(args) => cluster::health(&args),
        Command::Forget(args) => cluster::forget(&args),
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

/// The main thread has whatever stack the system gives it, which may be too little for the deepest query.
fn with_stack<T: Send>(work: impl FnOnce() -> anyhow::Result<T> + Send) -> anyhow::Result<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(coxml_twig::STACK).spawn_scoped(scope, work)?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// Runs the asynchronous part of a command that ends by itself.
fn wait_for<T>(work: impl Future<Output = anyhow::Result<T>>) -> anyhow::Result<T> {
    let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .max_blocking_threads(cores)
        .thread_stack_size(coxml_twig::STACK)
        .build()?;
    let outcome = runtime.block_on(work);
    // A source that missed the deadline may still be waiting for its input.
    runtime.shutdown_background();
    outcome
}
