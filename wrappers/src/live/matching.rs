//! Turns embeddings into exact twigs, and puts those to a live source within a budget.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use coxml_relax::{Address, Budget, Choice, Matcher, Page, PathId, Placed, Plan, Test, Way, Widener, as_found};
use coxml_twig::Twig;

use super::Session;
use crate::Error;

/// How many of a budget's tries one twig counts for. It takes a round trip, where an index looks at memory.
const TRIES_A_TWIG: usize = 100;

/// Some choices, with one value for each of their widened tests.
pub(super) type Reading<'a> = Vec<Placed<'a>>;

/// Many embeddings come to the same twig, so what the source has said is kept for the call.
pub(super) struct Matching<'a> {
    pub(super) session: Box<dyn Session + 'a>,
    pub(super) budget: Budget,
    pages: HashMap<Twig, Rc<Page>>,
    samples: HashMap<(Twig, usize), Rc<[Address]>>,
    widened: HashMap<(PathId, Test), Rc<[String]>>,
    asked: usize,
}

impl<'a> Matching<'a> {
    pub(super) fn new(session: Box<dyn Session + 'a>, budget: Budget) -> Self {
        Self { session, budget, pages: HashMap::new(), samples: HashMap::new(), widened: HashMap::new(), asked: 0 }
    }

    /// The tries that the twigs so far count for.
    pub(super) fn tries(&self) -> usize {
        self.asked * TRIES_A_TWIG
    }

    pub(super) fn is_spent(&self) -> bool {
        self.tries() > self.budget.tries
    }

    /// Gives the next plan a budget of its own, as an index does.
    pub(super) fn begin_plan(&mut self) {
        self.asked = 0;
    }

    /// The number of a twig's answers, and at least the first `limit`.
    pub(super) fn matches(&mut self, twig: &Twig, limit: usize) -> Result<Rc<Page>, Error> {
        if let Some(known) = self.pages.get(twig).filter(|page| page.is_whole() || page.addresses.len() >= limit) {
            return Ok(Rc::clone(known));
        }
        self.asked += 1;
        let page = Rc::new(self.session.matches(twig, limit)?);
        self.pages.insert(twig.clone(), Rc::clone(&page));
        Ok(page)
    }

    pub(super) fn some(&mut self, twig: Twig, most: usize) -> Result<Rc<[Address]>, Error> {
        let question = (twig, most);
        if let Some(known) = self.samples.get(&question) {
            return Ok(Rc::clone(known));
        }
        self.asked += 1;
        let some = self.session.some(&question.0, most)?;
        Ok(Rc::clone(self.samples.entry(question).or_insert(some.into())))
    }

    /// The exact twigs that some choices come to, one for each way to give their widened tests values. They end at
    /// more than the budget can match.
    pub(super) fn twigs<'c>(&mut self, plan: &Plan, choices: &'c [Choice]) -> Result<Vec<(Reading<'c>, Twig)>, Error> {
        let most = self.budget.tries / TRIES_A_TWIG + 2;
        let mut all: Vec<Vec<Vec<String>>> = vec![vec![Vec::new(); choices.len()]];
        for (at, way) in choices.iter().enumerate().filter_map(|(at, choice)| Some((at, choice.way.as_ref()?))) {
            for test in &way.tests {
                let Some(values) = self.widened(plan, way, test)? else { continue };
                let with = |so_far: &Vec<Vec<String>>, value: &String| {
                    let mut more = so_far.clone();
                    more[at].push(value.clone());
                    more
                };
                all = all.iter().flat_map(|so_far| values.iter().map(|value| with(so_far, value))).take(most).collect();
            }
        }
        let pin = |values: Vec<Vec<String>>| {
            let reading: Reading<'c> =
                choices.iter().zip(values).map(|(choice, values)| Placed { choice, values }).collect();
            plan.pinned(&reading).map(|twig| (reading, twig))
        };
        Ok(all.into_iter().filter_map(pin).collect())
    }

    /// If a test is a widened one, a value for each exact condition that it comes to.
    fn widened(&mut self, plan: &Plan, way: &Way, test: &Test) -> Result<Option<Rc<[String]>>, Error> {
        let Test::Widened { condition, rejected, widening, example } = test else { return Ok(None) };
        let Some(path) = plan.summary().origins(way.tested).last() else { return Ok(None) };
        let question = (path, test.clone());
        if let Some(known) = self.widened.get(&question) {
            return Ok(Some(Rc::clone(known)));
        }
        let (matcher, mut widener, mut seen) =
            (Matcher::new(condition), Widener::new(condition, rejected), BTreeSet::new());
        let mut values = self.session.values(path, condition)?;
        values.retain(|value| !matcher.holds(value) && widener.widening(value) == Some(*widening));
        values.insert(0, example.clone());
        values.retain(|value| seen.insert(as_found(condition, value).about(".")));
        Ok(Some(Rc::clone(self.widened.entry(question).or_insert(values.into()))))
    }
}
