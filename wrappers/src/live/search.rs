//! Search on a live source.

use std::sync::Arc;

use coxml_relax::{Choice, Cost, Estimator, Found, Hit, Plan, Search, Tier, Verifier, Witness, traverse};
use coxml_twig::Twig;

use super::ledger::Ledger;
use super::matching::Matching;
use super::prefixes::Prefix;
use super::scores::scores;
use crate::Error;

/// How many of a plan's nearest embeddings tell how many answers to expect.
const ESTIMATED: usize = 64;

/// A twig that has answers.
struct Candidate {
    distance: Cost,
    twig: Twig,
    witness: Arc<Witness>,
}

pub(super) fn search(matching: &mut Matching<'_>, search: &Search) -> Result<Found, Error> {
    let twig = &search.query.twig;
    // The best-scoring answer may be any of them.
    let limit = if twig.has_keywords() && search.limit > 0 { usize::MAX } else { search.limit };
    let mut run = Run { matching, search, limit, ledger: Ledger::default(), found: Found::default() };
    run.tier(0, &[Candidate { distance: Cost::ZERO, twig: twig.clone(), witness: Arc::new(Witness::exact(twig)) }])?;
    for (stage, plans) in (1..).zip(&search.stages) {
        if run.has_enough(&run.ledger) {
            break;
        }
        for level in run.candidates(plans)?.chunk_by(|a, b| a.distance == b.distance) {
            if !run.has_enough(&run.ledger) {
                run.tier(stage, level)?;
            }
        }
    }
    Ok(Found { cut_short: run.found.cut_short || run.matching.session.is_cut_short(), ..run.found })
}

struct Run<'a, 's> {
    matching: &'a mut Matching<'s>,
    search: &'a Search,
    /// How many answers of each twig are needed.
    limit: usize,
    ledger: Ledger,
    found: Found,
}

impl Run<'_, '_> {
    fn has_enough(&self, ledger: &Ledger) -> bool {
        self.search.at_least.is_some_and(|wanted| ledger.count() >= wanted)
    }

    /// The twigs of a stage that may add answers, nearest first.
    fn candidates(&mut self, plans: &[Plan]) -> Result<Vec<Candidate>, Error> {
        let (mut all, mut within, budget) = (Vec::new(), self.search.within, self.matching.budget.clone());
        let mut expected = 0.0;
        for plan in plans {
            self.matching.begin_plan();
            let ledger = self.search.at_least.map(|_| self.ledger.clone());
            let (estimator, embeddings) = (Estimator::new(plan), Vec::new());
            let mut gatherer =
                Gatherer { run: self, plan, estimator, embeddings, ledger, within: &mut within, candidates: &mut all };
            let is_whole = traverse(plan, &mut gatherer, &budget)?;
            let embeddings: Vec<&[Choice]> = gatherer.embeddings.iter().take(ESTIMATED).map(Vec::as_slice).collect();
            expected += gatherer.estimator.together(&embeddings);
            if budget.is_overdue() {
                return Err(Error::Deadline);
            }
            self.found.cut_short |= !is_whole || self.matching.is_spent();
        }
        all.retain(|candidate| candidate.distance <= within);
        self.ledger.expect(self.matching, all.len(), expected)?;
        all.sort_by_key(|candidate| candidate.distance);
        Ok(all)
    }

    /// Adds the new answers of some twigs at one distance.
    fn tier(&mut self, stage: usize, level: &[Candidate]) -> Result<(), Error> {
        let (before, mut hits) = (self.ledger.count(), Vec::new());
        for Candidate { twig, witness, .. } in level {
            let answers = self.ledger.add(self.matching, twig, self.limit)?.addresses;
            let mut scores = match twig.has_keywords() && !answers.is_empty() {
                true => scores(&mut *self.matching.session, twig, &answers, &self.search.keywords, stage > 0)?,
                false => Default::default(),
            };
            hits.extend(answers.into_iter().enumerate().map(|(at, address)| {
                let (content, passage) = scores.remove(&at).unzip();
                Hit { address, content: content.unwrap_or(1.0), witness: Arc::clone(witness), passage }
            }));
        }
        hits.sort_by(|a, b| b.content.total_cmp(&a.content).then_with(|| a.address.key.cmp(&b.address.key)));
        hits.truncate(self.search.limit);
        let count = self.ledger.count() - before;
        let distance = level.first().filter(|_| count > 0).map(|candidate| candidate.distance);
        self.found.tiers.extend(distance.map(|distance| Tier { stage, distance, count, hits }));
        Ok(())
    }
}

/// Finds one plan's candidates.
struct Gatherer<'a, 'r, 's> {
    run: &'a mut Run<'r, 's>,
    plan: &'a Plan,
    estimator: Estimator<'a>,
    /// Those that have answers.
    embeddings: Vec<Vec<Choice>>,
    /// With `at least`, the answers there would be if this plan were the only one. Others can only add to them.
    ledger: Option<Ledger>,
    /// The distance past which nothing is wanted.
    within: &'a mut Cost,
    candidates: &'a mut Vec<Candidate>,
}

impl Verifier for Gatherer<'_, '_, '_> {
    type Matches = Prefix;
    type Error = Error;

    fn place(&mut self, so_far: &Prefix, _: Option<usize>, choice: &Choice) -> Result<Option<Prefix>, Error> {
        so_far.place(self.run.matching, self.plan, &mut self.estimator, choice)
    }

    fn finish(&mut self, whole: Prefix, choices: &[Choice]) -> Result<bool, Error> {
        let (distance, known): (Cost, _) = (choices.iter().map(|choice| choice.cost).sum(), self.candidates.len());
        // The exact stage gave these.
        if distance.is_zero() {
            return Ok(true);
        }
        for (reading, twig) in self.run.matching.twigs(self.plan, choices)? {
            if self.run.matching.is_spent() || !Ledger::has_answers(self.run.matching, &twig, self.run.limit)? {
                continue;
            }
            if let Some(ledger) = &mut self.ledger {
                ledger.add(self.run.matching, &twig, 0)?;
                *self.within = if self.run.has_enough(ledger) { distance } else { *self.within };
            }
            self.candidates.push(Candidate { distance, twig, witness: Arc::new(Witness::new(self.plan, &reading)) });
        }
        let has_answers = self.candidates.len() > known;
        whole.learn(has_answers);
        self.embeddings.extend(has_answers.then(|| choices.to_vec()));
        Ok(has_answers)
    }

    fn limit(&self) -> Cost {
        self.plan.bound().min(*self.within)
    }

    fn tries(&self) -> usize {
        self.run.matching.tries()
    }
}
