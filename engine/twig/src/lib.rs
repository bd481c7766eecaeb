//! The query language: parses a query, prints a twig, and rewrites a twig by relaxations.
//!
//! What is printed parses again to a twig with the same answers. The crate knows nothing of data or of prices,
//! and offers no API outside coxml.

mod assemble;
mod branches;
mod clauses;
mod condition;
mod guidance;
mod parse;
mod print;
mod rewrite;
mod shape;
mod twig;

pub use clauses::{Clauses, Op, Operation, Substitute};
pub use condition::{Check, Comparison, Condition, Literal, Sign, Term};
pub use guidance::{Alias, Guidance, Kinship, Repricing, StandIns, Tendency};
pub use parse::{
    Bindings, MAX_STEPS, NamedOperation, STACK, SyntaxError, USUAL_STEPS, parse, parse_operation, parse_within,
};
pub use rewrite::{Edge, Edit, Fate};
pub use twig::{Axis, Expr, Hop, Name, Step, StepId, Twig};

/// A twig, and the clauses that steer its relaxation.
#[derive(Clone, Debug, PartialEq)]
pub struct Query {
    /// What is asked.
    pub twig: Twig,
    /// How it may be relaxed.
    pub clauses: Clauses,
    /// What a knowledge base adds to that.
    pub guidance: Guidance,
}

#[cfg(test)]
mod tests;
