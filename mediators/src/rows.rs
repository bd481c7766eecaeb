//! A response as rows under a header: its counts, its selected columns, or else what is known of each answer.

use std::borrow::Cow;
use std::io::{self, Write};

use coxml_sheets::Csv;

use crate::relaxation::{Answer, Response, Tally};

/// What parts the values of one cell.
const JOINT: &str = "; ";

/// A cell for each column.
pub type Row<'a> = Vec<Cow<'a, str>>;

/// Whether the user chose the columns.
pub fn has_columns(response: &Response) -> bool {
    response.tallies.is_some() || response.columns.iter().any(|column| column.is_selected)
}

/// What a sheet of the rows is called.
pub fn name(response: &Response) -> &'static str {
    if response.tallies.is_some() { "counts" } else { "answers" }
}

/// The names of the columns.
pub fn header(response: &Response) -> Vec<&str> {
    let columns = response.columns.iter();
    match &response.tallies {
        Some(_) => columns.map(|column| column.name.as_str()).chain(["count"]).collect(),
        None if has_columns(response) => {
            columns.filter(|column| column.is_selected).map(|column| &*column.name).collect()
        }
        None => vec!["source", "document", "path", "text", "distance", "score", "query"],
    }
}

/// One for each answer, or each count.
pub fn rows(response: &Response) -> impl Iterator<Item = Row<'_>> {
    response.answers.iter().map(of_answer).chain(response.tallies.iter().flatten().map(of_tally))
}

/// Writes the header and the rows.
pub fn write_csv(out: &mut impl Write, response: &Response, is_terminal: bool) -> io::Result<()> {
    let mut csv = Csv::new(out, is_terminal);
    csv.row(header(response))?;
    rows(response).try_for_each(|row| csv.row(row))?;
    csv.finish().map(drop)
}

fn of_answer(answer: &Answer) -> Row<'_> {
    let Answer { source, content, distance, witness, fields, .. } = answer;
    if !fields.is_empty() {
        return fields.iter().map(|values| values.join(JOINT).into()).collect();
    }
    let known = [source, &content.document, &content.path, &content.text].map(Cow::from);
    let ranking = [distance.to_string().into(), answer.rounded_score().to_string().into(), (&witness.query).into()];
    known.into_iter().chain(ranking).collect()
}

fn of_tally(Tally { value, count }: &Tally) -> Row<'_> {
    vec![value.as_deref().unwrap_or_default().into(), count.to_string().into()]
}
