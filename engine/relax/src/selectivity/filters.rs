//! The share of a path's nodes that pass what cannot be relaxed: positions, `not()`, and all inside them.
//!
//! The summary knows no namespaces, so a prefix is taken to narrow nothing.

use std::collections::BTreeMap;

use coxml_twig::{Axis, Expr, Hop, Name, StepId};
use hashbrown::HashMap;

use super::counts::{Referral, either, nodes, presence, share, some_child};
use super::texts::Texts;
use crate::{PathId, Plan, Test};

/// The chance that the two sides of a `<<` come in the order asked. The summary says nothing of order.
pub(super) const IN_ORDER: f64 = 0.5;

pub(super) struct Filters<'t, 'a> {
    plan: &'a Plan,
    texts: &'t mut Texts<'a>,
    /// What [`Self::of_step`] has worked out. Without it, each nested `//` would multiply the work.
    known: HashMap<(StepId, PathId), f64>,
}

impl<'t, 'a> Filters<'t, 'a> {
    pub(super) fn new(plan: &'a Plan, texts: &'t mut Texts<'a>) -> Self {
        Self { plan, texts, known: HashMap::new() }
    }

    /// For a relaxable step that matches a path.
    pub(super) fn of_joint(&mut self, id: StepId, path: PathId) -> f64 {
        let step = &self.plan.twig()[id];
        let predicates = step.predicates[..step.positional()].iter().chain(&self.plan.joint(id).filters);
        self.in_turn(predicates, &step.name, path)
    }

    /// For a step inside a filter, with the rest of its path.
    fn of_step(&mut self, id: StepId, path: PathId) -> f64 {
        let step = &self.plan.twig()[id];
        let is_any_parent = step.axis == Axis::Parent && step.name == Name::default();
        if !is_any_parent && !step.name.fits(self.plan.summary().label(path)) {
            return 0.0;
        }
        if let Some(&known) = self.known.get(&(id, path)) {
            return known;
        }
        let passing = self.in_turn(&step.predicates, &step.name, path);
        let passing = passing * step.next.map_or(1.0, |next| self.leading_to(next, path));
        self.known.insert((id, path), passing);
        passing
    }

    /// A position counts among the nodes that passed the predicates before it.
    fn in_turn(&mut self, predicates: impl IntoIterator<Item = &'a Expr>, name: &Name, path: PathId) -> f64 {
        predicates.into_iter().fold(1.0, |passing, predicate| match *predicate {
            Expr::Nth(position) => self.positioned(position, passing, name, path),
            Expr::Last => self.positioned(1, passing, name, path),
            _ => passing * self.holds(predicate, path),
        })
    }

    fn positioned(&self, position: u32, passing: f64, name: &Name, path: PathId) -> f64 {
        let summary = self.plan.summary();
        // The position in `*[2]` counts among the siblings of every label.
        let is_kin = |&other: &PathId| other == path || name.local.is_none() && name.fits(summary.label(other));
        let parent = summary.parent(path);
        let (all, having) = summary.children(parent).filter(is_kin).fold((0.0, 0.0), |(all, having), kin| {
            (all + nodes(summary, kin), either(having, presence(summary, kin) * some_child(summary, kin, passing)))
        });
        let families = having * nodes(summary, parent);
        // The sizes of families are taken to be geometric: each that has so many has one more with this chance.
        let goes_on = 1.0 - share(families, all * passing);
        share(families * goes_on.powf(f64::from(position.saturating_sub(1))), all).min(passing)
    }

    fn holds(&mut self, expr: &Expr, path: PathId) -> f64 {
        let summary = self.plan.summary();
        match expr {
            Expr::And(parts) => parts.iter().map(|part| self.holds(part, path)).product(),
            Expr::Or(parts) => parts.iter().map(|part| self.holds(part, path)).fold(0.0, either),
            Expr::Not(part) => 1.0 - self.holds(part, path),
            Expr::Path(first) => self.leading_to(*first, path),
            Expr::Before(first, second) => self.leading_to(*first, path) * self.leading_to(*second, path) * IN_ORDER,
            Expr::Condition(condition) => {
                let test = self.texts.id(&Test::Exact(condition.clone()));
                self.texts.share(path, vec![test])
            }
            Expr::HasText if summary.is_attribute(path) => 0.0,
            Expr::HasText => share(summary.stats(path).texts as f64, nodes(summary, path)),
            Expr::Nth(_) | Expr::Last => self.positioned(1, 1.0, &Name::of_label(summary.label(path)), path),
        }
    }

    /// The share of a path's nodes from which a step has a match.
    fn leading_to(&mut self, step: StepId, from: PathId) -> f64 {
        let summary = self.plan.summary();
        let above = summary.upward(from).skip(1);
        match &self.plan.twig()[step].axis {
            Axis::Child => {
                let matches = summary.children(from).map(|child| (child, self.of_step(step, child))).collect();
                self.having(from, matches)
            }
            Axis::Descendant => {
                let matches = summary.below(from).map(|path| (path, self.of_step(step, path))).collect();
                self.having(from, matches)
            }
            Axis::Parent => above.take(1).map(|path| self.of_step(step, path)).fold(0.0, either),
            Axis::Ancestor => above.map(|path| self.of_step(step, path)).fold(0.0, either),
            Axis::Id(hops) => self.referring(step, hops, from),
        }
    }

    fn referring(&mut self, step: StepId, hops: &[Hop], from: PathId) -> f64 {
        let summary = self.plan.summary();
        let mut resolving = |source| {
            let to = |key| Referral::new(summary, source, key).forth(self.of_step(step, summary.parent(key)));
            (source, summary.keys_for(source).into_iter().map(to).fold(0.0, either))
        };
        let sources = summary.follow(from, hops).into_iter().map(&mut resolving).collect();
        self.having(from, sources)
    }

    /// The share of a path's nodes with a passing node at or below them, given the passing share of some paths.
    fn having(&self, above: PathId, mut passing: BTreeMap<PathId, f64>) -> f64 {
        let summary = self.plan.summary();
        passing.retain(|_, share| *share > 0.0);
        // A path's descendants follow it, so it has heard from them all by the time that it is last.
        while let Some((path, share)) = passing.pop_last() {
            if path == above {
                return share;
            }
            let parent = passing.entry(summary.parent(path)).or_default();
            *parent = either(*parent, presence(summary, path) * some_child(summary, path, share));
        }
        0.0
    }
}
