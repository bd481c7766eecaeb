//! What an explanation holds.

use coxml_relax::{Diagnosis, Statement, Witness};

use crate::relaxation::Response;

/// What becomes of a query, and why.
#[derive(Clone, Debug)]
pub struct Explanation {
    /// Those that answered.
    pub sources: Vec<SourceExplanation>,
    /// The query's result, without answers or hints.
    pub outcome: Response,
}

/// What becomes of a query on one source.
#[derive(Clone, Debug)]
pub struct SourceExplanation {
    /// The name of the source.
    pub source: String,
    /// The twig as written.
    pub query: String,
    /// How many answers the query takes from the source.
    pub count: u64,
    /// How many of those match as written.
    pub exact: u64,
    /// If none does, why; then, if relaxing does not help either and for another reason, that reason.
    pub failures: Vec<Diagnosis>,
    /// What a database is asked for the twig as written.
    pub statements: Vec<Statement>,
    /// The relaxed twigs that add answers to those before them, by stage and distance.
    pub twigs: Vec<RelaxedTwig>,
    /// Whether there may be further ones.
    pub more: bool,
}

/// One way to relax a query.
#[derive(Clone, Debug)]
pub struct RelaxedTwig {
    /// The twig and its changes.
    pub witness: Witness,
    /// The first stage that permits it.
    pub stage: usize,
    /// About how many answers it has on its own.
    pub estimate: u64,
    /// Why the query does not take its answers, unless it does.
    pub refusal: Option<String>,
    /// If it does, what a database is asked for it.
    pub statements: Vec<Statement>,
}
