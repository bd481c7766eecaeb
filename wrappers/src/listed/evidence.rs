//! Describe on a live source: conditions are put to the listed values, and matched where those cannot tell.

use std::collections::BTreeMap;
use std::sync::Arc;

use coxml_relax::{Budget, Description, Findings, Inquiry, Matcher, PathId, Probe, Vectors, Widener};

use super::Edition;
use crate::Error;

pub(super) fn describe(edition: &dyn Edition, inquiry: &Inquiry, budget: &Budget) -> Result<Description, Error> {
    let catalogue = edition.catalogue(budget)?;
    let mut description = Description::of(Arc::clone(&catalogue.summary));
    // These come first, so that a source can look for all of a query's terms at once.
    description.frequencies.extend(inquiry.terms.iter().cloned().zip(edition.frequencies(&inquiry.terms, budget)?));
    for probe in &inquiry.probes {
        description.evidence.insert(probe.clone(), evidence(edition, probe, budget)?);
    }
    description.is_sampled = inquiry.probes.iter().any(|probe| probe.widen_except.is_some())
        && catalogue.summary.all().any(|path| catalogue.is_sampled(path));
    if inquiry.vectors {
        let mut vectors = Vectors::default();
        for path in catalogue.summary.all() {
            catalogue.values(path).for_each(|(value, nodes)| vectors.count(path, value, nodes));
        }
        description.vectors = Arc::new(vectors);
    }
    Ok(description)
}

fn evidence(edition: &dyn Edition, probe: &Probe, budget: &Budget) -> Result<BTreeMap<PathId, Findings>, Error> {
    let (catalogue, condition) = (edition.catalogue(budget)?, &probe.condition);
    let (summary, matcher) = (&*catalogue.summary, Matcher::new(condition));
    let mut widener = probe.widen_except.as_ref().map(|rejected| Widener::new(condition, rejected));
    let by_words = match condition.terms() {
        Some(terms) if !condition.own_text => edition.about(terms, budget)?,
        _ => None,
    };
    let (mut evidence, mut open) = (BTreeMap::<PathId, Findings>::new(), Vec::new());
    for path in summary.all().filter(|&path| by_words.is_none() || summary.is_attribute(path)) {
        if budget.is_overdue() {
            return Err(Error::Deadline);
        }
        let (mut findings, tests_nodes) = (Findings::default(), probe.tests_nodes(summary.label(path)));
        for (value, _) in catalogue.values(path).filter(|(value, _)| tests_nodes || !value.is_empty()) {
            match (matcher.holds(value), &mut widener) {
                (true, _) => findings.written = true,
                (false, Some(widener)) => widener.note(value, &mut findings),
                (false, None) => {}
            }
        }
        let has_other_texts = || condition.own_text || catalogue.listed(path) < summary.stats(path).nodes;
        if !findings.written && (catalogue.is_sampled(path) || tests_nodes && has_other_texts()) {
            open.push(path);
        }
        evidence.extend((!findings.is_empty()).then_some((path, findings)));
    }
    for path in edition.meeting(&open, condition, budget)?.into_iter().chain(by_words.into_iter().flatten()) {
        evidence.entry(path).or_default().written = true;
    }
    probe.spread(summary, &mut evidence);
    Ok(evidence)
}
