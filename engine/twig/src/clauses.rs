//! The clauses that steer a relaxation.

use crate::StepId;

/// A kind of relaxation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Op {
    /// The step matches another label.
    Rel,
    /// The `/` above the step becomes `//`.
    Gen,
    /// The step goes.
    Del,
    /// The step's condition widens.
    Val,
    /// The step's conditions are lost.
    Drop,
    /// The step matches an ancestor, or a node on another branch of one.
    Up,
    /// The step matches an element that an attribute refers to.
    Ref,
    /// The step is its parent's own text.
    Own,
    /// The step hangs from its grandparent.
    Promote,
    /// A `<<` on the step need not hold.
    Swap,
}

impl Op {
    /// Every kind.
    pub const ALL: [Self; 10] = [
        Self::Rel,
        Self::Gen,
        Self::Del,
        Self::Val,
        Self::Drop,
        Self::Up,
        Self::Ref,
        Self::Own,
        Self::Promote,
        Self::Swap,
    ];

    /// As clauses and results spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rel => "rel",
            Self::Gen => "gen",
            Self::Del => "del",
            Self::Val => "val",
            Self::Drop => "drop",
            Self::Up => "up",
            Self::Ref => "ref",
            Self::Own => "own",
            Self::Promote => "promote",
            Self::Swap => "swap",
        }
    }
}

/// A kind of relaxation on one step.
pub type Operation = (Op, StepId);

/// What `prefer` and `reject` list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Substitute {
    /// A local name, after `@` for an attribute.
    Label(String),
    /// A value.
    Value(String),
}

/// The clauses of a query, with their labels resolved to steps.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Clauses {
    /// `never`
    pub never: Vec<Operation>,
    /// `keep`
    pub keep: Vec<StepId>,
    /// `use`
    pub only: Option<Vec<Op>>,
    /// `prefer`, in the order of preference.
    pub prefer: Vec<(StepId, Substitute)>,
    /// `reject`
    pub reject: Vec<(StepId, Substitute)>,
    /// What each stage adds: the entries of `order`, then `relax`.
    pub stages: Vec<Vec<Operation>>,
    /// `weigh`
    pub weigh: Vec<(StepId, f64)>,
    /// `at least`
    pub at_least: Option<u64>,
    /// `within`
    pub within: Option<f64>,
}

impl Clauses {
    /// Whether a clause says when to stop relaxing.
    pub fn has_stop(&self) -> bool {
        self.at_least.is_some() || self.within.is_some()
    }

    /// Whether `use`, `order` or `relax` names this operation.
    pub fn asks_for(&self, operation: Operation) -> bool {
        self.only.iter().flatten().any(|&op| op == operation.0) || self.stages.iter().flatten().any(|&o| o == operation)
    }

    /// How many times as much the operations on a step cost.
    pub fn weight(&self, step: StepId) -> f64 {
        self.weigh.iter().filter(|(weighed, _)| *weighed == step).map(|(_, factor)| factor).product()
    }
}

impl Substitute {
    /// The labels that a `prefer` or `reject` list holds for a step.
    pub fn labels(list: &[(StepId, Self)], step: StepId) -> impl Iterator<Item = &str> {
        list.iter().filter_map(move |entry| match entry {
            (listed, Self::Label(label)) if *listed == step => Some(label.as_str()),
            _ => None,
        })
    }

    /// The values that a `prefer` or `reject` list holds for a step.
    pub fn values(list: &[(StepId, Self)], step: StepId) -> impl Iterator<Item = &str> {
        list.iter().filter_map(move |entry| match entry {
            (listed, Self::Value(value)) if *listed == step => Some(value.as_str()),
            _ => None,
        })
    }
}
