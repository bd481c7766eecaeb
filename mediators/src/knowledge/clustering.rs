//! Clusters the values of a field. They and their records come by exact queries, so any source or server will do.

use std::collections::HashMap;

use coxml_knowledge::{Hierarchy, Record};

use crate::Error;
use crate::relaxation::{Answer, Relaxation, Request};

/// A field, and whom to ask about it.
pub struct Field<'a> {
    /// Who answers.
    pub mediator: &'a dyn Relaxation,
    /// Its query is the field's path. If it has a limit, more answers than that are an error.
    pub request: Request,
    /// The field's local name.
    pub label: &'a str,
}

impl Field<'_> {
    /// Its hierarchy, and what may have cost it values. Numbers are clustered by DISC, and all else by ICE.
    pub async fn cluster(&self) -> Result<(Hierarchy, Vec<String>), Error> {
        let (values, gaps) = self.answers(self.request.query.clone()).await?;
        let mut hierarchy = match Hierarchy::of_numbers(values.iter().map(|value| value.content.text.as_str())) {
            Some(hierarchy) => hierarchy?,
            None => self.categories(&values).await?,
        };
        hierarchy.set_fields(&[self.label])?;
        Ok((hierarchy, gaps))
    }

    /// The answers that have text, and the gaps.
    pub(super) async fn answers(&self, query: String) -> Result<(Vec<Answer>, Vec<String>), Error> {
        let mut response = self.mediator.query(&Request { query, exact: true, ..self.request.clone() }).await?;
        if response.count > response.answers.len() as u64 {
            return Err(Error::TooMany(format!("its records have more than {} fields", response.answers.len())));
        }
        response.answers.retain(|answer| !answer.content.text.is_empty());
        Ok((response.answers, response.gaps))
    }

    pub(super) async fn categories(&self, values: &[Answer]) -> Result<Hierarchy, Error> {
        let (path, mut others) = (&self.request.query, HashMap::<_, Vec<(String, String)>>::new());
        let (siblings, _) = self.answers(format!("{path}/../* | {path}/../@*")).await?;
        for (sibling, (record, label)) in siblings.iter().map(|sibling| (sibling, place(sibling))) {
            if label.trim_start_matches('@') != self.label {
                others.entry(record).or_default().push((label.to_owned(), sibling.content.text.clone()));
            }
        }
        let fields = |value| others.get(&place(value).0).map_or(&[][..], Vec::as_slice);
        let records: Vec<Record<'_>> =
            values.iter().map(|value| (value.content.text.as_str(), fields(value))).collect();
        Ok(Hierarchy::of_categories(&records)?)
    }
}

/// The record that a node lies in, and its label.
fn place(Answer { source, content, .. }: &Answer) -> ([&str; 3], &str) {
    let (parent, step) = content.path.rsplit_once('/').unwrap_or_default();
    ([source, &content.document, parent], step.split('[').next().unwrap_or(step))
}
