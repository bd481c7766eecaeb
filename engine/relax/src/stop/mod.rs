//! The default stop rule: what a careful person would accept when a query does not say when to stop.
//!
//! That is the nearest embedding, unless it is too far, and those about as near that reach another layout of the
//! same thing. It is decided on surveys alone, so it does not depend on how a source is split.

mod overlap;
mod place;
mod silence;

use std::collections::BTreeSet;

pub use self::overlap::{Overlap, Overlaps, Presence, Share};
pub(crate) use self::place::Accepted;
use self::place::Place;
use crate::names::spelling;
use crate::plan::{Drift, WEIGHTS, words_of};
use crate::{Choice, Cost, Embedding, Placed, Plan, Stance, Survey, Witness};

/// How far past the cheapest embedding the others are looked at.
pub(crate) const WINDOW: Cost = Cost::new(0.6);
/// How much more an embedding may cost than one that is too far, and still be taken.
const DOUBT: Cost = Cost::new(0.1);
/// How much wider than the nearest's a value may be: enough for another case or accents.
const WIDER: Cost = Cost::new(0.1);
/// Within this, two embeddings are tied.
const TIE: Cost = Cost::new(0.06);
/// Within this, a record beside the nearest's may be meant as well.
const SIBLING: Cost = Cost::new(0.3);
/// With this spelling, a name means its own record and not the ones beside it.
const SPECIFIC: f64 = 0.6;
/// How much further than the cheapest another source's nearest embedding may lie.
const OTHER_SOURCE: Cost = Cost::new(1.0);

/// What the stop rule makes of one survey.
pub enum Verdict {
    /// The plan, narrowed to the places that are accepted.
    Accepted {
        /// The narrowed plan.
        plan: Plan,
        /// The cost of the nearest embedding.
        cost: Cost,
        /// The price of its widened values.
        val: Cost,
    },
    /// Nothing is near. This comes nearest, and may be offered as "did you mean".
    TooFar(Witness),
    /// Nothing matches.
    Nothing,
}

impl Verdict {
    /// What may be offered as "did you mean".
    pub fn suggestion(&self) -> Option<&Witness> {
        if let Self::TooFar(witness) = self { Some(witness) } else { None }
    }
}

/// Applies the stop rule. If it asks `overlaps` something new, answer that and judge again.
pub fn judge(plan: &Plan, survey: &Survey, overlaps: &mut Overlaps) -> Verdict {
    let Some(cheapest) = survey.embeddings.first() else { return Verdict::Nothing };
    let is_near = |embedding: &Embedding| !embedding.choices.iter().any(|choice| silence::is_too_far(plan, choice));
    let Some(at) = survey.embeddings.iter().take_while(|other| other.cost <= cheapest.cost + DOUBT).position(is_near)
    else {
        let placed: Vec<Placed<'_>> =
            cheapest.choices.iter().map(|choice| Placed { choice, values: Vec::new() }).collect();
        return Verdict::TooFar(Witness::new(plan, &placed));
    };
    let nearest = &survey.embeddings[at];
    let mut pool = Pool { plan, nearest, accepted: Accepted::default(), choices: Vec::new(), regions: BTreeSet::new() };
    pool.accept(nearest);
    for embedding in &survey.embeddings[at + 1..] {
        if !embedding.regions.iter().all(|region| pool.regions.contains(region)) && pool.admits(embedding, overlaps) {
            pool.accept(embedding);
        }
    }
    Verdict::Accepted {
        plan: plan.narrowed(pool.accepted, cheapest.cost + WINDOW),
        cost: nearest.cost,
        val: nearest.val(),
    }
}

/// The plans to run for each source, given the verdict on each of its branches.
///
/// A branch or a source stays out if it widens a value that another finds as written, and a source also if it lies
/// much further than another.
pub fn pool(verdicts: &[Vec<Verdict>]) -> Vec<Vec<Plan>> {
    fn accepted(verdicts: &[Verdict]) -> impl Iterator<Item = (&Plan, Cost, Cost)> {
        verdicts.iter().filter_map(|verdict| match verdict {
            Verdict::Accepted { plan, cost, val } => Some((plan, *cost, *val)),
            _ => None,
        })
    }
    let nearest = |verdicts: &[Verdict]| accepted(verdicts).map(|(_, cost, _)| cost).min().unwrap_or(Cost::MAX);
    let cheapest = verdicts.iter().map(|source| nearest(source)).min().unwrap_or_default();
    let near = |source: &'_ Vec<Verdict>| nearest(source) <= cheapest + OTHER_SOURCE;
    let vals = verdicts.iter().filter(|source| near(source)).flat_map(|source| accepted(source).map(|(_, _, val)| val));
    let widest = vals.min().unwrap_or_default() + WIDER;
    let plans = |source| accepted(source).filter(|&(_, _, val)| val <= widest).map(|(plan, ..)| plan.clone());
    verdicts.iter().map(|source| if near(source) { plans(source).collect() } else { Vec::new() }).collect()
}

/// The embeddings that are accepted so far.
struct Pool<'a> {
    plan: &'a Plan,
    nearest: &'a Embedding,
    accepted: Accepted,
    /// A choice for each accepted place.
    choices: Vec<&'a Choice>,
    regions: BTreeSet<u32>,
}

impl<'a> Pool<'a> {
    fn accept(&mut self, embedding: &'a Embedding) {
        self.regions.extend(&embedding.regions);
        for choice in &embedding.choices {
            if self.accepted.add(Place::of(self.plan, choice), choice.val()) {
                self.choices.push(choice);
            }
        }
    }

    fn admits(&self, new: &Embedding, overlaps: &mut Overlaps) -> bool {
        let (gap, wider) = (new.cost - self.nearest.cost, new.val() - self.nearest.val());
        let is_another_value = new.choices.iter().any(|choice| choice.drift() == Drift::Neighbour);
        if wider > if is_another_value { Cost::ZERO } else { WIDER } {
            return false;
        }
        let structural_gap = (new.cost + self.nearest.val()) - (self.nearest.cost + new.val());
        let mut pairs = new.choices.iter().zip(&self.nearest.choices);
        gap.is_zero() || pairs.all(|(choice, first)| self.admits_step(choice, first, gap, structural_gap, overlaps))
    }

    fn admits_step(
        &self,
        choice: &Choice,
        first: &Choice,
        gap: Cost,
        structural_gap: Cost,
        overlaps: &mut Overlaps,
    ) -> bool {
        if choice.loses || self.accepted.has(&Place::of(self.plan, choice)) {
            return !choice.loses;
        }
        !self.is_weaker(choice, first)
            && (self.is_tie(choice, first, structural_gap)
                || self.is_sibling_record(choice, first, gap)
                || self.is_same_value_inside(choice, first)
                || self.olds(choice).all(|old| overlaps.is_other_layout(self.plan.summary(), choice, old)))
    }

    fn olds(&self, choice: &Choice) -> impl Iterator<Item = &Choice> {
        self.choices.iter().copied().filter(|old| old.step == choice.step)
    }

    /// A guess, `del` or `own` where the nearest needs none, in the same kind of document.
    fn is_weaker(&self, choice: &Choice, first: &Choice) -> bool {
        let summary = self.plan.summary();
        let guesses = choice.name_cost > WEIGHTS.guess && first.name_cost <= WEIGHTS.guess;
        let removes = choice.stance != Stance::Matched && first.stance == Stance::Matched;
        (guesses || removes) && summary.root(choice.path) == summary.root(first.path)
    }

    /// About as cheap, unless it gives the target a second label; or the same label under a written `//`.
    fn is_tie(&self, choice: &Choice, first: &Choice, gap: Cost) -> bool {
        let (summary, step) = (self.plan.summary(), &self.plan.twig()[choice.step]);
        let same_label = self.olds(choice).any(|old| summary.label(old.path) == summary.label(choice.path));
        gap <= TIE && (same_label || !step.is_target())
            || same_label && step.axis == coxml_twig::Axis::Descendant && first.kind.is_none()
    }

    /// `paper` takes `inproceedings` beside `article`.
    fn is_sibling_record(&self, choice: &Choice, first: &Choice, gap: Cost) -> bool {
        let summary = self.plan.summary();
        gap <= SIBLING
            && !self.plan.joint(choice.step).children.is_empty()
            && summary.parent(choice.path) == summary.parent(first.path)
            && summary.is_record(choice.path)
            && summary.is_record(first.path)
            && spelling(&words_of(self.plan.skeleton(), choice.step), summary.words(first.path)) < SPECIFIC
    }

    /// `authors = "X"` holds as written only where X is the sole author, which is not what was meant.
    fn is_same_value_inside(&self, choice: &Choice, first: &Choice) -> bool {
        choice.path == first.path
            && first.tested() == first.path
            && first.way.as_ref().is_some_and(|way| way.inside.is_zero())
            && self.plan.joint(first.step).conditions.iter().any(|condition| condition.is_equality())
            && !self.plan.summary().stats(first.path).is_text()
    }
}
