//! `promote` and `swap`, on twigs that are made for them.

use std::collections::{BTreeMap, BTreeSet};

use coxml_relax::Costs;
use coxml_twig::Op;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::generate::{documents, nested};
use super::naive::Forest;
use super::properties::texts;
use super::{Split, WHOLE, parse, place, relaxed, store};

const CLAUSES: &[&str] = &[
    "use promote, swap",
    "use promote, swap, del",
    "use promote, swap, del, gen, drop",
    "use promote, swap, del, drop never promote($3), swap($2)",
    "use promote, swap, del, gen never swap($3), del($2)",
    "use promote, swap, del, drop keep $2, $3",
];

fn cases<S: Strategy>(count: usize, strategy: S) -> Vec<S::Value> {
    prop::collection::vec(strategy, count).new_tree(&mut TestRunner::deterministic()).unwrap().current()
}

#[test]
fn distances_are_the_least_of_any_permitted_twig() {
    let (stops, mut used) = (select(&["within 2", "within 9", "at least 1000"][..]), BTreeSet::new());
    for (documents, twig, clauses, stop) in cases(300, (documents(), nested(), select(CLAUSES), stops)) {
        let text = format!("{twig} {clauses} {stop}");
        let (query, store) = (parse(&text), store(&texts(&documents), Split(300, 200)));
        let allows = |op: Op, step| {
            query.clauses.only.iter().flatten().any(|&one| one == op)
                && !query.clauses.never.contains(&(op, step))
                && !(query.clauses.keep.contains(&step) && matches!(op, Op::Del | Op::Drop))
        };
        let mut expected = Forest::new(&documents).distances(&query.twig, &allows);
        expected.retain(|_, distance| query.clauses.within.is_none_or(|within| f64::from(*distance) <= within));

        let found = relaxed(&store, &text, Costs::Uniform);
        let distances = found.iter().map(|(content, distance, _)| (place(content), distance.thousandths() / 1000));
        assert_eq!(distances.collect::<BTreeMap<_, _>>(), expected, "{text}");
        for (.., hit) in &found {
            let steps = hit.witness.relaxations.chunk_by(|a, b| a.step == b.step);
            used.extend(steps.map(|step| step.iter().map(|one| one.op).collect::<Vec<_>>()));
        }
    }
    for ops in
        [&[Op::Promote][..], &[Op::Swap], &[Op::Del, Op::Promote], &[Op::Del, Op::Swap], &[Op::Promote, Op::Swap]]
    {
        assert!(used.contains(ops), "no step took {ops:?}");
    }
}

#[test]
fn a_witness_adds_up_and_its_twig_gives_the_answer_under_all_costs() {
    let clauses = select(&["", "use promote, swap, rel", "weigh $3 0.3", "order promote($3), swap($3)"][..]);
    for costs in [Costs::Context, Costs::Cosine, Costs::Uniform] {
        let mut used = BTreeSet::new();
        for (documents, twig, clauses) in cases(60, (documents(), nested(), clauses.clone())) {
            let (text, forest) = (format!("{twig} {clauses} at least 30"), Forest::new(&documents));
            for (content, distance, hit) in relaxed(&store(&texts(&documents), WHOLE), &text, costs) {
                let witness = &hit.witness;
                assert_eq!(witness.distance(), distance, "{text}");
                let answers = forest.answers(&parse(&witness.query).twig);
                assert!(answers.contains(&place(&content)), "{text}: {}", witness.query);
                used.extend(witness.relaxations.iter().map(|relaxation| relaxation.op));
            }
        }
        assert!(used.contains(&Op::Promote) && used.contains(&Op::Swap), "{costs:?} used only {used:?}");
    }
}
