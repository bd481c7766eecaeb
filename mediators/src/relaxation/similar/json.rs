//! The nearest records as JSON and JSON Lines, the same from the command line and from the gateway.

use std::io::{self, Write};

use coxml_similar::{Difference, Field};
use coxml_text::PrintableJson;
use serde::Serialize;

use super::{Answer, Response};

#[derive(Serialize)]
struct JsonResponse<'a> {
    answers: Vec<JsonAnswer<'a>>,
    records: u64,
    compared: u64,
    complete: bool,
    #[serde(skip_serializing_if = "<[String]>::is_empty")]
    missing: &'a [String],
    warnings: Vec<&'a str>,
}

#[derive(Serialize)]
struct JsonAnswer<'a> {
    source: &'a str,
    document: &'a str,
    path: &'a str,
    text: &'a str,
    distance: f64,
    differences: Vec<JsonDifference<'a>>,
    difference_count: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    xml: Option<&'a str>,
}

#[derive(Serialize)]
struct JsonDifference<'a> {
    example: Option<JsonField<'a>>,
    record: Option<JsonField<'a>>,
}

#[derive(Serialize)]
struct JsonField<'a> {
    path: &'a str,
    text: &'a str,
}

/// Writes one object, on one line unless it is `pretty`.
pub fn write(out: &mut impl Write, response: &Response, pretty: bool) -> io::Result<()> {
    let json = JsonResponse {
        answers: response.answers.iter().map(answer).collect(),
        records: response.records,
        compared: response.compared,
        complete: response.gaps.is_empty(),
        missing: &response.missing,
        warnings: response.gaps.iter().chain(&response.warnings).map(String::as_str).collect(),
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

fn answer(Answer { source, content, distance, differences }: &Answer) -> JsonAnswer<'_> {
    JsonAnswer {
        source,
        document: &content.document,
        path: &content.path,
        text: &content.text,
        distance: distance.to_f64(),
        differences: differences.listed.iter().map(difference).collect(),
        difference_count: differences.count,
        xml: content.xml.as_deref(),
    }
}

fn difference(Difference { example, record }: &Difference) -> JsonDifference<'_> {
    let [example, record] =
        [example, record].map(|side| side.as_ref().map(|Field { path, text }| JsonField { path, text }));
    JsonDifference { example, record }
}
