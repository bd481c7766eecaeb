//! Every relaxed twig under `uniform` costs, by brute force.

use std::collections::BTreeMap;

use coxml_twig::{Axis, Condition, Edge, Edit, Expr, Fate, Name, Op, StepId, Twig};

/// Whether an operation may be used on a step.
pub(super) type Allows<'a> = &'a dyn Fn(Op, StepId) -> bool;

/// Each with its cost. The only other label is `b` for `a`.
pub(super) fn relaxed(twig: &Twig, allows: Allows<'_>) -> Vec<(Twig, u32)> {
    let mut all = Vec::new();
    for branch in twig.branches(usize::MAX).0 {
        let mut variants = Vec::new();
        vary(&branch, allows, &[(branch.firsts()[0], false)], Variant::default(), &mut variants);
        for Variant { edits, cost, lost } in variants {
            let relaxed = branch.rewrite(&edits);
            if !lost || relaxed.firsts().iter().any(|&first| has_condition(&relaxed, &Expr::Path(first))) {
                all.push((relaxed, cost));
            }
        }
    }
    all
}

#[derive(Clone, Default)]
struct Variant {
    edits: BTreeMap<StepId, Edit>,
    cost: u32,
    lost: bool,
}

/// Every combination of operations on the pending steps and those below them. The flag marks an operand of `<<`.
fn vary(twig: &Twig, allows: Allows<'_>, pending: &[(StepId, bool)], so_far: Variant, variants: &mut Vec<Variant>) {
    let Some((&(id, is_ordered), pending)) = pending.split_first() else { return variants.push(so_far) };
    let step = &twig[id];
    let (mut below, mut conditions, mut is_fixed) = (pending.to_vec(), Vec::<Condition>::new(), step.positional() > 0);
    for part in step.predicates[step.positional()..].iter().flat_map(Expr::conjuncts) {
        match *part {
            Expr::Condition(ref condition) => conditions.push(condition.clone()),
            Expr::Path(child) => below.push((child, false)),
            Expr::Before(a, b) if twig[a].next.is_none() && twig[b].next.is_none() => {
                below.extend([(a, true), (b, true)])
            }
            _ => is_fixed = true,
        }
    }
    below.extend(step.next.map(|next| (next, false)));
    let is_orphan =
        step.parent.and_then(|parent| so_far.edits.get(&parent)).is_some_and(|edit| edit.fate == Fate::Removed);

    let mut options = Vec::new();
    for relabel in
        [false, true].into_iter().filter(|&relabel| !relabel || step.name == Name::of_label("a") && allows(Op::Rel, id))
    {
        for generalize in [false, true]
            .into_iter()
            .filter(|&generalize| !generalize || step.axis == Axis::Child && !is_orphan && allows(Op::Gen, id))
        {
            for drop in
                [false, true].into_iter().filter(|&drop| !drop || !conditions.is_empty() && allows(Op::Drop, id))
            {
                let edge = if generalize || is_orphan { Edge::Descendant } else { Edge::Written };
                let edit = Edit {
                    edge,
                    name: relabel.then(|| Name::of_label("b")),
                    conditions: drop.then(Vec::new),
                    ..Edit::default()
                };
                options.push((edit, u32::from(relabel) + u32::from(generalize) + u32::from(drop), drop));
            }
        }
    }
    let goes_down = step.children().into_iter().chain([id]).all(|step| twig[step].axis.is_downward());
    if allows(Op::Del, id) && !is_fixed && goes_down && !step.is_target() && (!step.main || step.predicates.is_empty())
    {
        let removed = |moved: Vec<_>| Edit { fate: Fate::Removed, conditions: Some(moved), ..Edit::default() };
        let moved: Vec<_> = conditions
            .iter()
            .filter(|_| !step.name.attribute)
            .filter_map(|condition| Some((vec![], condition.moved()?)))
            .collect();
        let loses = moved.len() < conditions.len();
        options.extend((!moved.is_empty() && allows(Op::Drop, id)).then(|| (removed(Vec::new()), 2, true)));
        options.push((removed(moved), 1 + u32::from(loses), loses));
    }
    let is_promoted = |step: StepId| so_far.edits.get(&step).is_some_and(|edit| edit.promoted);
    let lets_go = |parent: StepId| !twig[parent].main && twig[parent].axis.is_downward() && !is_promoted(parent);
    if allows(Op::Promote, id) && step.axis.is_downward() && step.parent.is_some_and(lets_go) {
        let promote = |(edit, cost, loses)| (Edit { promoted: true, edge: Edge::Descendant, ..edit }, cost + 1, loses);
        // It hangs by `//` anyway, so there is no `gen` to pay.
        let plain = options.iter().filter(|(edit, ..)| is_orphan || edit.edge == Edge::Written);
        options.extend(plain.cloned().map(promote).collect::<Vec<_>>());
    }
    if is_ordered {
        let swap = |(edit, cost, loses)| (Edit { swapped: true, ..edit }, cost + 1, loses);
        let swapped: Vec<_> = options.iter().filter(|_| allows(Op::Swap, id)).cloned().map(swap).collect();
        options.retain(|(edit, ..)| edit.fate == Fate::Kept && !edit.promoted);
        options.extend(swapped);
    }
    for (edit, cost, loses) in options {
        let mut variant = Variant { cost: so_far.cost + cost, lost: so_far.lost || loses, edits: so_far.edits.clone() };
        variant.edits.insert(id, edit);
        vary(twig, allows, &below, variant, variants);
    }
}

/// Whether whatever meets an expression meets some condition, outside `not()`.
fn has_condition(twig: &Twig, expr: &Expr) -> bool {
    let in_path = |step: StepId| {
        twig[step]
            .predicates
            .iter()
            .cloned()
            .chain(twig[step].next.map(Expr::Path))
            .any(|expr| has_condition(twig, &expr))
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
