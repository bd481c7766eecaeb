//! Makes a twig of steps that come from elsewhere, if they keep the promises that the parser's do.

use coxml_text::Number;

use crate::{Axis, Check, Condition, Expr, Literal, MAX_STEPS, Step, StepId, Twig};

impl Twig {
    /// Takes steps in the order written, and the first of each main path. It fills in their `parent` and `main`.
    pub fn assemble(mut steps: Vec<Step>, firsts: Vec<StepId>) -> Result<Self, &'static str> {
        if firsts.is_empty() || steps.len() > MAX_STEPS {
            return Err("a twig with no path, or with too many steps");
        }
        let mut pending: Vec<(StepId, Option<StepId>, bool)> =
            firsts.iter().rev().map(|&first| (first, None, true)).collect();
        let mut reached = 0;
        while let Some((id, parent, main)) = pending.pop() {
            let step = steps.get_mut(reached).filter(|_| id.index() == reached).ok_or(OUT_OF_ORDER)?;
            (step.parent, step.main) = (parent, main);
            check(step)?;
            let below = step.children().into_iter().rev();
            pending.extend(below.map(|child| (child, Some(id), main && step.next == Some(child))));
            reached += 1;
        }
        if reached < steps.len() { Err(OUT_OF_ORDER) } else { Ok(Self { steps, firsts }) }
    }
}

const OUT_OF_ORDER: &str = "steps that are not one tree in the order written";

fn check(step: &Step) -> Result<(), &'static str> {
    if step.own_text && !(step.is_target() && step.predicates.last() == Some(&Expr::HasText)) {
        return Err("`own_text` on a step that does not end in text()");
    }
    if matches!(&step.axis, Axis::Id(hops) if hops.len() > MAX_STEPS) {
        return Err("an id() with too many steps");
    }
    let mut is_sound = true;
    for predicate in &step.predicates {
        predicate.visit(false, &mut |part, _| {
            is_sound &= match part {
                Expr::And(parts) | Expr::Or(parts) => !parts.is_empty(),
                Expr::Nth(0) => false,
                Expr::Nth(_) | Expr::Last => std::ptr::eq(part, predicate) && step.axis.is_downward(),
                Expr::Condition(condition) => is_meaningful(condition),
                _ => true,
            }
        });
    }
    if is_sound { Ok(()) } else { Err("a predicate that cannot be written") }
}

fn is_meaningful(condition: &Condition) -> bool {
    match &condition.check {
        Check::Compare(_, Literal::Number(number)) => Number::parse(number).is_some(),
        Check::About(terms) => !terms.is_empty(),
        _ => true,
    }
}
