//! Names inside `not()` that a source lacks. There a wrong name does not find too little, but lets too much through.

use coxml_twig::{Name, Op, Query, StepId, Twig};

use super::context::WEIGHTS;
use super::permits::is_unforbidden;
use crate::names::Words;
use crate::{Cost, Summary};

/// A name inside `not()` that no node has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Stray {
    pub(crate) step: StepId,
    pub(crate) written: String,
    /// The label that differs only in case or separators, and the price of taking it.
    pub(crate) repair: Option<(String, Cost)>,
}

pub(super) fn strays(query: &Query, twig: &Twig, summary: &Summary) -> Vec<Stray> {
    let negated =
        twig.steps().into_iter().flat_map(|step| &twig[step].predicates).flat_map(|predicate| predicate.paths());
    let mut steps: Vec<StepId> =
        negated.filter(|(_, negated)| *negated).flat_map(|(first, _)| twig.subtree(first)).collect();
    steps.sort();
    steps.dedup();
    let stray = |step: StepId| {
        let name = &twig[step].name;
        let words = Words::of(name.local.as_deref()?);
        if summary.labels().iter().any(|label| name.fits(label)) {
            return None;
        }
        let is_alike =
            |label: &&String| Name::of_label(label).attribute == name.attribute && Words::of(label).is_same(&words);
        let alike =
            summary.labels().iter().filter(is_alike).min().filter(|_| is_unforbidden(&query.clauses, (Op::Rel, step)));
        let price = Cost::new(WEIGHTS.rel).times(query.clauses.weight(step));
        Some(Stray { step, written: name.to_string(), repair: alike.map(|label| (label.clone(), price)) })
    };
    steps.into_iter().filter_map(stray).collect()
}
