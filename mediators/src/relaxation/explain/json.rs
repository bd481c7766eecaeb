//! An explanation as JSON, the same from the command line and from the gateway.

use std::io::{self, Write};

use coxml_relax::{Diagnosis, Statement};
use coxml_text::PrintableJson;
use serde::Serialize;

use super::{Explanation, RelaxedTwig, SourceExplanation};
use crate::json::{JsonRelaxation, relaxation};

#[derive(Serialize)]
struct JsonExplanation<'a> {
    sources: Vec<JsonSource<'a>>,
    count: u64,
    complete: bool,
    #[serde(skip_serializing_if = "<[String]>::is_empty")]
    missing: &'a [String],
    warnings: Vec<&'a str>,
}

#[derive(Serialize)]
struct JsonSource<'a> {
    source: &'a str,
    query: &'a str,
    count: u64,
    exact: u64,
    failures: Vec<JsonFailure<'a>>,
    statements: Vec<JsonStatement<'a>>,
    twigs: Vec<JsonTwig<'a>>,
    more: bool,
}

#[derive(Serialize)]
struct JsonFailure<'a> {
    step: Option<usize>,
    cause: &'a str,
    nearest: Option<&'a str>,
}

#[derive(Serialize)]
struct JsonTwig<'a> {
    query: &'a str,
    stage: usize,
    distance: f64,
    relaxations: Vec<JsonRelaxation<'a>>,
    estimate: u64,
    taken: bool,
    reason: Option<&'a str>,
    statements: Vec<JsonStatement<'a>>,
}

#[derive(Serialize)]
struct JsonStatement<'a> {
    language: &'a str,
    text: &'a str,
    parameters: Vec<JsonParameter<'a>>,
}

#[derive(Serialize)]
struct JsonParameter<'a> {
    name: &'a str,
    value: &'a str,
}

impl Explanation {
    /// Writes one object, on one line unless it is `pretty`.
    pub fn write_json(&self, out: &mut impl Write, pretty: bool) -> io::Result<()> {
        let outcome = &self.outcome;
        let json = JsonExplanation {
            sources: self.sources.iter().map(source).collect(),
            count: outcome.count,
            complete: outcome.gaps.is_empty(),
            missing: &outcome.missing,
            warnings: outcome.gaps.iter().chain(&outcome.warnings).map(String::as_str).collect(),
        };
        let writer = PrintableJson(&mut *out);
        if pretty { serde_json::to_writer_pretty(writer, &json) } else { serde_json::to_writer(writer, &json) }?;
        writeln!(out)
    }
}

fn source(source: &SourceExplanation) -> JsonSource<'_> {
    JsonSource {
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

fn failure(Diagnosis { step, cause, nearest }: &Diagnosis) -> JsonFailure<'_> {
    JsonFailure { step: *step, cause, nearest: nearest.as_deref() }
}

fn twig(twig: &RelaxedTwig) -> JsonTwig<'_> {
    JsonTwig {
        query: &twig.witness.query,
        stage: twig.stage,
        distance: twig.witness.distance().to_f64(),
        relaxations: twig.witness.relaxations.iter().map(relaxation).collect(),
        estimate: twig.estimate,
        taken: twig.refusal.is_none(),
        reason: twig.refusal.as_deref(),
        statements: twig.statements.iter().map(statement).collect(),
    }
}

fn statement(Statement { language, text, parameters }: &Statement) -> JsonStatement<'_> {
    let parameters = parameters.iter().map(|(name, value)| JsonParameter { name, value }).collect();
    JsonStatement { language, text, parameters }
}
