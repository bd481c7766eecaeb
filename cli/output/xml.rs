//! XML: each answer's own markup, under one root.

use std::io::{self, Write};

use coxml_mediators::relaxation::{Answer, Column, Response, Tally};
use coxml_text::{escape_xml, printable_markup};

pub(super) fn write(out: &mut impl Write, response: &Response) -> io::Result<()> {
    let (count, relaxed, complete) = (response.count, response.is_relaxed(), response.gaps.is_empty());
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<answers count="{count}" relaxed="{relaxed}" complete="{complete}">"#)?;
    for warning in response.gaps.iter().chain(&response.warnings) {
        writeln!(out, "  <warning>{}</warning>", escape_xml(warning, false))?;
    }
    response.answers.iter().try_for_each(|answer| write_answer(out, answer, &response.columns))?;
    for Tally { value, count } in response.tallies.iter().flatten() {
        let value = value.as_ref().map(|value| format!(r#" value="{}""#, escape_xml(value, true))).unwrap_or_default();
        writeln!(out, r#"  <tally{value} count="{count}"/>"#)?;
    }
    writeln!(out, "</answers>")
}

fn write_answer(out: &mut impl Write, answer: &Answer, columns: &[Column]) -> io::Result<()> {
    let (Answer { source, content, distance, witness, .. }, score) = (answer, answer.rounded_score());
    let [source, document, path, query] =
        [source, &content.document, &content.path, &witness.query].map(|text| escape_xml(text, true));
    let place = format!(r#"source="{source}" document="{document}" path="{path}""#);
    writeln!(out, r#"  <answer {place} distance="{distance}" score="{score}" query="{query}">"#)?;
    for relaxation in &witness.relaxations {
        let (op, step, cost) = (relaxation.op.name(), relaxation.step, relaxation.cost);
        let label = escape_xml(&relaxation.label, true);
        let to = relaxation.to.as_ref().map(|to| format!(r#" to="{}""#, escape_xml(to, true))).unwrap_or_default();
        writeln!(out, r#"    <relaxation op="{op}" step="{step}" label="{label}"{to} cost="{cost}"/>"#)?;
    }
    for (Column { name, .. }, values) in columns.iter().zip(&answer.fields) {
        let name = escape_xml(name, true);
        values
            .iter()
            .try_for_each(|value| writeln!(out, r#"    <field name="{name}">{}</field>"#, escape_xml(value, false)))?;
    }
    // Another server may have written the markup, with no terminal in mind.
    writeln!(out, "    <content>{}</content>", printable_markup(content.xml.as_deref().unwrap_or_default()))?;
    writeln!(out, "  </answer>")
}
