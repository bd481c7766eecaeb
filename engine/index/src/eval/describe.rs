//! Describe: the summary, and where a query's conditions and terms occur.

use std::collections::BTreeMap;

use coxml_relax::{
    Budget, Description, Findings, Inquiry, Matcher, PathId, Probe, Reach, Summary, Test, Vectors, Widener,
};
use coxml_twig::Check;
use rayon::prelude::*;

use super::session::Session;
use crate::Store;
use crate::error::Result;

impl Store {
    /// Answers an inquiry.
    pub fn describe(&self, inquiry: &Inquiry, budget: Budget) -> Result<Description> {
        let summary = self.summary()?;
        let evidence = inquiry.probes.iter().map(|probe| Ok((probe.clone(), self.evidence(&summary, probe, budget)?)));
        let frequencies = inquiry.terms.par_iter().map(|term| Ok((term.clone(), self.frequencies(term, budget)?)));
        Ok(Description {
            evidence: evidence.collect::<Result<_>>()?,
            frequencies: frequencies.collect::<Result<Vec<_>>>()?.into_iter().collect(),
            vectors: if inquiry.vectors { Session::new(self, budget).vectors()? } else { Vectors::default() },
            summary,
        })
    }

    fn frequencies(&self, term: &str, budget: Budget) -> Result<Vec<(PathId, u64)>> {
        let (mut session, mut counts) = (Session::new(self, budget), BTreeMap::new());
        for path in self.paths.all().filter(|&path| !self.paths.is_attribute(path)) {
            // What no parent holds, no child does.
            if self.paths.depth(path) == 1 || counts.contains_key(&self.paths.parent(path)) {
                counts.extend(Some((path, session.frequency(path, term)?)).filter(|&(_, count)| count > 0));
            }
        }
        Ok(counts.into_iter().collect())
    }

    fn evidence(&self, summary: &Summary, probe: &Probe, budget: Budget) -> Result<BTreeMap<PathId, Findings>> {
        // Each thread takes every nth path, so that it keeps one session and the large paths are spread.
        let threads = rayon::current_num_threads();
        let share = |thread: usize| {
            let mut prober = Prober::new(Session::new(self, budget), summary, probe);
            let found = summary.all().skip(thread).step_by(threads).map(|path| Ok((path, prober.findings(path)?)));
            found
                .filter(|found| !found.as_ref().is_ok_and(|(_, findings)| findings.is_empty()))
                .collect::<Result<Vec<_>>>()
        };
        let shares: Vec<_> = (0..threads).into_par_iter().map(share).collect::<Result<_>>()?;
        let mut evidence: BTreeMap<PathId, Findings> = shares.into_iter().flatten().collect();
        if matches!(probe.condition.check, Check::Contains(_)) && !probe.condition.own_text {
            // An element contains whatever its children do.
            for path in summary.all().rev().filter(|&path| !summary.is_attribute(path) && summary.depth(path) > 1) {
                if let Some(findings) = evidence.get(&path).cloned() {
                    evidence.entry(summary.parent(path)).or_default().merge(&findings);
                }
            }
        }
        Ok(evidence)
    }
}

struct Prober<'a> {
    session: Session<'a>,
    summary: &'a Summary,
    probe: &'a Probe,
    test: Test,
    matcher: Matcher<'a>,
    widener: Option<Widener<'a>>,
}

impl<'a> Prober<'a> {
    fn new(session: Session<'a>, summary: &'a Summary, probe: &'a Probe) -> Self {
        let (condition, widens) = (&probe.condition, probe.widen_except.as_ref());
        let widener = widens.map(|rejected| Widener::new(condition, rejected));
        Self {
            session,
            summary,
            probe,
            test: Test::Exact(condition.clone()),
            matcher: Matcher::new(condition),
            widener,
        }
    }

    fn findings(&mut self, path: PathId) -> Result<Findings> {
        let mut findings = Findings::default();
        let is_about = self.probe.condition.terms().is_some();
        if !is_about {
            self.look_at_values(path, &mut findings)?;
        }
        let is_named = self.probe.names.iter().any(|name| name.fits(self.summary.label(path)));
        if !findings.written && (is_about || is_named) {
            findings.written = !self.session.select(path, &self.test)?.is_empty();
            self.session.selected.clear();
        }
        Ok(findings)
    }

    fn look_at_values(&mut self, path: PathId, findings: &mut Findings) -> Result<()> {
        let (matcher, widener) = (&self.matcher, &mut self.widener);
        // A long text is no number or date, but it can contain a literal, or equal a long one.
        let part_reach = widener.as_ref().and_then(Widener::reach);
        let mut note = |value: &str| match (matcher.holds(value), &mut *widener) {
            (true, _) => findings.written = true,
            (false, Some(widener)) => widener.note(value, findings),
            (false, None) => {}
        };
        let is_part = matches!(self.probe.condition.check, Check::Contains(_) | Check::StartsWith(_));
        let has_long_texts = self.summary.has_long_texts(path);
        for piece in self.session.store.pieces(path) {
            self.session.check_deadline()?;
            self.session.store.dictionary(piece)?.for_each(&mut note);
            for (_, span) in if has_long_texts { self.session.reader.unlisted(piece)? } else { Vec::new() } {
                let reach = match matcher.reach() {
                    reach if is_part => part_reach.unwrap_or(reach),
                    _ if matcher.may_equal(span.lengths()) => Reach::Whole,
                    _ => continue,
                };
                self.session.reader.holds(&span, reach, |text| {
                    note(text);
                    false
                })?;
            }
        }
        Ok(())
    }
}
