//! One way to place a step on the summary, with its price.

use std::sync::Arc;

use coxml_twig::{Condition, Op, StepId};

use crate::{Cost, PathId, Summary, Widening};

/// How the nodes of a step's path are reached from those of its anchor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Route {
    /// Up to this ancestor-or-self of both, then down.
    Via(PathId),
    /// Down to `source`, whose words are values of `key` in the same document; then to the key's element.
    Link {
        /// The path that refers.
        source: PathId,
        /// The attribute that is referred to.
        key: PathId,
    },
}

/// What becomes of a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stance {
    /// It matches a node.
    Matched,
    /// It is its anchor's own text.
    Own,
    /// It is deleted.
    Deleted,
}

/// What a match, or a part of one, did with the query's conditions. The order is that of precedence: a whole has
/// the greatest outcome of its parts, and is no answer if that is `Lost`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    /// It had none.
    Neutral,
    /// It lost one and met none.
    Lost,
    /// It met one.
    Kept,
}

/// An attribute's value that names its element, as in `div[@type = "act"]`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Kind {
    /// The attribute.
    pub attribute: PathId,
    /// Its value.
    pub value: String,
}

/// A test of the nodes of one path.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    /// The condition holds as it stands.
    Exact(Condition),
    /// The condition fails, and this widening makes it hold.
    Widened {
        /// The condition as written.
        condition: Condition,
        /// The values that it must not be widened to.
        rejected: Vec<String>,
        /// The widening.
        widening: Widening,
        /// A value that passes.
        example: String,
    },
    /// The node has children of these paths with these values, which together are the literal.
    Split(Vec<(PathId, String)>),
}

/// How far a widened value is from being the one that was asked for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Drift {
    /// It is the same thing, spelled alike or otherwise.
    #[default]
    Spelling,
    /// It is or may be another thing: a near number or date, a namesake, or one that the user prefers.
    Neighbour,
    /// It is another identifier, or another name.
    Digits,
}

/// One way to meet all of a step's conditions.
#[derive(Clone, Debug)]
pub struct Way {
    /// Where they are met: the step's path, or one inside it.
    pub tested: PathId,
    /// What a node there must pass.
    pub tests: Vec<Test>,
    /// The price of widening.
    pub val: Cost,
    /// The price of looking inside the match.
    pub inside: Cost,
    /// How far the value is from the one that was asked for.
    pub drift: Drift,
    /// Whether a path offers it however many cheaper ways it has, as a hierarchy names its values.
    pub is_pinned: bool,
}

impl Way {
    pub(crate) fn exact(tested: PathId, conditions: impl IntoIterator<Item = Condition>) -> Self {
        let tests = conditions.into_iter().map(Test::Exact).collect();
        Self { tested, tests, val: Cost::ZERO, inside: Cost::ZERO, drift: Drift::default(), is_pinned: false }
    }

    pub(crate) fn cost(&self) -> Cost {
        self.val + self.inside
    }

    /// The fields that the literal is cut into, if it is.
    pub(crate) fn fields(&self) -> impl Iterator<Item = PathId> {
        let cuts =
            self.tests.iter().filter_map(|test| if let Test::Split(fields) = test { Some(fields) } else { None });
        cuts.flatten().map(|&(field, _)| field)
    }
}

/// What each operation on a step costs. One that is not used costs nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Charges {
    by_op: [Cost; Op::ALL.len()],
    /// What the step pays because of its parent's operation, which is charged to that.
    pub inherited: Cost,
}

impl Charges {
    /// Adds to the price of an operation.
    pub fn with(mut self, op: Op, cost: Cost) -> Self {
        self.by_op[op as usize] += cost;
        self
    }

    /// Sets the price of an operation.
    pub(super) fn at(mut self, op: Op, cost: Cost) -> Self {
        self.by_op[op as usize] = cost;
        self
    }

    /// The price of an operation.
    pub fn of(&self, op: Op) -> Cost {
        self.by_op[op as usize]
    }

    /// The operations that cost something.
    pub fn ops(&self) -> impl Iterator<Item = Op> {
        Op::ALL.into_iter().filter(|&op| !self.of(op).is_zero())
    }

    pub(crate) fn weighed(self, own: f64, parents: f64) -> Self {
        Self { by_op: self.by_op.map(|cost| cost.times(own)), inherited: self.inherited.times(parents) }
    }

    pub(crate) fn total(&self) -> Cost {
        self.by_op.into_iter().sum::<Cost>() + self.inherited
    }
}

/// A step's place, given its *anchor*: the path of its nearest surviving ancestor.
#[derive(Clone, Debug)]
pub struct Choice {
    /// The step.
    pub step: StepId,
    /// The path that it hangs from.
    pub anchor: PathId,
    /// The path that it matches; the anchor, unless it is matched.
    pub path: PathId,
    /// From the anchor to the path.
    pub route: Route,
    /// Whether it is matched.
    pub stance: Stance,
    /// Narrows the path to the elements that an attribute names.
    pub kind: Option<Arc<Kind>>,
    /// How its conditions are met, if any is.
    pub way: Option<Arc<Way>>,
    /// What it does with conditions.
    pub outcome: Outcome,
    /// All that it costs.
    pub cost: Cost,
    /// Whether it loses a condition.
    pub loses: bool,
    /// How unlike the label is to the name that was written, from 0 to 1.
    pub name_cost: f64,
    /// Its cost, by operation.
    pub charges: Charges,
}

impl Choice {
    /// A match that costs nothing so far.
    pub(crate) fn new(step: StepId, anchor: PathId, path: PathId, route: Route) -> Self {
        Self {
            step,
            anchor,
            path,
            route,
            stance: Stance::Matched,
            kind: None,
            way: None,
            outcome: Outcome::Neutral,
            cost: Cost::ZERO,
            loses: false,
            name_cost: 0.0,
            charges: Charges::default(),
        }
    }

    /// The step left at its anchor by `del` or `own`.
    pub(crate) fn removed(step: StepId, anchor: PathId, op: Op, cost: Cost) -> Self {
        let stance = if op == Op::Own { Stance::Own } else { Stance::Deleted };
        Self { stance, ..Self::new(step, anchor, anchor, Route::Via(anchor)) }.charged(op, cost)
    }

    pub(crate) fn charged(self, op: Op, cost: Cost) -> Self {
        Self { charges: self.charges.with(op, cost), ..self }
    }

    pub(crate) fn meeting(self, way: &Arc<Way>) -> Self {
        Self { way: Some(Arc::clone(way)), outcome: Outcome::Kept, ..self }.charged(Op::Val, way.cost())
    }

    pub(crate) fn losing(self, op: Op, cost: Cost) -> Self {
        Self { loses: true, outcome: self.outcome.max(Outcome::Lost), ..self }.charged(op, cost)
    }

    /// Whether the step's name, as written, is what its nodes must have.
    pub fn keeps_name(&self) -> bool {
        self.stance == Stance::Matched && self.charges.of(Op::Rel).is_zero() && self.charges.of(Op::Ref).is_zero()
    }

    /// Where `rel`, `gen` or `up` takes the step.
    pub(crate) fn destination(&self, op: Op, summary: &Summary) -> String {
        match (op, self.route, &self.kind) {
            (Op::Gen, ..) => summary.spell(self.anchor, self.path),
            (Op::Up, Route::Via(turn), _) => summary.spell(summary.parent(turn), self.path),
            (.., None) => summary.label(self.path).to_owned(),
            (.., Some(kind)) => format!(
                "{}[{}]",
                summary.label(self.path),
                Condition::equals(&kind.value).about(summary.label(kind.attribute))
            ),
        }
    }

    /// The price of its widened values.
    pub(crate) fn val(&self) -> Cost {
        self.way.as_ref().map_or(Cost::ZERO, |way| way.val)
    }

    pub(crate) fn drift(&self) -> Drift {
        self.way.as_ref().map_or(Drift::Spelling, |way| way.drift)
    }

    /// The first field that its literal is cut into, if it is.
    pub(crate) fn split_field(&self) -> Option<PathId> {
        self.way.as_ref()?.fields().next()
    }

    /// The deepest path that it touches.
    pub(crate) fn tested(&self) -> PathId {
        self.way.as_ref().map_or(self.path, |way| way.tested)
    }
}
