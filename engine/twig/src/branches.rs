//! Splits a twig at `|` and `or`, since each branch relaxes on its own.

use crate::{Expr, StepId, Twig};

impl Twig {
    /// Twigs with one main path and no `or`, whose answers together are this twig's. They keep its step ids.
    ///
    /// An `or` stays where nothing may be relaxed, inside `not()` or before a position. It also stays if splitting it
    /// would make more than `most` branches; the flag then is false.
    pub fn branches(&self, most: usize) -> (Vec<Twig>, bool) {
        let alone = |&first| Twig { steps: self.steps.clone(), firsts: vec![first] };
        let mut pending: Vec<Twig> = self.firsts.iter().rev().map(alone).collect();
        let (mut done, mut whole) = (Vec::new(), true);
        while let Some(mut twig) = pending.pop() {
            let Some((step, predicate)) = twig.first_or(twig.firsts[0]) else {
                done.push(twig);
                continue;
            };
            let room = most.saturating_sub(done.len() + pending.len());
            let Some(alternatives) = split(&twig[step].predicates[predicate], room) else {
                whole = false;
                done.push(twig);
                continue;
            };
            for alternative in alternatives.into_iter().rev() {
                twig.step_mut(step).predicates[predicate] = alternative;
                pending.push(twig.clone());
            }
        }
        (done, whole)
    }

    /// The first predicate at or below a step that is, or must meet, an `or`.
    fn first_or(&self, id: StepId) -> Option<(StepId, usize)> {
        let step = &self[id];
        let free = step.predicates.iter().enumerate().skip(step.positional());
        let mut parts = free.flat_map(|(at, predicate)| predicate.conjuncts().into_iter().map(move |part| (at, part)));
        let found = parts.find_map(|(at, part)| match *part {
            Expr::Or(_) => Some((id, at)),
            Expr::Path(child) => self.first_or(child),
            Expr::Before(first, second) => self.first_or(first).or_else(|| self.first_or(second)),
            _ => None,
        });
        found.or_else(|| self.first_or(step.next?))
    }
}

/// The predicate once for each branch of its first `or`, unless there is no room for so many.
fn split(predicate: &Expr, room: usize) -> Option<Vec<Expr>> {
    let parts: Vec<Expr> = predicate.conjuncts().into_iter().cloned().collect();
    for (at, part) in parts.iter().enumerate() {
        if let Expr::Or(branches) = part {
            let with = |branch: &Expr| [&parts[..at], std::slice::from_ref(branch), &parts[at + 1..]].concat();
            return (branches.len() <= room).then(|| branches.iter().map(|branch| Expr::And(with(branch))).collect());
        }
    }
    Some(vec![predicate.clone()])
}
