//! Describe on a live source: conditions are put to the listed values, and matched where those cannot tell.

use std::collections::BTreeMap;
use std::sync::Arc;

use coxml_relax::{Budget, Description, Findings, Inquiry, Matcher, PathId, Pinned, Probe, Vectors, Widener};

use super::catalogue::Catalogue;
use crate::Error;
use crate::live::Session;

pub(super) fn describe(
    session: &mut dyn Session,
    catalogue: &Catalogue,
    inquiry: &Inquiry,
    budget: &Budget,
) -> Result<Description, Error> {
    let mut description = Description::of(Arc::clone(&catalogue.summary));
    for probe in &inquiry.probes {
        description.evidence.insert(probe.clone(), evidence(session, catalogue, probe, budget)?);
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

fn evidence(
    session: &mut dyn Session,
    catalogue: &Catalogue,
    probe: &Probe,
    budget: &Budget,
) -> Result<BTreeMap<PathId, Findings>, Error> {
    let condition = &probe.condition;
    let (summary, matcher) = (&*catalogue.summary, Matcher::new(condition));
    let mut widener = probe.widen_except.as_ref().map(|rejected| Widener::new(condition, rejected));
    let mut evidence = BTreeMap::new();
    for path in summary.all() {
        if budget.is_overdue() {
            return Err(Error::Deadline);
        }
        let mut findings = Findings::default();
        for (value, _) in catalogue.values(path) {
            match (matcher.holds(value), &mut widener) {
                (true, _) => findings.written = true,
                (false, Some(widener)) => widener.note(value, &mut findings),
                (false, None) => {}
            }
        }
        let has_other_texts = || condition.own_text || catalogue.listed(path) < summary.stats(path).nodes;
        if !findings.written
            && (catalogue.is_sampled(path) || probe.tests_nodes(summary.label(path)) && has_other_texts())
        {
            findings.written = session.count(Pinned::at(summary, path).meeting(condition))? > 0;
        }
        evidence.extend((!findings.is_empty()).then_some((path, findings)));
    }
    probe.spread(summary, &mut evidence);
    Ok(evidence)
}
