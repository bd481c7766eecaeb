//! Results as JSON and JSON Lines, the same from the command line and from the gateway.

use std::io::{self, Write};
use std::num::NonZeroU64;

use coxml_relax::Relaxation;
use coxml_text::PrintableJson;
use serde::{Serialize, Serializer};

use crate::relaxation::{Alternative, Answer, Column, Hint, Origin, Response, Snippet, Tally};

#[derive(Serialize)]
struct JsonResponse<'a> {
    answers: Vec<JsonAnswer<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    counts: Option<Vec<JsonTally<'a>>>,
    count: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    folded: Option<NonZeroU64>,
    relaxed: bool,
    complete: bool,
    #[serde(skip_serializing_if = "<[String]>::is_empty")]
    missing: &'a [String],
    warnings: Vec<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    hints: Vec<JsonHint<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    alternatives: Vec<JsonAlternative<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    columns: Vec<JsonColumn<'a>>,
}

#[derive(Serialize)]
struct JsonTally<'a> {
    value: Option<&'a str>,
    count: u64,
}

#[derive(Serialize)]
struct JsonColumn<'a> {
    name: &'a str,
    selected: bool,
    origins: Vec<JsonOrigin<'a>>,
}

#[derive(Serialize)]
struct JsonOrigin<'a> {
    source: &'a str,
    label: &'a str,
    path: Option<&'a str>,
    guessed: bool,
    filled: u64,
    of: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    runner_up: Option<&'a str>,
}

/// An object whose keys keep the order of the columns.
struct JsonFields<'a>(&'a [Column], &'a [Vec<String>]);

impl Serialize for JsonFields<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|column| &column.name).zip(self.1))
    }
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
    #[serde(skip_serializing_if = "Option::is_none")]
    fields: Option<JsonFields<'a>>,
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
        answers: response.answers.iter().map(|one| answer(one, &response.columns)).collect(),
        counts: response.tallies.as_ref().map(|tallies| tallies.iter().map(tally).collect()),
        columns: response.columns.iter().map(column).collect(),
        count: response.count,
        folded: NonZeroU64::new(response.folded),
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

/// Writes each answer, or each count, on a line.
pub fn write_lines(out: &mut impl Write, response: &Response) -> io::Result<()> {
    response.answers.iter().try_for_each(|one| write_line(out, &answer(one, &response.columns)))?;
    response.tallies.iter().flatten().try_for_each(|one| write_line(out, &tally(one)))
}

fn write_line(out: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(PrintableJson(&mut *out), value)?;
    writeln!(out)
}

fn tally(Tally { value, count }: &Tally) -> JsonTally<'_> {
    JsonTally { value: value.as_deref(), count: *count }
}

fn column(Column { name, is_selected, origins }: &Column) -> JsonColumn<'_> {
    JsonColumn { name, selected: *is_selected, origins: origins.iter().map(origin).collect() }
}

fn origin(origin: &Origin) -> JsonOrigin<'_> {
    JsonOrigin {
        source: &origin.source,
        label: &origin.label,
        path: origin.path.as_deref(),
        guessed: origin.is_guess,
        filled: origin.filled,
        of: origin.of,
        runner_up: origin.runner_up.as_deref(),
    }
}

fn answer<'a>(answer: &'a Answer, columns: &'a [Column]) -> JsonAnswer<'a> {
    JsonAnswer {
        source: &answer.source,
        document: &answer.content.document,
        path: &answer.content.path,
        text: &answer.content.text,
        fields: (!answer.fields.is_empty()).then_some(JsonFields(columns, &answer.fields)),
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
