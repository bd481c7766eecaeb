//! Results as JSON and JSON Lines, the same from the command line and from the gateway.

use std::io::{self, Write};

use coxml_relax::Relaxation;
use coxml_text::PrintableJson;
use serde::Serialize;

use crate::relaxation::{Alternative, Answer, Hint, Response, Snippet};

#[derive(Serialize)]
struct JsonResponse<'a> {
    answers: Vec<JsonAnswer<'a>>,
    count: u64,
    relaxed: bool,
    complete: bool,
    #[serde(skip_serializing_if = "<[String]>::is_empty")]
    missing: &'a [String],
    warnings: Vec<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    hints: Vec<JsonHint<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    alternatives: Vec<JsonAlternative<'a>>,
}

#[derive(Serialize)]
struct JsonAlternative<'a> {
    source: &'a str,
    query: &'a str,
    distance: f64,
    relaxations: Vec<JsonRelaxation<'a>>,
    sample: JsonSample<'a>,
}

#[derive(Serialize)]
struct JsonSample<'a> {
    document: &'a str,
    path: &'a str,
    text: &'a str,
}

#[derive(Serialize)]
struct JsonAnswer<'a> {
    source: &'a str,
    document: &'a str,
    path: &'a str,
    text: &'a str,
    distance: f64,
    score: f64,
    relaxations: Vec<JsonRelaxation<'a>>,
    query: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    snippet: Option<JsonSnippet<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    xml: Option<&'a str>,
}

#[derive(Serialize)]
pub(crate) struct JsonRelaxation<'a> {
    op: &'static str,
    step: usize,
    label: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    to: Option<&'a str>,
    cost: f64,
}

#[derive(Serialize)]
struct JsonSnippet<'a> {
    text: &'a str,
    /// In characters, not bytes.
    matches: Vec<[usize; 2]>,
}

#[derive(Serialize)]
struct JsonHint<'a> {
    source: &'a str,
    step: Option<usize>,
    cause: &'a str,
    nearest: Option<&'a str>,
    did_you_mean: Option<&'a str>,
}

/// Writes one object, on one line unless it is `pretty`.
pub fn write(out: &mut impl Write, response: &Response, pretty: bool) -> io::Result<()> {
    let json = JsonResponse {
        answers: response.answers.iter().map(answer).collect(),
        count: response.count,
        relaxed: response.is_relaxed(),
        complete: response.gaps.is_empty(),
        missing: &response.missing,
        warnings: response.gaps.iter().chain(&response.warnings).map(String::as_str).collect(),
        hints: response.hints.iter().map(hint).collect(),
        alternatives: response.alternatives.iter().map(alternative).collect(),
    };
    let writer = PrintableJson(&mut *out);
    if pretty { serde_json::to_writer_pretty(writer, &json) } else { serde_json::to_writer(writer, &json) }?;
    writeln!(out)
}

/// Writes each answer on a line.
pub fn write_lines(out: &mut impl Write, response: &Response) -> io::Result<()> {
    response.answers.iter().map(answer).try_for_each(|answer| {
        serde_json::to_writer(PrintableJson(&mut *out), &answer)?;
        writeln!(out)
    })
}

fn answer(answer: &Answer) -> JsonAnswer<'_> {
    JsonAnswer {
        source: &answer.source,
        document: &answer.content.document,
        path: &answer.content.path,
        text: &answer.content.text,
        distance: answer.distance.to_f64(),
        score: answer.rounded_score(),
        relaxations: answer.witness.relaxations.iter().map(relaxation).collect(),
        query: &answer.witness.query,
        snippet: answer.snippet.as_ref().map(snippet),
        xml: answer.content.xml.as_deref(),
    }
}

fn alternative(Alternative { source, witness, sample }: &Alternative) -> JsonAlternative<'_> {
    JsonAlternative {
        source,
        query: &witness.query,
        distance: witness.distance().to_f64(),
        relaxations: witness.relaxations.iter().map(relaxation).collect(),
        sample: JsonSample { document: &sample.document, path: &sample.path, text: &sample.text },
    }
}

pub(crate) fn relaxation(Relaxation { op, step, label, to, cost, .. }: &Relaxation) -> JsonRelaxation<'_> {
    JsonRelaxation { op: op.name(), step: *step, label, to: to.as_deref(), cost: cost.to_f64() }
}

fn snippet(Snippet { text, matches }: &Snippet) -> JsonSnippet<'_> {
    let characters = |byte: usize| text[..byte].chars().count();
    JsonSnippet {
        text,
        matches: matches.iter().map(|found| [characters(found.start), characters(found.end)]).collect(),
    }
}

fn hint(Hint { source, diagnosis, suggestion }: &Hint) -> JsonHint<'_> {
    let did_you_mean = suggestion.as_ref().map(|witness| witness.query.as_str());
    JsonHint {
        source,
        step: diagnosis.step,
        cause: &diagnosis.cause,
        nearest: diagnosis.nearest.as_deref(),
        did_you_mean,
    }
}
