//! Lets the engine, which is synchronous, match twigs on a live source.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;
use std::sync::{Arc, mpsc};

use coxml_relax::{Budget, Choice, Hit, Matcher, Pinned, Placed, Plan, Test, Tier, Way, Widener, as_found};
use coxml_twig::{STACK, Twig};
use tokio::sync::oneshot;

use super::catalogue::Catalogue;
use crate::grpc::{self, Route};
use crate::{Call, Error};

/// How many of a budget's tries one twig counts for. It takes a round trip, where an index looks at memory.
const TRIES_A_TWIG: usize = 100;

/// Runs some work on a thread of its own, and makes the calls that it asks for. Dropping this ends the work.
pub(super) async fn run<T: Send + 'static>(
    route: &impl Route,
    catalogue: Arc<Catalogue>,
    call: Call,
    work: impl FnOnce(&mut Matching) -> Result<T, Error> + Send + 'static,
) -> Result<T, Error> {
    let ((questions, mut asked), (answer, answers)) = (tokio::sync::mpsc::unbounded_channel(), mpsc::channel());
    let (budget, (finish, finished)) = (call.budget.clone(), oneshot::channel());
    // It mostly waits, so it must not take one of the few threads that the runtime keeps for blocking work.
    let thread = std::thread::Builder::new().stack_size(STACK).spawn(move || {
        finish.send(work(&mut Matching { catalogue, budget, questions, answers, known: HashMap::new(), asked: 0 })).ok()
    });
    thread.map_err(|cause| Error::Overloaded(format!("cannot start a thread: {cause}")))?;
    while let Some((twig, limit)) = asked.recv().await {
        let _ = answer.send(grpc::matches(route, &twig, limit, &call).await?);
    }
    finished.await.unwrap_or_else(|_| Err(Error::Unreachable("the work stopped".to_owned())))
}

/// One call's view of a live source.
pub(super) struct Matching {
    pub(super) catalogue: Arc<Catalogue>,
    pub(super) budget: Budget,
    questions: tokio::sync::mpsc::UnboundedSender<(Twig, usize)>,
    answers: mpsc::Receiver<Tier>,
    /// Many embeddings come to the same twig.
    known: HashMap<(Twig, usize), Rc<Tier>>,
    asked: usize,
}

/// Some choices, with one value for each of their widened tests.
pub(super) type Reading<'a> = Vec<Placed<'a>>;

impl Matching {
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

    pub(super) fn matches(&mut self, twig: Twig, limit: usize) -> Result<Rc<Tier>, Error> {
        let question = (twig, limit);
        if let Some(known) = self.known.get(&question) {
            return Ok(Rc::clone(known));
        }
        self.asked += 1;
        let tier = self.questions.send(question.clone()).ok().and_then(|()| self.answers.recv().ok());
        Ok(Rc::clone(self.known.entry(question).or_insert(Rc::new(tier.ok_or(Error::Deadline)?))))
    }

    pub(super) fn count(&mut self, pinned: Pinned<'_>) -> Result<u64, Error> {
        let twig =
            pinned.twig().ok_or_else(|| Error::Refused("it is too deep to be matched twig by twig".to_owned()))?;
        Ok(self.matches(twig, 0)?.count)
    }

    /// The choices so far with one more, unless no data fits them. Whole embeddings are left to [`Self::answers`].
    pub(super) fn place(
        &mut self,
        plan: &Plan,
        so_far: &[Choice],
        choice: &Choice,
    ) -> Result<Option<Vec<Choice>>, Error> {
        let choices = [so_far, std::slice::from_ref(choice)].concat();
        // The summary vouches for a bare first step.
        let is_bare = so_far.is_empty() && choice.way.is_none() && choice.kind.is_none();
        if is_bare || choices.len() == plan.steps().count() {
            return Ok(Some(choices));
        }
        let mut is_viable = false;
        for twig in self.readings(&choices).iter().map(|reading| plan.pinned(reading)) {
            is_viable = is_viable
                || self.is_spent()
                || twig.map_or(Ok(true), |twig| self.matches(twig, 0).map(|tier| tier.count > 0))?;
        }
        Ok(is_viable.then_some(choices))
    }

    /// Visits the answers of an embedding, reading by reading, as far as the budget goes.
    pub(super) fn answers(
        &mut self,
        plan: &Plan,
        choices: &[Choice],
        mut see: impl FnMut(&Reading<'_>, &[Hit]),
    ) -> Result<(), Error> {
        for reading in self.readings(choices) {
            if let Some(twig) = plan.pinned(&reading).filter(|_| !self.is_spent()) {
                see(&reading, &self.matches(twig, usize::MAX)?.hits);
            }
        }
        Ok(())
    }

    /// Each way to give the widened tests values that are listed, up to more than the budget can match.
    fn readings<'a>(&mut self, choices: &'a [Choice]) -> Vec<Reading<'a>> {
        let most = self.budget.tries / TRIES_A_TWIG + 1;
        let mut all: Vec<Vec<Vec<String>>> = vec![vec![Vec::new(); choices.len()]];
        for (at, way) in choices.iter().enumerate().filter_map(|(at, choice)| Some((at, choice.way.as_ref()?))) {
            for values in way.tests.iter().filter_map(|test| self.widened(way, test)) {
                let with = |so_far: &Vec<Vec<String>>, value: &String| {
                    let mut more = so_far.clone();
                    more[at].push(value.clone());
                    more
                };
                all = all.iter().flat_map(|so_far| values.iter().map(|value| with(so_far, value))).take(most).collect();
            }
        }
        let place =
            |values: Vec<_>| choices.iter().zip(values).map(|(choice, values)| Placed { choice, values }).collect();
        all.into_iter().map(place).collect()
    }

    /// If a test is a widened one, a value for each exact condition that it comes to.
    fn widened(&self, way: &Way, test: &Test) -> Option<Vec<String>> {
        let Test::Widened { condition, rejected, widening, example } = test else { return None };
        let (matcher, mut widener, mut seen) =
            (Matcher::new(condition), Widener::new(condition, rejected), BTreeSet::new());
        let listed = self.catalogue.values(way.tested).map(|(value, _)| value);
        let passing = listed.filter(|value| !matcher.holds(value) && widener.widening(value) == Some(*widening));
        let distinct = [example.as_str()]
            .into_iter()
            .chain(passing)
            .filter(|value| seen.insert(as_found(condition, value).about(".")));
        Some(distinct.map(str::to_owned).collect())
    }
}
