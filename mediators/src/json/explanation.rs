//! An explanation.

use coxml_relax::Diagnosis;
use serde::Serialize;
use utoipa::ToSchema;

use super::answers::Relaxation;
use crate::relaxation::{self, RelaxedTwig, SourceExplanation};

/// What becomes of a query, and why.
#[derive(Serialize, ToSchema)]
pub struct Explanation<'a> {
    sources: Vec<ExplainedSource<'a>>,
    count: u64,
    /// False if a file was skipped, a source is lost or a budget ran out.
    complete: bool,
    /// The sources that did not answer.
    #[serde(skip_serializing_if = "<[String]>::is_empty")]
    missing: &'a [String],
    warnings: Vec<&'a str>,
}

#[derive(Serialize, ToSchema)]
struct ExplainedSource<'a> {
    source: &'a str,
    query: &'a str,
    count: u64,
    exact: u64,
    failures: Vec<FailingStep<'a>>,
    statements: Vec<Statement<'a>>,
    twigs: Vec<WeighedTwig<'a>>,
    more: bool,
}

#[derive(Serialize, ToSchema)]
struct FailingStep<'a> {
    step: Option<usize>,
    cause: &'a str,
    nearest: Option<&'a str>,
}

#[derive(Serialize, ToSchema)]
struct WeighedTwig<'a> {
    query: &'a str,
    stage: usize,
    distance: f64,
    relaxations: Vec<Relaxation<'a>>,
    estimate: u64,
    taken: bool,
    reason: Option<&'a str>,
    statements: Vec<Statement<'a>>,
}

#[derive(Serialize, ToSchema)]
struct Statement<'a> {
    language: &'a str,
    text: &'a str,
    parameters: Vec<Parameter<'a>>,
}

#[derive(Serialize, ToSchema)]
struct Parameter<'a> {
    name: &'a str,
    value: &'a str,
}

impl<'a> From<&'a relaxation::Explanation> for Explanation<'a> {
    fn from(explanation: &'a relaxation::Explanation) -> Self {
        let outcome = &explanation.outcome;
        Self {
            sources: explanation.sources.iter().map(source).collect(),
            count: outcome.count,
            complete: outcome.gaps.is_empty(),
            missing: &outcome.missing,
            warnings: super::warnings(&outcome.gaps, &outcome.warnings),
        }
    }
}

fn source(source: &SourceExplanation) -> ExplainedSource<'_> {
    ExplainedSource {
        source: &source.source,
        query: &source.query,
        count: source.count,
        exact: source.exact,
        failures: source.failures.iter().map(failure).collect(),
        statements: source.statements.iter().map(statement).collect(),
        twigs: source.twigs.iter().map(twig).collect(),
        more: source.more,
    }
}

fn failure(Diagnosis { step, cause, nearest }: &Diagnosis) -> FailingStep<'_> {
    FailingStep { step: *step, cause, nearest: nearest.as_deref() }
}

fn twig(twig: &RelaxedTwig) -> WeighedTwig<'_> {
    WeighedTwig {
        query: &twig.witness.query,
        stage: twig.stage,
        distance: twig.witness.distance().to_f64(),
        relaxations: Relaxation::all(&twig.witness),
        estimate: twig.estimate,
        taken: twig.refusal.is_none(),
        reason: twig.refusal.as_deref(),
        statements: twig.statements.iter().map(statement).collect(),
    }
}

fn statement(coxml_relax::Statement { language, text, parameters }: &coxml_relax::Statement) -> Statement<'_> {
    let parameters = parameters.iter().map(|(name, value)| Parameter { name, value }).collect();
    Statement { language, text, parameters }
}
