//! Content scores on a live source, from the texts that met each `about()`.

use std::collections::HashMap;

use coxml_relax::{Address, Keywords, MAX_BRANCHES, Met, Passage, Scorer};
use coxml_twig::{Expr, Sign, StepId, Term, Twig};

use super::Session;
use crate::Error;

/// For some answers of a twig, the content score and the best passage of each that met an `about()`.
pub(super) fn scores(
    session: &mut dyn Session,
    twig: &Twig,
    answers: &[Address],
    keywords: &Keywords,
    is_relaxed: bool,
) -> Result<HashMap<usize, (f64, Passage)>, Error> {
    let mut best: HashMap<usize, (f64, Passage)> = HashMap::new();
    for branch in twig.branches(MAX_BRANCHES).0 {
        // For each answer: the sum over the steps, and the step that gave most.
        let mut sums: HashMap<usize, (f64, (f64, Passage))> = HashMap::new();
        for (step, terms) in keyword_steps(&branch) {
            let (mut here, mut scorers) = (HashMap::new(), HashMap::new());
            session.passages(&branch, step, answers, keywords, &mut |Met { answer, address, label, fields }| {
                let scorer =
                    scorers.entry(label).or_insert_with_key(|label| Scorer::new(keywords, label, &terms, is_relaxed));
                keep_best(&mut here, answer, (scorer.text(&fields), Passage { address, terms: terms.clone() }));
            })?;
            for (answer, scored) in here {
                let (sum, most) = sums.entry(answer).or_insert_with(|| (0.0, scored.clone()));
                *sum += scored.0;
                if scored.0 > most.0 {
                    *most = scored;
                }
            }
        }
        sums.into_iter().for_each(|(answer, (sum, (_, passage)))| keep_best(&mut best, answer, (sum, passage)));
    }
    Ok(best)
}

/// Of equal scores, the first passage in the source wins, in whatever order they come.
fn keep_best(best: &mut HashMap<usize, (f64, Passage)>, answer: usize, (score, passage): (f64, Passage)) {
    let is_better = |(known, old): &(f64, Passage)| (score, &old.address.key) > (*known, &passage.address.key);
    if best.get(&answer).is_none_or(is_better) {
        best.insert(answer, (score, passage));
    }
}

/// The steps that every match has, and that must meet an `about()`; each with its wanted terms.
fn keyword_steps(twig: &Twig) -> Vec<(StepId, Vec<Term>)> {
    let (mut found, mut pending) = (Vec::new(), twig.firsts().to_vec());
    while let Some(step) = pending.pop() {
        let mut terms = Vec::new();
        for part in twig[step].predicates[twig[step].positional()..].iter().flat_map(Expr::conjuncts) {
            match part {
                Expr::Condition(condition) => terms.extend(condition.terms().unwrap_or_default().iter().cloned()),
                Expr::Path(child) => pending.push(*child),
                _ => {}
            }
        }
        terms.retain(|term| term.sign != Sign::Forbidden);
        found.extend((!terms.is_empty()).then_some((step, terms)));
        pending.extend(twig[step].next);
    }
    found
}
