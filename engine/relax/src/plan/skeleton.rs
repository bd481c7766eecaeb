//! A branch of a query, parted into the steps that may be relaxed and the filters that may not.

use std::collections::BTreeMap;

use coxml_twig::{Axis, Condition, Expr, StepId, Twig};

/// A step that may be relaxed.
#[derive(Clone, Debug, Default)]
pub struct Joint {
    /// The relaxable steps that hang from it, in the order written.
    pub children: Vec<StepId>,
    /// Pairs of those children, by their places among them, whose matches come in this order unless one is swapped.
    pub orders: Vec<(usize, usize)>,
    /// What must hold as written, besides the predicates up to its last position.
    pub filters: Vec<Expr>,
    /// Its own conditions that may be widened, moved or lost.
    pub(crate) conditions: Vec<Condition>,
    /// Whether a match meets some condition, outside `not()`, that cannot be relaxed.
    pub(crate) has_fixed_condition: bool,
    /// The other operand, if it stands in a `<<`.
    pub(crate) partner: Option<StepId>,
    /// Whether it must match a node of its own, below its parent's match, since it has a position.
    pub(crate) is_placed: bool,
    /// Whether the language lets it be deleted.
    pub(crate) is_deletable: bool,
}

/// The relaxable steps of a twig with one main path.
#[derive(Clone, Debug)]
pub(crate) struct Skeleton {
    pub(crate) twig: Twig,
    /// Ordered as written, so a step comes after its parent.
    pub(crate) joints: BTreeMap<StepId, Joint>,
}

impl Skeleton {
    pub(crate) fn new(twig: Twig) -> Self {
        let mut joints = BTreeMap::new();
        let mut pending: Vec<(StepId, Option<StepId>)> = twig.firsts().iter().map(|&first| (first, None)).collect();
        while let Some((step, partner)) = pending.pop() {
            let joint = Joint { partner, ..joint(&twig, step) };
            let partner = |at: usize| {
                let mut pairs = joint.orders.iter().flat_map(|&(first, second)| [(first, second), (second, first)]);
                pairs.find(|&(one, _)| one == at).map(|(_, other)| joint.children[other])
            };
            pending.extend(joint.children.iter().enumerate().map(|(at, &child)| (child, partner(at))));
            joints.insert(step, joint);
        }
        Self { twig, joints }
    }

    pub(crate) fn joint(&self, step: StepId) -> &Joint {
        &self.joints[&step]
    }

    pub(crate) fn steps(&self) -> impl Iterator<Item = StepId> {
        self.joints.keys().copied()
    }

    /// For each step in order but the first: its parent's place in that order, and its own among that one's children.
    pub(crate) fn links(&self) -> Vec<Option<(usize, usize)>> {
        let mut links: BTreeMap<StepId, _> = self.steps().map(|step| (step, None)).collect();
        for (parent, joint) in self.joints.values().enumerate() {
            links.extend(joint.children.iter().enumerate().map(|(at, &child)| (child, Some((parent, at)))));
        }
        links.into_values().collect()
    }

    /// The steps at or below one that have relaxable conditions.
    pub(crate) fn tested_from(&self, step: StepId) -> Vec<StepId> {
        let is_tested = |step: &StepId| self.joints.get(step).is_some_and(|joint| !joint.conditions.is_empty());
        self.twig.subtree(step).into_iter().filter(is_tested).collect()
    }

    /// Whether some other step has a condition, which a match that loses this step's must meet.
    pub(crate) fn has_other_condition(&self, step: StepId) -> bool {
        self.joints
            .iter()
            .any(|(&other, joint)| joint.has_fixed_condition || other != step && !joint.conditions.is_empty())
    }
}

fn joint(twig: &Twig, id: StepId) -> Joint {
    let step = &twig[id];
    let (positional, free) = step.predicates.split_at(step.positional());
    let mut joint = Joint { is_placed: !positional.is_empty(), ..Joint::default() };
    let is_single = |step: StepId| twig[step].next.is_none() && twig[step].axis.is_downward();
    for part in free.iter().flat_map(Expr::conjuncts) {
        match *part {
            Expr::Condition(ref condition) => joint.conditions.push(condition.clone()),
            Expr::Path(child) => joint.children.push(child),
            Expr::Before(first, second) if is_single(first) && is_single(second) => {
                joint.orders.push((joint.children.len(), joint.children.len() + 1));
                joint.children.extend([first, second]);
            }
            _ => joint.filters.push(part.clone()),
        }
    }
    joint.children.extend(step.next);
    joint.has_fixed_condition = positional.iter().chain(&joint.filters).any(|expr| has_condition(twig, expr));
    let goes_down = |step: StepId| matches!(twig[step].axis, Axis::Child | Axis::Descendant);
    let is_anchored = step.is_target() || step.main && !step.predicates.is_empty();
    joint.is_deletable = !is_anchored
        && !joint.is_placed
        && joint.filters.is_empty()
        && goes_down(id)
        && joint.children.iter().all(|&child| goes_down(child));
    joint
}

fn has_condition(twig: &Twig, expr: &Expr) -> bool {
    let in_path = |first: StepId| {
        let mut path = std::iter::successors(Some(first), |&step| twig[step].next);
        path.any(|step| twig[step].predicates.iter().any(|predicate| has_condition(twig, predicate)))
    };
    match expr {
        Expr::Condition(_) => true,
        Expr::And(parts) => parts.iter().any(|part| has_condition(twig, part)),
        Expr::Or(parts) => parts.iter().all(|part| has_condition(twig, part)),
        Expr::Path(first) => in_path(*first),
        Expr::Before(first, second) => in_path(*first) || in_path(*second),
        _ => false,
    }
}
