//! Each operation in plain words.

use coxml_twig::{Edit, Op};

use super::{Change, Relaxation};
use crate::{Route, Stance};

impl Change<'_> {
    pub(super) fn relaxation(&self, op: Op, edit: &Edit) -> Relaxation {
        let (summary, choice) = (self.plan.summary(), self.choice);
        let label = summary.label(choice.path);
        let (to, note) = match (op, choice.route) {
            (Op::Rel, _) => {
                let to = choice.destination(op, summary);
                let name = &self.plan.twig()[choice.step].name;
                let renamed = (!name.fits(label) || edit.kind.is_some()).then(|| format!("→ {to}"));
                let unbound = name.prefix.as_ref().map(|_| "in any namespace".to_owned());
                (Some(to), renamed.into_iter().chain(unbound).collect::<Vec<_>>().join(", "))
            }
            (Op::Gen, _) => {
                let levels = summary.depth(choice.path) - summary.depth(choice.anchor) - 1;
                (Some(choice.destination(op, summary)), format!("{} deeper", self::levels(levels)))
            }
            (Op::Up, Route::Via(turn)) => {
                let climbed = levels(summary.depth(choice.anchor) - summary.depth(turn));
                let note = if turn == choice.path {
                    format!("{climbed} up")
                } else {
                    format!("in the enclosing {}", summary.label(turn))
                };
                (Some(choice.destination(op, summary)), note)
            }
            (Op::Ref, Route::Link { source, .. }) => {
                (Some(label.to_owned()), format!("by the reference in {}", summary.spell(choice.anchor, source)))
            }
            (Op::Promote, _) => {
                let (twig, home) = (self.plan.twig(), choice.home());
                let left = twig[choice.step].parent.map(|parent| twig.label(parent)).unwrap_or_default();
                let to = (choice.stance == Stance::Matched).then(|| summary.spell(summary.parent(home), choice.path));
                (to, format!("need not be in the same {left}"))
            }
            (Op::Swap, _) => {
                let partner = self.plan.joint(choice.step).partner;
                let side = if partner.is_some_and(|partner| partner < choice.step) { "after" } else { "before" };
                let other = partner.map(|partner| self.plan.twig().label(partner)).unwrap_or_default();
                (None, format!("need not come {side} {other}"))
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
            (Op::Own, _) if choice.split_field().is_some() => {
                (Some(label.to_owned()), format!("is in several fields of {label}"))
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
