//! When nothing is near: the choices that make an embedding a wrong answer rather than a near one.

use coxml_twig::Check;

use crate::plan::{Drift, WEIGHTS, known_under, words_of};
use crate::{Choice, Cost, PathId, Plan};

/// The widest that one value may be, near numbers aside.
const WIDEST: Cost = Cost::new(0.65);
/// The widest that it may be where its field is a guess.
const WIDEST_GUESSED: Cost = Cost::new(0.2);

pub(super) fn is_too_far(plan: &Plan, choice: &Choice) -> bool {
    let is_other_value = match choice.drift() {
        Drift::Spelling => choice.val() > WIDEST,
        Drift::Neighbour => false,
        Drift::Digits => true,
    };
    choice.loses || is_other_value || choice.name_cost > WEIGHTS.guess && is_unfounded(plan, choice)
}

/// Whether nothing in the data speaks for a guessed label.
fn is_unfounded(plan: &Plan, choice: &Choice) -> bool {
    let is_untested_target =
        plan.twig()[choice.step].is_target() && plan.skeleton().tested_from(choice.step).is_empty();
    // Almost any field of numbers has one above a given number.
    let mut checks = plan.joint(choice.step).conditions.iter().map(|condition| &condition.check);
    let is_ordered = checks.any(|check| matches!(check, Check::Compare(comparison, _) if comparison.is_ordering()));
    is_untested_target || is_ordered || choice.val() > WIDEST_GUESSED || passes_over_its_name(plan, choice)
}

/// Whether the name as written is there to be had, so that the user knew it and the value is simply absent.
fn passes_over_its_name(plan: &Plan, choice: &Choice) -> bool {
    let (summary, words) = (plan.summary(), words_of(plan.skeleton(), choice.step));
    let is_attribute = plan.twig()[choice.step].name.attribute;
    let is_child_of = |path: PathId| {
        summary
            .children(path)
            .any(|child| summary.words(child).is_same(&words) && summary.is_attribute(child) == is_attribute)
    };
    if choice.anchor == PathId::TOP {
        known_under(summary, &words).contains(&summary.root(choice.path)) && !is_child_of(choice.path)
    } else {
        is_child_of(choice.anchor)
    }
}
