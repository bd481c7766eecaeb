//! `coxml hierarchy cluster`. It gets values and their records by exact queries, so any source or server will do.

use std::collections::HashMap;
use std::process::ExitCode;

use anyhow::{Result, bail, ensure};
use coxml_knowledge::{Hierarchy, Record};
use coxml_mediators::relaxation::{Answer, Relaxation, Request};
use coxml_twig::{Bindings, Clauses, Twig};

use super::{Place, print};
use crate::args::ClusterArgs;
use crate::asking::ask;
use crate::messages;
use crate::output::knowledge::write_hierarchy;

pub(super) fn run(args: &ClusterArgs) -> Result<ExitCode> {
    let query = coxml_twig::parse(&args.field, &Bindings::default())?;
    ensure!(query.clauses == Clauses::default(), "a field is named exactly, so it takes no clauses");
    let label = label(&query.twig)?;
    let mut hierarchy = ask(&args.asking, async |mediator| cluster(mediator, &query.twig, args).await)??;
    if hierarchy.is_empty() {
        let nothing = "the field has fewer than two values; `coxml query` finds how it is written in the data";
        return print(Some(nothing), |out| write_hierarchy(out, args.format, &hierarchy));
    }
    hierarchy.set_fields(&[label])?;
    // It is stored before it is printed, as a reader that closes the pipe ends the command.
    if let Some(name) = &args.store {
        Place::of_asking(&args.asking)?.update(|base| base.add_hierarchy(name, hierarchy.clone()))?;
    }
    print(None, |out| write_hierarchy(out, args.format, &hierarchy))
}

fn label(twig: &Twig) -> Result<&str> {
    let targets: Vec<_> = twig.steps().into_iter().map(|step| &twig[step]).filter(|step| step.is_target()).collect();
    match (&targets[..], targets.first().and_then(|target| target.name.local.as_deref())) {
        ([target], Some(label)) if !target.own_text => Ok(label),
        _ => bail!("write one path that ends in the field's name, as in //car/make"),
    }
}

async fn cluster(mediator: &dyn Relaxation, field: &Twig, args: &ClusterArgs) -> Result<Hierarchy> {
    let answers = async |query: String| -> Result<Vec<Answer>> {
        let (sources, strict, timeout) = (args.asking.chosen.clone(), args.asking.reading.strict, args.asking.timeout);
        let request = Request { query, exact: true, sources, strict, timeout, ..Request::default() };
        let response = mediator.query(&request).await?;
        messages::warnings(response.gaps);
        Ok(response.answers.into_iter().filter(|answer| !answer.content.text.is_empty()).collect())
    };
    let values = answers(field.to_string()).await?;
    if let Some(hierarchy) = Hierarchy::of_numbers(values.iter().map(|value| value.content.text.as_str())) {
        return Ok(hierarchy?);
    }

    let (siblings, own) = (answers(format!("{field}/../* | {field}/../@*")).await?, label(field)?);
    let mut others = HashMap::<_, Vec<(String, String)>>::new();
    for (sibling, (record, label)) in siblings.iter().map(|sibling| (sibling, place(sibling))) {
        if label.trim_start_matches('@') != own {
            others.entry(record).or_default().push((label.to_owned(), sibling.content.text.clone()));
        }
    }
    let fields = |value| others.get(&place(value).0).map_or(&[][..], Vec::as_slice);
    let records: Vec<Record<'_>> = values.iter().map(|value| (value.content.text.as_str(), fields(value))).collect();
    Ok(Hierarchy::of_categories(&records)?)
}

/// The record that a node lies in, and its label.
fn place(Answer { source, content, .. }: &Answer) -> ([&str; 3], &str) {
    let (parent, step) = content.path.rsplit_once('/').unwrap_or_default();
    ([source, &content.document, parent], step.split('[').next().unwrap_or(step))
}
