//! Explanations as the protocol's messages.

use std::time::Duration;

use coxml_proto::answer::{read_witness, write_witness};
use coxml_proto::v1::source_explanation::Failure;
use coxml_proto::v1::{self, ExplainRequest, ExplainResponse, QueryRequest, QueryResponse};
use coxml_proto::{Parts, Read, required, statement};
use coxml_relax::Diagnosis;

use super::{Explanation, RelaxedTwig, SourceExplanation};
use crate::relaxation::{Request, wire};

/// Writes a request that has this long left.
pub(crate) fn write_request(request: &Request, timeout: Option<Duration>) -> ExplainRequest {
    let QueryRequest { query, limit, exact, vars, ns, sources, timeout, strict, costs, profile, .. } =
        wire::write_request(request, timeout);
    ExplainRequest { query, limit, exact, vars, ns, sources, timeout, strict, costs, profile }
}

pub(crate) fn read_request(request: ExplainRequest) -> Read<Request> {
    let ExplainRequest { query, limit, exact, vars, ns, sources, timeout, strict, costs, profile } = request;
    wire::read_request(QueryRequest {
        query,
        limit,
        exact,
        vars,
        ns,
        sources,
        timeout,
        strict,
        costs,
        profile,
        ..Default::default()
    })
}

pub(crate) fn write(Explanation { sources, outcome }: Explanation) -> Parts<ExplainResponse> {
    let failure = |Diagnosis { step, cause, nearest }| Failure { step: step.map(|step| step as u32), cause, nearest };
    let twig = |twig: RelaxedTwig| v1::RelaxedTwig {
        witness: Some(write_witness(&twig.witness)),
        stage: twig.stage as u32,
        estimate: twig.estimate,
        taken: twig.refusal.is_none(),
        reason: twig.refusal,
        statements: statement::write(twig.statements),
    };
    let source = |source: SourceExplanation| v1::SourceExplanation {
        source: source.source,
        query: source.query,
        count: source.count,
        exact: source.exact,
        failures: source.failures.into_iter().map(failure).collect(),
        statements: statement::write(source.statements),
        twigs: source.twigs.into_iter().map(twig).collect(),
        more: source.more,
    };
    let mut parts = Parts::<ExplainResponse>::default();
    parts.add(|part| &mut part.sources, sources.into_iter().map(source));
    parts.last.outcome = wire::write_response(outcome).last.outcome;
    parts
}

pub(crate) fn read(mut parts: Vec<ExplainResponse>) -> Read<Explanation> {
    let outcome = parts.last_mut().and_then(|last| last.outcome.take());
    let failure = |Failure { step, cause, nearest }| Diagnosis { step: step.map(|step| step as usize), cause, nearest };
    let twig = |twig: v1::RelaxedTwig| {
        Ok(RelaxedTwig {
            witness: read_witness(required(twig.witness)?)?,
            stage: twig.stage as usize,
            estimate: twig.estimate,
            refusal: (!twig.taken).then(|| twig.reason.unwrap_or_default()),
            statements: statement::read(twig.statements),
        })
    };
    let source = |source: v1::SourceExplanation| {
        Ok(SourceExplanation {
            source: source.source,
            query: source.query,
            count: source.count,
            exact: source.exact,
            failures: source.failures.into_iter().map(failure).collect(),
            statements: statement::read(source.statements),
            twigs: source.twigs.into_iter().map(twig).collect::<Read<_>>()?,
            more: source.more,
        })
    };
    Ok(Explanation {
        sources: parts.into_iter().flat_map(|part| part.sources).map(source).collect::<Read<_>>()?,
        outcome: wire::read_response(vec![QueryResponse { outcome, ..Default::default() }])?,
    })
}
