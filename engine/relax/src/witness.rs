//! What was changed to reach an answer, and the XPath that would have worked.

use std::collections::BTreeMap;

use coxml_twig::{Axis, Condition, Edge, Edit, Fate, Hop, Name, Op, StepId, Twig};

use crate::values::as_found;
use crate::{Choice, Cost, Costs, PathId, Plan, Route, Stance, Test};

/// Up to this many levels are climbed by `..`; more by `ancestor::`.
const DOTTED_LEVELS: usize = 2;

/// A step's choice in some match.
pub struct Placed<'a> {
    /// The choice.
    pub choice: &'a Choice,
    /// For each widened test of its way, in order, the text that passed. An example stands in for any that is missing.
    pub values: Vec<String>,
}

/// One operation on one step.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Relaxation {
    /// The operation.
    pub op: Op,
    /// The step, counting from 1.
    pub step: usize,
    /// The step as written.
    pub label: String,
    /// The label, path or condition that took its place.
    pub to: Option<String>,
    /// Its share of the distance.
    pub cost: Cost,
    /// What it did, in words that follow the label: "one level deeper".
    pub note: String,
}

/// Why some node is an answer.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Witness {
    /// The relaxed twig. Asked exactly, it gives the answer.
    pub query: String,
    /// In the order of the steps.
    pub relaxations: Vec<Relaxation>,
}

impl Witness {
    /// For an answer to the twig as written.
    pub fn exact(twig: &Twig) -> Self {
        Self { query: twig.to_string(), relaxations: Vec::new() }
    }

    /// For a match that made these choices, one for each step, in the order written.
    pub fn new(plan: &Plan, placed: &[Placed<'_>]) -> Self {
        let (mut edits, mut relaxations) = (BTreeMap::<StepId, Edit>::new(), Vec::<Relaxation>::new());
        for Placed { choice, values } in placed {
            let parent = plan.twig()[choice.step].parent;
            let orphan = parent.and_then(|parent| edits.get(&parent)).is_some_and(|edit| edit.fate == Fate::Removed);
            let change = Change { plan, choice, values };
            if let Some(cause) = relaxations.iter_mut().find(|earlier| Some(earlier.step) == parent.map(StepId::number))
            {
                cause.cost += choice.charges.inherited;
            }
            let edit = change.edit(orphan);
            relaxations.extend(choice.charges.ops().map(|op| change.relaxation(op, &edit)));
            edits.insert(choice.step, edit);
        }
        for (stray, to, cost) in plan.repairs() {
            let (step, label) = (stray.step.number(), stray.written.clone());
            relaxations.push(Relaxation {
                op: Op::Rel,
                step,
                label,
                to: Some(to.to_owned()),
                cost,
                note: format!("→ {to}"),
            });
        }
        relaxations.sort_by_key(|relaxation| (relaxation.step, relaxation.op == Op::Val));
        Self { query: plan.twig().rewrite(&edits).to_string(), relaxations }
    }

    /// The sum of the relaxations' costs.
    pub fn distance(&self) -> Cost {
        self.relaxations.iter().map(|relaxation| relaxation.cost).sum()
    }
}

struct Change<'a> {
    plan: &'a Plan,
    choice: &'a Choice,
    values: &'a [String],
}

impl Change<'_> {
    fn edit(&self, orphan: bool) -> Edit {
        let (summary, choice) = (self.plan.summary(), self.choice);
        let is_matched = choice.stance == Stance::Matched;
        let name = match choice.route {
            _ if choice.keeps_name() || !is_matched => None,
            Route::Link { .. } => Some(Name::default()),
            Route::Via(_) => Some(Name::of_label(summary.label(choice.path))),
        };
        Edit {
            fate: if is_matched { Fate::Kept } else { Fate::Removed },
            edge: if is_matched { self.edge(orphan) } else { Edge::Written },
            name,
            kind: choice.kind.as_ref().map(|kind| (summary.label(kind.attribute).to_owned(), kind.value.clone())),
            conditions: Some(self.conditions()),
        }
    }

    fn edge(&self, orphan: bool) -> Edge {
        let (summary, choice) = (self.plan.summary(), self.choice);
        let axis = &self.plan.twig()[choice.step].axis;
        let down = |from: PathId, to: PathId| {
            summary.between(from, to).into_iter().map(|path| (Axis::Child, Name::of_label(summary.label(path))))
        };
        match choice.route {
            _ if !axis.is_downward() => Edge::Written,
            Route::Link { source, .. } => {
                let hops =
                    summary.between(choice.anchor, source).into_iter().map(|path| Hop::child(summary.label(path)));
                Edge::Through(Vec::new(), Axis::Id(hops.collect()))
            }
            Route::Via(turn) if turn == choice.path => Edge::Through(Vec::new(), Axis::Ancestor),
            Route::Via(turn) if turn != choice.anchor => {
                let mut through = match summary.depth(choice.anchor) - summary.depth(turn) {
                    levels @ ..=DOTTED_LEVELS => vec![(Axis::Parent, Name::default()); levels],
                    _ => vec![(Axis::Ancestor, Name::of_label(summary.label(turn)))],
                };
                through.extend(down(turn, summary.parent(choice.path)));
                Edge::Through(through, Axis::Child)
            }
            _ if *axis == Axis::Descendant => Edge::Written,
            // These costs priced this very route, and `//` would take in others that they refuse.
            _ if self.plan.costs() == Costs::Context => {
                Edge::Through(down(choice.anchor, summary.parent(choice.path)).collect(), Axis::Child)
            }
            _ if orphan || !choice.charges.of(Op::Gen).is_zero() => Edge::Descendant,
            _ => Edge::Written,
        }
    }

    /// The conditions that the match met as they stand, each with the labels that lead to its node.
    fn conditions(&self) -> Vec<(Vec<String>, Condition)> {
        let (summary, choice) = (self.plan.summary(), self.choice);
        let Some(way) = &choice.way else { return Vec::new() };
        let labels = |to: PathId| {
            summary.between(choice.path, to).into_iter().map(|path| summary.label(path).to_owned()).collect()
        };
        let (mut values, mut conditions) = (self.values.iter(), Vec::new());
        for test in &way.tests {
            match test {
                Test::Exact(condition) => conditions.push((labels(way.tested), condition.clone())),
                Test::Widened { condition, example, .. } => {
                    conditions.push((labels(way.tested), as_found(condition, values.next().unwrap_or(example))));
                }
                Test::Split(fields) => {
                    conditions.extend(fields.iter().map(|(path, value)| (labels(*path), Condition::equals(value))))
                }
            }
        }
        conditions
    }

    fn relaxation(&self, op: Op, edit: &Edit) -> Relaxation {
        let (summary, choice) = (self.plan.summary(), self.choice);
        let label = summary.label(choice.path);
        let (to, note) = match (op, choice.route) {
            (Op::Rel, _) => {
                let to = edit.kind.iter().fold(label.to_owned(), |label, (attribute, value)| {
                    format!("{label}[{}]", Condition::equals(value).about(attribute))
                });
                let name = &self.plan.twig()[choice.step].name;
                let renamed = (!name.fits(label) || edit.kind.is_some()).then(|| format!("→ {to}"));
                let unbound = name.prefix.as_ref().map(|_| "in any namespace".to_owned());
                (Some(to), renamed.into_iter().chain(unbound).collect::<Vec<_>>().join(", "))
            }
            (Op::Gen, _) => {
                let levels = summary.depth(choice.path) - summary.depth(choice.anchor) - 1;
                (Some(summary.spell(choice.anchor, choice.path)), format!("{} deeper", self::levels(levels)))
            }
            (Op::Up, Route::Via(turn)) => {
                let climbed = levels(summary.depth(choice.anchor) - summary.depth(turn));
                let note = if turn == choice.path {
                    format!("{climbed} up")
                } else {
                    format!("in the enclosing {}", summary.label(turn))
                };
                (Some(summary.spell(summary.parent(turn), choice.path)), note)
            }
            (Op::Ref, Route::Link { source, .. }) => {
                (Some(label.to_owned()), format!("by the reference in {}", summary.spell(choice.anchor, source)))
            }
            (Op::Val, _) => {
                let subject = |labels: &[String]| if labels.is_empty() { ".".to_owned() } else { labels.join("/") };
                let met = edit.conditions.iter().flatten().map(|(labels, condition)| condition.about(&subject(labels)));
                let to = met.collect::<Vec<_>>().join(" and ");
                let note = match choice.val().is_zero() && choice.tested() != choice.path {
                    true => format!("has the value in {}", summary.spell(choice.path, choice.tested())),
                    false => format!("matched as {}", to.strip_prefix(". = ").unwrap_or(&to)),
                };
                (Some(to), note)
            }
            (Op::Own, _) if choice.way.is_none() && !self.plan.joint(choice.step).conditions.is_empty() => {
                (Some(label.to_owned()), format!("is in the name {label}"))
            }
            (Op::Own, _) => (Some(label.to_owned()), format!("is the text of {label} itself")),
            (Op::Del, _) if choice.loses && choice.charges.of(Op::Drop).is_zero() => {
                (None, "left out, with its condition".to_owned())
            }
            (Op::Del, _) if choice.way.is_some() => (None, format!("left out, and its words sought in all of {label}")),
            (Op::Del, _) => (None, "left out".to_owned()),
            _ => (None, "without its condition".to_owned()),
        };
        let (step, label) = (choice.step.number(), self.plan.twig().label(choice.step));
        Relaxation { op, step, label, to, cost: choice.charges.of(op), note }
    }
}

fn levels(count: usize) -> String {
    match ["one level", "two levels", "three levels"].get(count.wrapping_sub(1)) {
        Some(words) => (*words).to_owned(),
        None => format!("{count} levels"),
    }
}
