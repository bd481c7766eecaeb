//! A twig as its steps.

use coxml_twig::{Axis, Expr, StepId, Twig};
use serde::Serialize;
use utoipa::ToSchema;

/// A query that parses.
#[derive(Serialize, ToSchema)]
pub(crate) struct Steps {
    /// Its twig, without the clauses.
    twig: String,
    /// In the order written, so each comes after its parent.
    steps: Vec<Step>,
}

#[derive(Serialize, ToSchema)]
struct Step {
    /// Its number, as in `$n` and in a relaxation.
    step: usize,
    /// The step before it, or the one whose predicate it starts.
    parent: Option<usize>,
    /// `child`, `descendant`, `parent`, `ancestor` or `id`.
    axis: &'static str,
    label: String,
    /// Its conditions and positions, with `.` for its own text.
    tests: Vec<String>,
    /// Whether it starts a path inside `not()`.
    negated: bool,
    /// Whether its matches are the answers.
    target: bool,
}

impl From<&Twig> for Steps {
    fn from(twig: &Twig) -> Self {
        Self { twig: twig.to_string(), steps: twig.steps().into_iter().map(|id| step(twig, id)).collect() }
    }
}

fn step(twig: &Twig, id: StepId) -> Step {
    let (own, mut tests) = (&twig[id], Vec::new());
    for predicate in &own.predicates {
        predicate.visit(false, &mut |part, is_negated| {
            let test = match part {
                Expr::Condition(condition) => condition.about("."),
                Expr::Nth(position) => format!("[{position}]"),
                Expr::Last => "[last()]".to_owned(),
                _ => return,
            };
            tests.push(if is_negated { format!("not({test})") } else { test });
        });
    }
    let mut beside = own.parent.iter().flat_map(|&parent| &twig[parent].predicates).flat_map(Expr::paths);
    Step {
        step: id.number(),
        parent: own.parent.map(StepId::number),
        axis: match own.axis {
            Axis::Child => "child",
            Axis::Descendant => "descendant",
            Axis::Parent => "parent",
            Axis::Ancestor => "ancestor",
            Axis::Id(_) => "id",
        },
        label: twig.label(id),
        tests,
        negated: beside.any(|path| path == (id, true)),
        target: own.is_target(),
    }
}
