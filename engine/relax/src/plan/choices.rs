//! A step's choices: what the cost model offers, less what the clauses forbid.

use std::sync::Arc;

use coxml_twig::{Axis, Condition, Op, StepId, Substitute};

use super::choice::{Choice, Outcome, Route, Stance, Way};
use super::{Costs, Plan};
use crate::{Cost, PathId};

/// All that a step's choices depend on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Situation {
    pub(crate) step: StepId,
    pub(crate) anchor: PathId,
    /// The path that it would hang from if it were promoted, where it may be.
    pub(crate) refuge: Option<PathId>,
    /// Whether its parent is gone.
    orphan: bool,
    /// Its relaxed ancestors that `reject` some label.
    wary: Vec<StepId>,
}

impl Situation {
    /// The same for a step that stays with its parent.
    pub(crate) fn staying(&self) -> Self {
        Self { refuge: None, ..self.clone() }
    }
}

impl Plan {
    /// Where the first step stands.
    pub(crate) fn start(&self) -> Situation {
        Situation { step: self.first(), anchor: PathId::TOP, refuge: None, orphan: false, wary: Vec::new() }
    }

    /// Where the children of a step stand, once it has made a choice.
    pub(crate) fn after(&self, situation: &Situation, choice: &Choice) -> Vec<Situation> {
        let mut wary =
            if choice.is_promoted() { self.promoted(situation, choice.home()).wary } else { situation.wary.clone() };
        if choice.charges.ops().any(|op| op != Op::Swap) && self.rejected(choice.step).next().is_some() {
            wary.push(choice.step);
        }
        let (anchor, orphan) = (choice.path, choice.stance != Stance::Matched);
        let children = self.joint(choice.step).children.iter();
        children
            .map(|&step| Situation { step, anchor, refuge: self.refuge(step, choice), orphan, wary: wary.clone() })
            .collect()
    }

    /// Where a step stands once it has left its parent.
    pub(super) fn promoted(&self, situation: &Situation, refuge: PathId) -> Situation {
        let (step, mut wary) = (situation.step, situation.wary.clone());
        let left = self.twig()[step].parent.filter(|parent| !wary.contains(parent));
        wary.extend(left.filter(|&parent| self.rejected(parent).next().is_some()));
        Situation { step, anchor: refuge, refuge: None, orphan: true, wary }
    }

    /// The choices of a step that stays with its parent.
    pub(crate) fn choices(&self, situation: &Situation) -> Vec<Choice> {
        let &Situation { step, anchor, .. } = situation;
        let mut choices = self.matches(situation);
        if self.allows(Op::Del, step) {
            choices.extend(self.deletions(step, anchor));
        }
        if self.allows(Op::Own, step) {
            choices.extend(self.model().owning(step, anchor));
        }
        self.settled(step, choices)
    }

    /// Those of a step's choices that are permitted, with their whole prices.
    pub(super) fn settled(&self, step: StepId, choices: Vec<Choice>) -> Vec<Choice> {
        let mut choices = self.with_swaps(step, choices);
        choices.retain(|choice| self.is_admitted(choice));

        let weight = |step: StepId| self.query().clauses.weight(step);
        let (own, parents) = (weight(step), self.twig()[step].parent.map_or(1.0, weight));
        let repairs: Cost = self.repairs().filter(|_| step == self.first()).map(|(_, _, cost)| cost).sum();
        for choice in &mut choices {
            self.reprice(choice);
            if (own, parents) != (1.0, 1.0) {
                choice.charges = choice.charges.weighed(own, parents);
            }
            choice.cost = choice.charges.total() + repairs;
            if self.joint(step).has_fixed_condition {
                choice.outcome = Outcome::Kept;
            }
        }
        choices
    }

    pub(super) fn allows(&self, op: Op, step: StepId) -> bool {
        self.charter.permitted.contains(&(op, step))
    }

    pub(super) fn matches(&self, situation: &Situation) -> Vec<Choice> {
        let mut choices = self.offered(situation);
        choices.retain(|choice| !self.is_rejected(situation, choice));
        choices
    }

    fn offered(&self, &Situation { step, anchor, orphan, .. }: &Situation) -> Vec<Choice> {
        let (model, is_downward) = (self.model(), self.twig()[step].axis.is_downward());
        let mut bare = if is_downward { model.matches(step, anchor, orphan) } else { self.as_written(step, anchor) };
        bare.retain(|choice| self.is_reachable(choice, orphan));
        if self.joint(step).conditions.is_empty() {
            return bare;
        }
        let mut choices = Vec::new();
        for choice in &bare {
            choices.extend(model.ways(step, choice.path).iter().map(|way| choice.clone().meeting(way)));
        }
        if self.allows(Op::Drop, step) && self.may_lose(step) {
            let (mut places, price) = model.dropping(step, anchor, orphan);
            places.retain(|choice| self.is_reachable(choice, orphan));
            let places = if is_downward { places } else { bare };
            choices.extend(places.into_iter().map(|choice| choice.losing(Op::Drop, price)));
        }
        choices
    }

    fn is_reachable(&self, choice: &Choice, orphan: bool) -> bool {
        // Under `context` costs, the relaxed twig spells out an orphan's route.
        let is_deep = self.twig()[choice.step].axis == Axis::Descendant || orphan && self.costs() != Costs::Context;
        match choice.route {
            Route::Via(turn) if is_deep && turn == choice.anchor => self.summary().is_descendant(turn, choice.path),
            Route::Via(turn) => self.summary().descends(turn, choice.path),
            Route::Link { .. } => true,
        }
    }

    /// The matches of a step written as `..`, `ancestor::` or `id()`.
    fn as_written(&self, step: StepId, anchor: PathId) -> Vec<Choice> {
        let (summary, written) = (self.summary(), &self.twig()[step]);
        let levels = match &written.axis {
            Axis::Id(hops) => {
                let links = summary
                    .follow(anchor, hops)
                    .into_iter()
                    .flat_map(|source| summary.keys_for(source).into_iter().map(move |key| (source, key)));
                return links
                    .map(|(source, key)| Choice::new(step, anchor, summary.parent(key), Route::Link { source, key }))
                    .collect();
            }
            Axis::Parent => 1,
            _ => self.model().span(),
        };
        let reach = |path: PathId| {
            let passes_document =
                path == PathId::TOP && levels == 1 && written.name.local.is_none() && !written.is_target();
            let (rel, name_cost) =
                if passes_document { (Cost::ZERO, 0.0) } else { self.model().relabelling(step, path)? };
            let choice = Choice { name_cost, ..Choice::new(step, anchor, path, Route::Via(path)) };
            (passes_document || path != PathId::TOP).then(|| choice.charged(Op::Rel, rel))
        };
        summary.upward(anchor).skip(1).take(levels).filter_map(reach).collect()
    }

    pub(super) fn deletions(&self, step: StepId, anchor: PathId) -> Vec<Choice> {
        let (model, conditions) = (self.model(), &self.joint(step).conditions);
        let gone = Choice::removed(step, anchor, Op::Del, model.deletion(step, anchor));
        if conditions.is_empty() {
            return vec![gone];
        }
        let movable = conditions.iter().filter(|_| !self.twig()[step].name.attribute);
        let moved: Vec<Condition> = movable.filter_map(Condition::moved).collect();
        if moved.is_empty() {
            return self.may_lose(step).then(|| gone.losing(Op::Del, model.loss())).into_iter().collect();
        }

        let moves_all = moved.len() == conditions.len();
        // The evidence is about the conditions as written, so it says nothing of less.
        let ways =
            if moved == *conditions { model.ways(step, anchor) } else { vec![Arc::new(Way::exact(anchor, moved))] };
        let kept = ways.iter().filter(|way| way.tested == anchor).map(|way| gone.clone().meeting(way));
        let mut choices: Vec<Choice> =
            kept.map(|kept| if moves_all { kept } else { kept.losing(Op::Del, model.loss()) }).collect();
        if self.may_lose(step) {
            choices.push(gone.losing(Op::Drop, model.loss()));
        }
        choices
    }

    fn may_lose(&self, step: StepId) -> bool {
        self.charter.losable.contains(&step)
    }

    fn rejected(&self, step: StepId) -> impl Iterator<Item = &str> {
        Substitute::labels(&self.query().clauses.reject, step)
    }

    fn is_rejected(&self, situation: &Situation, choice: &Choice) -> bool {
        let summary = self.summary();
        let rejects = |step: StepId, path: PathId| self.rejected(step).any(|label| label == summary.label(path));
        let lies_inside = |&step: &StepId| summary.upward(choice.path).skip(1).any(|above| rejects(step, above));
        !choice.keeps_name() && rejects(choice.step, choice.path) || situation.wary.iter().any(lies_inside)
    }

    pub(crate) fn is_admitted(&self, choice: &Choice) -> bool {
        choice.charges.ops().all(|op| self.allows(op, choice.step))
            && !(self.charter.keeps_conditions && choice.loses)
            && self.charter.accepted.as_ref().is_none_or(|accepted| accepted.admits(self, choice))
    }
}
