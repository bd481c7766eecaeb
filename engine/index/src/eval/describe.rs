//! Describe: the summary, and where a query's conditions and terms occur.

use std::collections::BTreeMap;
use std::sync::Arc;

use coxml_relax::{
    Budget, Description, Findings, Inquiry, Matcher, PathId, Probe, Reach, Summary, Test, Vectors, Widener,
};
use coxml_twig::Check;
use rayon::prelude::*;

use super::session::Session;
use super::shortlist::Shortlist;
use crate::Store;
use crate::error::Result;
use crate::format::SHORT;
use crate::store::Piece;

impl Store {
    /// Answers an inquiry.
    pub fn describe(&self, inquiry: &Inquiry, budget: &Budget) -> Result<Description> {
        let summary = self.summary()?;
        let evidence =
            inquiry.probes.par_iter().map(|probe| Ok((probe.clone(), self.evidence(&summary, probe, budget)?)));
        let frequencies = inquiry.terms.par_iter().map(|term| Ok((term.clone(), self.frequencies(term, budget)?)));
        Ok(Description {
            evidence: evidence.collect::<Result<Vec<_>>>()?.into_iter().collect(),
            frequencies: frequencies.collect::<Result<Vec<_>>>()?.into_iter().collect(),
            vectors: if inquiry.vectors { self.vectors(budget)? } else { Arc::default() },
            ..Description::of(summary)
        })
    }

    fn vectors(&self, budget: &Budget) -> Result<Arc<Vectors>> {
        if let Some(vectors) = self.vectors.get() {
            return Ok(Arc::clone(vectors));
        }
        let vectors = Session::new(self, budget).vectors()?;
        Ok(Arc::clone(self.vectors.get_or_init(|| Arc::new(vectors))))
    }

    fn frequencies(&self, term: &str, budget: &Budget) -> Result<Vec<(PathId, u64)>> {
        let (mut session, mut counts) = (Session::new(self, budget), BTreeMap::new());
        for path in self.paths.all().filter(|&path| !self.paths.is_attribute(path)) {
            // What no parent holds, no child does.
            if self.paths.depth(path) == 1 || counts.contains_key(&self.paths.parent(path)) {
                counts.extend(Some((path, session.frequency(path, term)?)).filter(|&(_, count)| count > 0));
            }
        }
        Ok(counts.into_iter().collect())
    }

    fn evidence(&self, summary: &Summary, probe: &Probe, budget: &Budget) -> Result<BTreeMap<PathId, Findings>> {
        let (mut evidence, is_about) = (BTreeMap::<PathId, Findings>::new(), probe.condition.terms().is_some());
        let widener = Widener::new(&probe.condition, &[]);
        let shortlist = widener.cues().map_or(Ok(Shortlist::default()), |cues| Shortlist::new(self, &cues))?;
        let prober = || Prober::new(Session::new(self, budget), summary, probe, &shortlist);
        let pieces = summary
            .all()
            .filter(|_| !is_about)
            .flat_map(|path| self.pieces(path).iter().map(move |piece| (path, piece)));
        for (path, findings) in in_parallel(&pieces.collect::<Vec<_>>(), prober, Prober::look_at_values)? {
            evidence.entry(path).or_default().merge(&findings);
        }
        let is_open = |&path: &PathId| {
            probe.tests_nodes(summary.label(path)) && !evidence.get(&path).is_some_and(|found| found.written)
        };
        for (path, findings) in
            in_parallel(&summary.all().filter(is_open).collect::<Vec<_>>(), prober, Prober::look_at_nodes)?
        {
            evidence.entry(path).or_default().merge(&findings);
        }
        probe.spread(summary, &mut evidence);
        Ok(evidence)
    }
}

/// The findings that are not empty. Each thread takes every nth item, so that it keeps one prober, and its cache.
fn in_parallel<'a, T: Copy + Sync>(
    items: &[T],
    prober: impl Fn() -> Prober<'a> + Sync,
    look: impl Fn(&mut Prober<'a>, T) -> Result<(PathId, Findings)> + Sync,
) -> Result<Vec<(PathId, Findings)>> {
    let threads = rayon::current_num_threads().min(items.len());
    let share = |thread: usize| {
        let mut prober = prober();
        let found = items.iter().skip(thread).step_by(threads).map(|&item| look(&mut prober, item));
        found.filter(|found| !found.as_ref().is_ok_and(|(_, findings)| findings.is_empty())).collect::<Result<Vec<_>>>()
    };
    Ok((0..threads).into_par_iter().map(share).collect::<Result<Vec<_>>>()?.concat())
}

struct Prober<'a> {
    session: Session<'a>,
    summary: &'a Summary,
    probe: &'a Probe,
    shortlist: &'a Shortlist,
    test: Test,
    matcher: Matcher<'a>,
    widener: Option<Widener<'a>>,
}

impl<'a> Prober<'a> {
    fn new(session: Session<'a>, summary: &'a Summary, probe: &'a Probe, shortlist: &'a Shortlist) -> Self {
        let (condition, widens) = (&probe.condition, probe.widen_except.as_ref());
        let widener = widens.map(|rejected| Widener::new(condition, rejected));
        Self {
            session,
            summary,
            probe,
            shortlist,
            test: Test::Exact(condition.clone()),
            matcher: Matcher::new(condition),
            widener,
        }
    }

    /// Puts the condition to every node of a path.
    fn look_at_nodes(&mut self, path: PathId) -> Result<(PathId, Findings)> {
        let written = !self.session.select(path, &self.test)?.is_empty();
        self.session.selected.clear();
        Ok((path, Findings { written, ..Findings::default() }))
    }

    /// Puts it, and its widenings, to the nodes of a piece that have text of their own.
    fn look_at_values(&mut self, (path, piece): (PathId, &Piece)) -> Result<(PathId, Findings)> {
        self.session.check_deadline()?;
        let (matcher, widener, mut findings) = (&self.matcher, &mut self.widener, Findings::default());
        let part_reach = widener.as_ref().and_then(Widener::reach);
        let mut note = |value: &str| match &mut *widener {
            Some(widener) if widener.can_pass_over(value) => {}
            _ if matcher.holds(value) => findings.written = true,
            Some(widener) => widener.note(value, &mut findings),
            None => {}
        };
        let store = self.session.store;
        match self.shortlist.entries(piece) {
            Some(mut entries) => entries.try_for_each(|entry| store.listed(piece, entry.into()).map(&mut note))?,
            None => store.dictionary(piece)?.for_each(&mut note),
        }
        // A long text is no number or date, but it can contain a literal, or equal a long one.
        let is_part = matches!(self.probe.condition.check, Check::Contains(_) | Check::StartsWith(_));
        let may_be_long = is_part || matcher.may_equal(SHORT + 1..=usize::MAX);
        let has_long = may_be_long && self.summary.has_long_texts(path);
        for (_, span) in if has_long { self.session.reader.unlisted(piece)? } else { Vec::new() } {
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
        Ok((path, findings))
    }
}
