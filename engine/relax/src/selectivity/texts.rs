//! The share of a path's nodes whose text passes some tests, by the path's sample and the source's evidence.

use coxml_twig::{Sign, Term};
use hashbrown::HashMap;

use super::counts::{either, nodes, share};
use super::sampling::{Trial, nodes_of_a_value, passing};
use crate::{Description, PathId, Test};

/// Names a test of text. Equal tests have the same id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct TestId(usize);

pub(super) struct Texts<'a> {
    description: &'a Description,
    /// By label id, the most distinct values of any path. It is empty if there is evidence.
    widest: Vec<f64>,
    tests: Vec<Test>,
    ids: HashMap<Test, TestId>,
    shares: HashMap<(PathId, Vec<TestId>), f64>,
}

impl<'a> Texts<'a> {
    pub(super) fn new(description: &'a Description) -> Self {
        let (summary, mut widest) = (&description.summary, Vec::new());
        if description.evidence.is_empty() {
            widest.resize(summary.labels().len(), 1.0);
            for path in summary.all() {
                let most = &mut widest[summary.label_id(path)];
                *most = summary.stats(path).distinct().max(*most);
            }
        }
        Self { description, widest, tests: Vec::new(), ids: HashMap::new(), shares: HashMap::new() }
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
            [test] if self.occurs(path, test) == Some(true) => estimate.max(self.least(path, test)),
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
        let own = self.own_passing(path, trials);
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
        let inside: f64 = inner.map(|inner| self.own_passing(inner, trials)).sum();
        share(own + bare * share(inside, all), all)
    }

    fn own_passing(&self, path: PathId, trials: &mut [Trial<'_>]) -> f64 {
        let summary = &self.description.summary;
        // A plan that had evidence puts a value only where it occurs. One that had none tries every path with the label,
        // and of those, the one with the most distinct values is taken to hold all that the others do.
        let widest = self.widest.get(summary.label_id(path));
        let held = widest.map_or(1.0, |&widest| share(summary.stats(path).distinct().max(1.0), widest));
        passing(summary.stats(path), trials, held)
    }

    /// The least share that passes a test which some node is known to. If one does, all with its value do.
    fn least(&self, path: PathId, test: &Test) -> f64 {
        let summary = &self.description.summary;
        // Values that are named, and the holders of terms, have been counted already.
        let (Test::Exact(condition) | Test::Widened { condition, .. }) = test else { return 0.0 };
        let is_counted = condition.is_equality() || self.by_frequencies(path, test).is_some();
        let least = if is_counted { 1.0 } else { nodes_of_a_value(summary.stats(path)).max(1.0) };
        share(least, nodes(summary, path))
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
            let holders = self
                .description
                .as_given()
                .frequencies
                .get(text)?
                .iter()
                .find(|(holder, _)| Some(*holder) == summary.origins(path).next());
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
