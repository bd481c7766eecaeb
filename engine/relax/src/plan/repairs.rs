//! Names inside `not()` that match nothing. There a wrong name does not find too little, but lets too much through.

use coxml_twig::{Axis, Name, Op, Query, StepId, Twig};

use super::context::WEIGHTS;
use super::permits::is_unforbidden;
use crate::names::Words;
use crate::{Cost, PathId, Summary};

/// A name inside `not()` that matches nothing in a source.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Stray {
    /// Its step.
    pub step: StepId,
    /// The name as written.
    pub written: String,
    /// The parent step, if the name occurs, but never as a child of that.
    pub misplaced_in: Option<String>,
    /// The label that relaxed twigs take for it, which differs only in case or separators, and the price of that.
    pub repair: Option<(String, Cost)>,
}

impl Stray {
    /// Whether relaxed twigs take another label for it, so that only exact answers suffer from it.
    pub fn is_repaired(&self) -> bool {
        self.repair.is_some()
    }

    /// What to tell the user of a source with this name.
    pub fn warning(&self, source: &str) -> String {
        let name = &self.written;
        let (cause, meant) = match &self.misplaced_in {
            Some(parent) => (format!("no {parent} in {source} has a child {name}"), Some(format!(".//{name}"))),
            None => (format!("{source} has no {name}"), self.repair.as_ref().map(|(label, _)| label.clone())),
        };
        let advice = meant.map(|meant| format!("; did you mean {meant}?")).unwrap_or_default();
        format!("{cause}, so inside not() it excludes nothing{advice}")
    }
}

pub(super) fn strays(query: &Query, twig: &Twig, summary: &Summary) -> Vec<Stray> {
    twig.negated().into_iter().filter_map(|step| stray(query, twig, summary, step)).collect()
}

fn stray(query: &Query, twig: &Twig, summary: &Summary, step: StepId) -> Option<Stray> {
    let name = &twig[step].name;
    let (words, written) = (Words::of(name.local.as_deref()?), name.to_string());
    let has = |name: &Name, path: PathId| name.fits(summary.label(path));
    if summary.all().any(|path| has(name, path)) {
        let parent = &twig[twig[step].parent?].name;
        let mut parents = summary.all().filter(|&path| has(parent, path)).peekable();
        let is_misplaced = twig[step].axis == Axis::Child
            && parents.peek().is_some()
            && !parents.any(|parent| summary.children(parent).any(|child| has(name, child)));
        return is_misplaced.then(|| Stray { step, written, misplaced_in: Some(parent.to_string()), repair: None });
    }
    let is_alike =
        |label: &&String| Name::of_label(label).attribute == name.attribute && Words::of(label).is_same(&words);
    let alike =
        summary.labels().iter().filter(is_alike).min().filter(|_| is_unforbidden(&query.clauses, (Op::Rel, step)));
    let price = Cost::new(WEIGHTS.rel).times(query.clauses.weight(step));
    Some(Stray { step, written, misplaced_in: None, repair: alike.map(|label| (label.clone(), price)) })
}
