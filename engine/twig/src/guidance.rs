//! What a knowledge base says of one query. It travels with the query, so nothing downstream needs the base.
//!
//! What the base forbids is in the clauses, as `never` and `reject`. Prices are in thousandths.

use crate::{Operation, StepId};

/// The part of a knowledge base that bears on a query.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Guidance {
    /// The operations that have another price.
    pub prices: Vec<(Operation, Repricing)>,
    /// What a profile makes of single places.
    pub tendencies: Vec<Tendency>,
    /// The labels that a step may take at a set price. Of two entries for one label, the first holds.
    pub labels: Vec<Alias>,
    /// The values that may stand in for a literal.
    pub values: Vec<StandIns>,
}

/// Another price for an operation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Repricing {
    /// This one, wherever it applies.
    To(u32),
    /// So many times the usual.
    Times(f64),
}

/// A factor on an operation, where it leads to one place.
#[derive(Clone, Debug, PartialEq)]
pub struct Tendency {
    /// The operation.
    pub operation: Operation,
    /// What a witness says took the step's place, in small letters and digits only.
    pub to: String,
    /// How many times the usual it costs.
    pub factor: f64,
}

/// A label that a step may take, in any case and with any separators.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Alias {
    /// The step.
    pub step: StepId,
    /// A local name, after `@` for an attribute.
    pub label: String,
    /// The price of that `rel`.
    pub price: u32,
}

/// How some values are related to a literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kinship {
    /// The literal names a group, and they belong to it.
    Member,
    /// They share a group with it.
    Neighbour,
    /// An edit of an XTAH names them.
    Added,
}

/// Values that meet one `=` of a step, all at one price.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StandIns {
    /// The step.
    pub step: StepId,
    /// The literal of its `=`, as written.
    pub literal: String,
    /// What they are to it.
    pub kinship: Kinship,
    /// The price of that `val`.
    pub price: u32,
    /// The local names of the only fields in which they count; any, if there are none.
    pub fields: Vec<String>,
    /// Single values.
    pub values: Vec<String>,
    /// Ranges of numbers, each with both of its ends.
    pub ranges: Vec<(String, String)>,
}
