//! Text to a [`Query`], by recursive descent, so that each error can say what to write at its place.

mod advice;
mod clauses;
mod cursor;
mod operation;
mod path;
mod predicate;

use std::collections::BTreeMap;
use std::ops::Range;

use cursor::Cursor;
pub use operation::{NamedOperation, parse_operation};

use crate::{Guidance, Query, Twig};

/// The most steps, and the most levels of nesting, that a query may have unless a setting allows more.
pub const USUAL_STEPS: usize = 256;

/// The most that a setting can allow. Code recurses through queries, and [`STACK`] is sized for this.
pub const MAX_STEPS: usize = 1024;

/// How many tests and entries of clauses a query may have for each step that it may have.
const PARTS_A_STEP: usize = 16;

/// The bytes of stack that a thread needs to recurse through the deepest query, also in a build that is not optimised.
pub const STACK: usize = (32 << 10) * MAX_STEPS;

/// What the caller binds the names in a query to.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Bindings {
    /// The strings of each `$name`. They are never parsed.
    pub variables: BTreeMap<String, Vec<String>>,
    /// The namespace of each prefix.
    pub namespaces: BTreeMap<String, String>,
}

/// Why some text is not a query.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}; {advice}")]
pub struct SyntaxError {
    /// The bytes at fault.
    pub span: Range<usize>,
    /// What is wrong with them.
    pub message: String,
    /// What to write instead.
    pub advice: String,
}

impl SyntaxError {
    fn new(span: Range<usize>, message: impl Into<String>, advice: impl Into<String>) -> Self {
        Self { span, message: message.into(), advice: advice.into() }
    }
}

type Parsed<T> = Result<T, SyntaxError>;

struct Parser<'a> {
    cursor: Cursor<'a>,
    bindings: &'a Bindings,
    twig: Twig,
    nesting: usize,
    parts: usize,
    most_steps: usize,
}

impl Parser<'_> {
    /// Counts a test or an entry of a clause. Either may be copied for each branch or step, and needs no step itself.
    fn count_part(&mut self) -> Parsed<()> {
        let most = PARTS_A_STEP * self.most_steps;
        self.parts += 1;
        if self.parts > most {
            return Err(advice::too_large(most, "tests and entries of clauses", self.cursor.next_span()));
        }
        Ok(())
    }
}

/// Parses a twig of at most [`USUAL_STEPS`] steps, and its clauses.
pub fn parse(text: &str, bindings: &Bindings) -> Result<Query, SyntaxError> {
    parse_within(text, bindings, USUAL_STEPS)
}

/// Like [`parse`], with another limit. A limit above [`MAX_STEPS`] counts as that.
pub fn parse_within(text: &str, bindings: &Bindings, most_steps: usize) -> Result<Query, SyntaxError> {
    let most_steps = most_steps.min(MAX_STEPS);
    let twig = Twig { steps: Vec::new(), firsts: Vec::new() };
    let mut parser = Parser { cursor: Cursor::new(text), bindings, twig, nesting: 0, parts: 0, most_steps };
    loop {
        let first = parser.main_path()?;
        parser.twig.firsts.push(first);
        if !parser.cursor.eat("|") {
            break;
        }
    }
    let clauses = parser.clauses()?;
    Ok(Query { twig: parser.twig, clauses, guidance: Guidance::default() })
}
