//! Finds the neighbours of a category that no stored hierarchy has.
//!
//! That reads all of the field's records, and leads to other things than were asked for. So a query must both name the
//! `val` and say when to stop.

use std::collections::BTreeSet;
use std::time::Instant;

use coxml_knowledge::Hierarchy;
use coxml_relax::{Budget, Costs};
use coxml_text::{Date, Number, fold, normalize};
use coxml_twig::{Kinship, Op, Query, StandIns, StepId};

use super::Field;
use crate::Error;
use crate::relaxation::{Relaxation, Request};

/// The most fields of records that are read for one step.
const MOST_FIELDS: usize = 100_000;

/// Adds the neighbours to a query. Gives a warning for each field that is too large, or could not be read.
pub(crate) async fn infer(
    mediator: &dyn Relaxation,
    request: &Request,
    query: &mut Query,
    budget: &Budget,
) -> Vec<String> {
    let mut warnings = Vec::new();
    if !query.clauses.has_stop() || request.costs == Costs::Uniform {
        return warnings;
    }
    for step in query.twig.steps() {
        let (literals, Some(label)) = (unplaced(query, step), query.twig[step].name.local.as_deref()) else { continue };
        let Some(path) = query.twig.path_to(step).filter(|_| !literals.is_empty()) else { continue };
        let request = Request {
            query: path.clone(),
            bindings: request.bindings.clone(),
            sources: request.sources.clone(),
            limit: Some(MOST_FIELDS),
            timeout: budget.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now())),
            ..Request::default()
        };
        match categories(&Field { mediator, request, label }, &literals).await {
            Ok(hierarchy) => {
                let near = literals.iter().flat_map(|literal| hierarchy.neighbours(step, literal));
                query.guidance.values.extend(near.map(|near| StandIns { fields: vec![label.to_owned()], ..near }));
            }
            // The values are no categories, or nothing tells which are alike.
            Err(Error::Invalid(_)) => {}
            Err(cause) => warnings.push(format!("{path} was not clustered, as {cause}; see `coxml hierarchy cluster`")),
        }
    }
    warnings
}

/// The literals of a step whose `val` is asked for, less numbers, dates and those that have neighbours.
fn unplaced(Query { twig, clauses, guidance }: &Query, step: StepId) -> Vec<String> {
    let is_placed = |literal: &str| {
        guidance
            .values
            .iter()
            .any(|some| some.step == step && some.literal == literal && some.kinship != Kinship::Added)
    };
    let is_category = |literal: &str| Number::parse(literal.trim()).is_none() && Date::parse(literal.trim()).is_none();
    let literals = twig.literals(step).into_iter().filter(|_| clauses.asks_for((Op::Val, step)));
    literals.filter(|literal| is_category(literal) && !is_placed(literal)).map(str::to_owned).collect()
}

/// It is empty unless the field has one of the literals, and some value repeats.
async fn categories(field: &Field<'_>, literals: &[String]) -> Result<Hierarchy, Error> {
    let (values, _) = field.answers(field.request.query.clone()).await?;
    let distinct: BTreeSet<String> = values.iter().map(|value| fold(&value.content.text)).collect();
    if distinct.len() == values.len() || !literals.iter().any(|literal| distinct.contains(&fold(&normalize(literal)))) {
        return Ok(Hierarchy::default());
    }
    field.categories(&values).await
}
