//! The default stop rule: what a careful person would accept when a query does not say when to stop.
//!
//! That is the nearest embedding, unless it is too far, and those about as near that reach another layout of the
//! same thing. It is decided on surveys alone, so it does not depend on how a source is split.

mod overlap;
mod place;
mod silence;

use std::collections::{BTreeMap, BTreeSet};

pub use self::overlap::{Overlap, Overlaps, Presence, Share};
pub(crate) use self::place::Accepted;
use self::place::Place;
use crate::names::spelling;
use crate::plan::{Drift, WEIGHTS, words_of};
use crate::{Choice, Cost, Embedding, Outcome, PathId, Placed, Plan, Stance, Survey, Witness};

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
/// How much further than the cheapest the nearest embedding of another source, or under another root, may lie.
pub(crate) const OTHER_SOURCE: Cost = Cost::new(1.0);

/// What the stop rule makes of one survey.
pub enum Verdict {
    /// Something is near.
    Accepted {
        /// The plan, narrowed to the places that are accepted.
        plans: Vec<Plan>,
        /// The nearest embedding.
        nearest: Embedding,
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
    let all: Vec<&Embedding> = survey.embeddings.iter().collect();
    let Some(first) = Pool::gather(plan, &all, overlaps) else { return suggest(plan, &all) };
    let (nearest, summary) = (first.nearest, plan.summary());

    // Documents with another root are like another source: they have their own nearest reading.
    let mut others: BTreeMap<PathId, Vec<&Embedding>> = BTreeMap::new();
    all.iter().for_each(|embedding| others.entry(embedding.root(summary)).or_default().push(embedding));
    others.retain(|root, _| !first.roots.contains(root));
    let mut plans = vec![first.into_plan(None)];
    for (root, embeddings) in others {
        let pool = Pool::gather(plan, &embeddings, overlaps).filter(|pool| pool.nearest.val() <= nearest.val() + WIDER);
        plans.extend(pool.filter(|pool| pool.nearest.stands_alone(plan)).map(|pool| pool.into_plan(Some(root))));
    }
    Verdict::Accepted { plans, nearest: nearest.clone() }
}

fn suggest(plan: &Plan, embeddings: &[&Embedding]) -> Verdict {
    let is_worth_offering =
        |cheapest: &&&Embedding| !cheapest.choices.iter().any(|choice| silence::is_arbitrary(plan, choice));
    let Some(cheapest) = embeddings.first().filter(is_worth_offering) else { return Verdict::Nothing };
    let placed: Vec<Placed<'_>> = cheapest.choices.iter().map(|choice| Placed { choice, values: Vec::new() }).collect();
    Verdict::TooFar(Witness::new(plan, &placed))
}

/// The plans to run for each source, given the verdict on each of its branches.
///
/// A branch or a source stays out if it widens a value that another finds as written, or leaves a predicate empty
/// where another meets one; and a source also if it lies much further than another.
pub fn pool(verdicts: &[Vec<Verdict>]) -> Vec<Vec<Plan>> {
    let mut accepted: Vec<(usize, &[Plan], &Embedding)> = Vec::new();
    for (source, verdict) in
        verdicts.iter().enumerate().flat_map(|(source, all)| all.iter().map(move |one| (source, one)))
    {
        if let Verdict::Accepted { plans, nearest } = verdict {
            accepted.push((source, plans, nearest));
        }
    }
    let mut least = vec![Cost::MAX; verdicts.len()];
    accepted.iter().for_each(|&(source, _, nearest)| least[source] = nearest.cost.min(least[source]));
    let cheapest = least.iter().copied().min().unwrap_or_default();
    accepted.retain(|&(source, ..)| least[source] <= cheapest + OTHER_SOURCE);

    let is_vacuous =
        |(_, plans, nearest): &(usize, &[Plan], &Embedding)| plans.iter().any(|plan| nearest.empties_a_predicate(plan));
    if !accepted.iter().all(is_vacuous) {
        accepted.retain(|branch| !is_vacuous(branch));
    }
    let widest = accepted.iter().map(|(.., nearest)| nearest.val()).min().unwrap_or_default() + WIDER;
    let mut pooled = vec![Vec::new(); verdicts.len()];
    for (source, plans, _) in accepted.into_iter().filter(|(.., nearest)| nearest.val() <= widest) {
        pooled[source].extend_from_slice(plans);
    }
    pooled
}

impl Embedding {
    /// Whether it deletes the last step of a predicate that has no condition, which then holds of everything.
    fn empties_a_predicate(&self, plan: &Plan) -> bool {
        let is_bare_leaf = |choice: &Choice| choice.way.is_none() && plan.joint(choice.step).children.is_empty();
        self.choices.iter().any(|choice| choice.stance == Stance::Deleted && is_bare_leaf(choice))
    }

    /// Whether it convinces although other documents fit better: a value bears it out, and its target is well named.
    fn stands_alone(&self, plan: &Plan) -> bool {
        let is_well_named =
            |choice: &Choice| !plan.twig()[choice.step].is_target() || choice.name_cost <= WEIGHTS.close;
        self.choices.iter().all(is_well_named) && self.choices.iter().any(|choice| choice.outcome == Outcome::Kept)
    }
}

/// The embeddings that are accepted so far.
struct Pool<'a> {
    plan: &'a Plan,
    nearest: &'a Embedding,
    accepted: Accepted,
    /// A choice for each accepted place.
    choices: Vec<&'a Choice>,
    regions: BTreeSet<u32>,
    roots: BTreeSet<PathId>,
    bound: Cost,
}

impl<'a> Pool<'a> {
    /// Takes the nearest of some embeddings, unless it is too far, and those that may join it.
    fn gather(plan: &'a Plan, embeddings: &[&'a Embedding], overlaps: &mut Overlaps) -> Option<Self> {
        let cheapest = embeddings.first()?.cost;
        let is_near = |embedding: &Embedding| !embedding.choices.iter().any(|choice| silence::is_too_far(plan, choice));
        let at = embeddings.iter().copied().take_while(|other| other.cost <= cheapest + DOUBT).position(is_near)?;
        let (accepted, choices, regions, roots) = Default::default();
        let mut pool =
            Self { plan, nearest: embeddings[at], accepted, choices, regions, roots, bound: cheapest + WINDOW };
        pool.accept(embeddings[at]);
        for embedding in embeddings[at + 1..].iter().take_while(|other| other.cost <= cheapest + WINDOW) {
            if !embedding.regions.iter().all(|region| pool.regions.contains(region)) && pool.admits(embedding, overlaps)
            {
                pool.accept(embedding);
            }
        }
        Some(pool)
    }

    fn into_plan(self, root: Option<PathId>) -> Plan {
        self.plan.narrowed(self.accepted.under(root), self.bound)
    }

    fn accept(&mut self, embedding: &'a Embedding) {
        self.roots.insert(embedding.root(self.plan.summary()));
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
        if new.choices.iter().any(|choice| silence::takes_another_quantity(self.plan, choice)) {
            return false;
        }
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
        // Whoever writes a prefix that the data has means that namespace.
        if first.keeps_name() && !choice.keeps_name() && self.plan.twig()[choice.step].name.prefix.is_some() {
            return false;
        }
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
