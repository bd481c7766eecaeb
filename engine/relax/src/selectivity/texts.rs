//! The share of a path's nodes whose text passes some tests, by the path's sample and the source's evidence.

use coxml_twig::{Sign, Term};
use hashbrown::HashMap;

use super::counts::{either, nodes, share};
use super::sampling::{Trial, passing};
use crate::{Description, PathId, Test};

/// Names a test of text. Equal tests have the same id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct TestId(usize);

pub(super) struct Texts<'a> {
    description: &'a Description,
    tests: Vec<Test>,
    ids: HashMap<Test, TestId>,
    shares: HashMap<(PathId, Vec<TestId>), f64>,
}

impl<'a> Texts<'a> {
    pub(super) fn new(description: &'a Description) -> Self {
        Self { description, tests: Vec::new(), ids: HashMap::new(), shares: HashMap::new() }
    }

    pub(super) fn id(&mut self, test: &Test) -> TestId {
        *self.ids.entry(test.clone()).or_insert_with(|| {
            self.tests.push(test.clone());
            TestId(self.tests.len() - 1)
        })
    }

    /// The share of a path's nodes that pass all of some tests.
    pub(super) fn share(&mut self, path: PathId, mut tests: Vec<TestId>) -> f64 {
        tests.sort_unstable();
        let key = (path, tests);
        if let Some(&known) = self.shares.get(&key) {
            return known;
        }
        let tests: Vec<&Test> = key.1.iter().map(|id| &self.tests[id.0]).collect();
        let estimate = self.estimate(path, &tests);
        let estimate = match tests[..] {
            _ if tests.iter().any(|test| self.occurs(path, test) == Some(false)) => 0.0,
            [test] if self.occurs(path, test) == Some(true) => {
                estimate.max(share(1.0, nodes(&self.description.summary, path)))
            }
            _ => estimate,
        };
        self.shares.insert(key, estimate);
        estimate
    }

    fn estimate(&self, path: PathId, tests: &[&Test]) -> f64 {
        let (mut by_terms, mut trials) = (1.0, Vec::new());
        for test in tests {
            match self.by_frequencies(path, test) {
                Some(share) => by_terms *= share,
                None => trials.extend(Trial::new(test)),
            }
        }
        if trials.is_empty() { by_terms } else { by_terms * self.by_samples(path, &mut trials) }
    }

    /// The text of an element that has none of its own is that of its descendants, or else empty.
    fn by_samples(&self, path: PathId, trials: &mut [Trial<'_>]) -> f64 {
        let summary = &*self.description.summary;
        let (stats, all) = (summary.stats(path), nodes(summary, path));
        let own = passing(stats, trials);
        let bare = (all - stats.texts as f64).max(0.0);
        if bare == 0.0 || trials.iter().any(Trial::needs_own_text) {
            return share(own, all);
        }
        if trials.iter_mut().all(|trial| trial.passes("")) {
            return share(own + bare, all);
        }
        // The text of one descendant can be a part of the whole, but is the whole only if it has no sibling.
        let is_part = trials.iter().all(Trial::seeks_part);
        let is_alone = |path: PathId| {
            summary.stats(path).fanout() <= 1.0
                && summary.children(summary.parent(path)).filter(|&other| !summary.is_attribute(other)).count() == 1
        };
        let inner = summary.below(path).filter(|&inner| !summary.is_attribute(inner));
        let inner = inner.take_while(|&inner| is_part || is_alone(inner));
        let inside: f64 = inner.map(|inner| passing(summary.stats(inner), trials)).sum();
        share(own + bare * share(inside, all), all)
    }

    /// Whether some node of a path passes a test, if the source has said.
    fn occurs(&self, path: PathId, test: &Test) -> Option<bool> {
        let Test::Exact(condition) = test else { return Some(true) };
        let summary = &self.description.summary;
        let (stats, mut verdict) = (summary.stats(path), None);
        for (probe, evidence) in self.description.evidence.iter().filter(|(probe, _)| probe.condition == *condition) {
            if evidence.get(&path).is_some_and(|findings| findings.written) {
                return Some(true);
            }
            if probe.tests_nodes(summary.label(path)) || stats.values >= stats.nodes {
                verdict = Some(false);
            }
        }
        verdict
    }

    /// For an `about()` on elements, if the source has counted the holders of all its terms.
    fn by_frequencies(&self, path: PathId, test: &Test) -> Option<f64> {
        let summary = &self.description.summary;
        let Test::Exact(condition) = test else { return None };
        let terms = condition.terms().filter(|_| !summary.is_attribute(path) && !condition.own_text)?;
        let (mut demanded, mut any, mut has_required) = (1.0, 0.0, false);
        for Term { sign, text } in terms {
            let holders = self.description.frequencies.get(text)?.iter().find(|(holder, _)| *holder == path);
            let holding = share(holders.map_or(0.0, |&(_, count)| count as f64), nodes(summary, path));
            match sign {
                Sign::Required => (demanded, has_required) = (demanded * holding, true),
                Sign::Forbidden => demanded *= 1.0 - holding,
                Sign::Optional => any = either(any, holding),
            }
        }
        Some(if has_required { demanded } else { demanded * any })
    }
}
