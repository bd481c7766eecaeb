//! Applies relaxations to a twig, which gives the XPath that would have worked.

use std::collections::BTreeMap;

use crate::{Axis, Condition, Expr, Hop, Name, Step, StepId, Twig};

/// How a surviving step hangs from its nearest surviving ancestor.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Edge {
    /// By the axis that was written.
    #[default]
    Written,
    /// By `//`.
    Descendant,
    /// By way of these steps, and then this axis.
    Through(Vec<(Axis, Name)>, Axis),
}

/// Whether a step survives.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Fate {
    /// It matches a node.
    #[default]
    Kept,
    /// It goes; what is left of its conditions, and its children, pass to its nearest surviving ancestor.
    Removed,
    /// It goes with all that lies below it.
    Pruned,
}

/// What the relaxations of one step do to it. The default changes nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Edit {
    /// Whether it survives.
    pub fate: Fate,
    /// How it is reached.
    pub edge: Edge,
    /// Its new name.
    pub name: Option<Name>,
    /// An attribute and the value that it must have, which stand in for the name that was written.
    pub kind: Option<(String, String)>,
    /// What replaces its relaxable conditions: each with the labels that lead down to the node that it tests.
    pub conditions: Option<Vec<(Vec<String>, Condition)>>,
    /// Whether it hangs from what its parent hangs from. Its parent must lie inside a predicate.
    pub promoted: bool,
    /// Whether a `<<` on it need not hold.
    pub swapped: bool,
}

impl Twig {
    /// The twig after the edits. Its steps are numbered anew.
    pub fn rewrite(&self, edits: &BTreeMap<StepId, Edit>) -> Twig {
        let new = Twig { steps: Vec::new(), firsts: Vec::new() };
        let mut rewriter = Rewriter { old: self, edits, new };
        for &first in &self.firsts {
            if let Some(first) = rewriter.step(first, None).next {
                rewriter.new.firsts.push(first);
            }
        }
        rewriter.new.renumbered()
    }

    /// The same twig with its steps numbered in the order written.
    fn renumbered(self) -> Twig {
        fn renumber(expr: &mut Expr, ids: &[StepId]) {
            match expr {
                Expr::And(parts) | Expr::Or(parts) => parts.iter_mut().for_each(|part| renumber(part, ids)),
                Expr::Not(part) => renumber(part, ids),
                Expr::Path(step) => *step = ids[step.index()],
                Expr::Before(first, second) => (*first, *second) = (ids[first.index()], ids[second.index()]),
                _ => {}
            }
        }
        let (order, mut ids) = (self.steps(), vec![StepId(0); self.size()]);
        order.iter().zip(0..).for_each(|(old, new)| ids[old.index()] = StepId(new));
        let new = |old: StepId| ids[old.index()];
        let step = |&old: &StepId| {
            let mut step =
                Step { next: self[old].next.map(new), parent: self[old].parent.map(new), ..self[old].clone() };
            step.predicates.iter_mut().for_each(|predicate| renumber(predicate, &ids));
            step
        };
        Twig { steps: order.iter().map(step).collect(), firsts: self.firsts.iter().copied().map(new).collect() }
    }
}

/// What a rewritten step hands to its nearest surviving ancestor.
#[derive(Default)]
struct Handed {
    predicates: Vec<Expr>,
    next: Option<StepId>,
    /// What is left of its promoted children.
    promoted: Vec<Expr>,
}

impl Handed {
    fn into_predicates(self) -> Vec<Expr> {
        self.predicates.into_iter().chain(self.next.map(Expr::Path)).chain(self.promoted).collect()
    }
}

struct Rewriter<'a> {
    old: &'a Twig,
    edits: &'a BTreeMap<StepId, Edit>,
    new: Twig,
}

impl Rewriter<'_> {
    /// A step where it was written. One that is promoted leaves nothing there.
    fn step(&mut self, id: StepId, parent: Option<StepId>) -> Handed {
        let edits = self.edits;
        let is_promoted = |step: &StepId| edits.get(step).is_some_and(|edit| edit.promoted);
        if is_promoted(&id) {
            return Handed::default();
        }
        let mut handed = self.hang(id, parent);
        for child in self.old[id].children().into_iter().filter(is_promoted) {
            handed.promoted.extend(self.hang(child, parent).into_predicates());
        }
        handed
    }

    fn hang(&mut self, id: StepId, parent: Option<StepId>) -> Handed {
        let (old, unchanged) = (&self.old[id], Edit::default());
        let edit = self.edits.get(&id).unwrap_or(&unchanged);
        match edit.fate {
            Fate::Kept => {}
            Fate::Removed => return self.below(old, edit, parent),
            Fate::Pruned => return Handed::default(),
        }
        let (through, axis) = match &edit.edge {
            Edge::Written => (&[][..], old.axis.clone()),
            Edge::Descendant => (&[][..], Axis::Descendant),
            Edge::Through(through, axis) => (&through[..], axis.clone()),
        };
        let name = edit.name.clone().unwrap_or_else(|| old.name.clone());
        let (first, last) = self.chain(through.iter().cloned(), (axis, name), parent, old.main);
        let mut below = self.below(old, edit, Some(last));
        if let Some((attribute, value)) = &edit.kind {
            let test = self.tested(std::slice::from_ref(attribute), &Condition::equals(value), Some(last));
            below.predicates.insert(0, test);
        }
        let step = self.new.step_mut(last);
        (step.predicates, step.next, step.own_text) = (below.predicates, below.next, old.own_text);
        Handed { next: Some(first), ..Handed::default() }
    }

    /// The predicates and the next step of `old`, made to hang from `home`.
    fn below(&mut self, old: &Step, edit: &Edit, home: Option<StepId>) -> Handed {
        let mut handed = Handed::default();
        let mut replacements = edit.conditions.as_deref();
        for (at, predicate) in old.predicates.iter().enumerate() {
            let mut parts = Vec::new();
            for part in predicate.conjuncts() {
                if matches!(part, Expr::Condition(_)) && edit.conditions.is_some() && at >= old.positional() {
                    for (labels, condition) in replacements.take().unwrap_or_default() {
                        parts.push(self.tested(labels, condition, home));
                    }
                } else {
                    parts.extend(self.expr(part, home));
                }
            }
            handed.predicates.extend(all_of(parts));
        }
        if let Some(next) = old.next {
            let after = self.step(next, home);
            handed.predicates.extend(after.predicates.into_iter().chain(after.promoted));
            handed.next = after.next;
        }
        handed
    }

    /// What is left of an expression: any number of them, which must all hold.
    fn expr(&mut self, expr: &Expr, home: Option<StepId>) -> Vec<Expr> {
        match expr {
            Expr::And(parts) => parts.iter().flat_map(|part| self.expr(part, home)).collect(),
            Expr::Or(parts) => vec![Expr::Or(parts.iter().filter_map(|part| all_of(self.expr(part, home))).collect())],
            Expr::Not(part) => {
                all_of(self.expr(part, home)).map(|part| Expr::Not(Box::new(part))).into_iter().collect()
            }
            Expr::Path(first) => self.step(*first, home).into_predicates(),
            Expr::Before(first, second) => {
                let is_swapped = [first, second].iter().any(|step| self.edits.get(step).is_some_and(|it| it.swapped));
                let (first, second) = (self.step(*first, home), self.step(*second, home));
                match first.next.zip(second.next).filter(|_| !is_swapped) {
                    Some((a, b)) => [vec![Expr::Before(a, b)], first.promoted, second.promoted].concat(),
                    None => [first.into_predicates(), second.into_predicates()].concat(),
                }
            }
            other => vec![other.clone()],
        }
    }

    /// A predicate of `home` that puts a condition to the nodes that these labels lead to.
    fn tested(&mut self, labels: &[String], condition: &Condition, home: Option<StepId>) -> Expr {
        let condition = Expr::Condition(condition.clone());
        let Some((last, before)) = labels.split_last() else { return condition };
        let child = |label: &String| (Axis::Child, Hop::child(label).name);
        let (first, last) = self.chain(before.iter().map(child), child(last), home, false);
        self.new.step_mut(last).predicates.push(condition);
        Expr::Path(first)
    }

    /// Adds a path of bare steps, and gives its first and last.
    fn chain(
        &mut self,
        before: impl Iterator<Item = (Axis, Name)>,
        last: (Axis, Name),
        mut parent: Option<StepId>,
        main: bool,
    ) -> (StepId, StepId) {
        let first = StepId(self.new.size() as u32);
        let mut latest = first;
        for (axis, name) in before.chain([last]) {
            let id = self.new.push(Step::new(axis, name, parent, main));
            if id != first {
                self.new.step_mut(latest).next = Some(id);
            }
            (parent, latest) = (Some(id), id);
        }
        (first, latest)
    }
}

fn all_of(mut parts: Vec<Expr>) -> Option<Expr> {
    if parts.len() > 1 { Some(Expr::And(parts)) } else { parts.pop() }
}
