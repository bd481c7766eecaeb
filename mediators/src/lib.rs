//! The mediators that answer a query (Chu and Liu, §9). `docs/architecture.md` draws its way through them.
//!
//! Each mediator is one trait, which its own service and its gRPC client both implement, and it knows the others only
//! by theirs. So [`local`] and a cluster of [`server`]s run the same code. All that depends on more than one source is
//! decided in the relaxation mediator. The crate knows nothing of the terminal, and offers no API outside coxml.

mod error;
pub mod gateway;
mod gather;
pub mod json;
pub mod knowledge;
pub mod learning;
mod parser;
pub mod relaxation;
pub mod rows;
pub mod server;
mod source;
mod xtah;

use std::sync::Arc;
use std::time::Duration;

use coxml_knowledge::Folder;

pub use crate::error::Error;
pub use crate::source::Source;

/// Every mediator in this process, with no socket.
pub fn local(sources: Vec<Source>) -> impl relaxation::Relaxation {
    local_within(sources, coxml_twig::USUAL_STEPS, None)
}

/// Like [`local`], with another limit on the steps of a query, and the knowledge base of a state folder.
pub fn local_within(sources: Vec<Source>, max_steps: usize, state: Option<Folder>) -> impl relaxation::Relaxation {
    relaxation::Service::local(Arc::new(source::Service::new(sources)), max_steps, state)
}

/// Reads a time as flags, settings and requests spell it. The error says what to write.
pub fn parse_duration(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse::<jiff::SignedDuration>().ok().and_then(|duration| duration.try_into().ok());
    duration.ok_or("write a number and its unit, as in 500ms, 30s or 2m")
}

#[cfg(test)]
mod tests;
