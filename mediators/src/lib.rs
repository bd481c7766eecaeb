//! The mediators that answer a query (Chu and Liu, §9). `docs/architecture.md` draws its way through them.
//!
//! Each mediator is one trait, and knows the others only by theirs. All that depends on more than one source is
//! decided in the relaxation mediator. The crate knows nothing of the terminal, and offers no API outside coxml.

pub mod parser;
pub mod relaxation;
pub mod source;
pub mod xtah;

use std::sync::Arc;

use coxml_wrappers::Wrapper;

/// Every mediator in this process, over some named sources.
pub fn local(sources: Vec<(String, Box<dyn Wrapper>)>) -> impl relaxation::Relaxation {
    relaxation::Service::new(
        Arc::new(parser::Service),
        Arc::new(source::Service::new(sources)),
        Arc::new(xtah::Service),
    )
}
