//! The mediators that answer a query (Chu and Liu, §9).
//!
//! ```text
//! caller -> relaxation -> parser    Parse     text to a query
//!                      -> source    Describe  the path summary; where the query's literals and terms occur
//!                      -> xtah      Plan      the permitted operations, priced for each source
//!                      -> source    Survey    the relaxed twigs that match, and how they overlap
//!                      -> source    Search    ranked addresses, under the twigs that the stop rule accepts
//!                      -> source    Fetch     text and XML of the winners only
//! ```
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
