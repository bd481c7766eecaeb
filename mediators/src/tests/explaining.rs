//! An explanation tells what its query does, over every wiring.

use std::collections::BTreeSet;

use coxml_relax::Costs;
use coxml_twig::Op;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::faulty::{At, Fault, Faulty};
use super::{Wiring, generate, named, request, source};
use crate::Error;
use crate::relaxation::{Answer, Relaxation, Request};

const CLAUSES: &[&str] = &["", "", "", " at least 6", " within 1", " order gen($1) at least 4", " order rel($1)"];

#[tokio::test]
async fn the_twigs_that_are_taken_are_those_that_give_the_answers() {
    let (mut runner, mut sources) = (TestRunner::deterministic(), Vec::new());
    for name in ["a", "b"] {
        let documents = generate::documents().new_tree(&mut runner).unwrap().current();
        sources.push(source(name, &documents.iter().map(generate::Element::xml).collect::<Vec<_>>()).await);
    }
    let costs = select(&[Costs::Context, Costs::Context, Costs::Cosine, Costs::Uniform][..]);
    let one = (prop_oneof![3 => generate::twig(1), 1 => generate::nested()], select(CLAUSES), costs)
        .prop_map(|(twig, clause, costs)| Request { costs, limit: Some(1000), ..request(&format!("{twig}{clause}")) });
    let (local, cluster) = (crate::local(sources.clone()), Wiring::Cluster.over(sources).await);
    let (mut taken, mut left) = (0, 0);
    for request in prop::collection::vec(one, 80).new_tree(&mut runner).unwrap().current() {
        let (response, explained) = (local.query(&request).await.unwrap(), local.explain(&request).await.unwrap());
        let remote = cluster.relaxation.explain(&request).await.unwrap();
        assert_eq!(format!("{remote:?}"), format!("{explained:?}"), "{request:?}");
        assert_eq!((explained.outcome.count, explained.outcome.exact), (response.count, response.exact));
        for source in &explained.sources {
            let answers = || response.answers.iter().filter(|answer| answer.source == source.source);
            let (used, unused): (Vec<_>, Vec<_>) = source.twigs.iter().partition(|twig| twig.refusal.is_none());
            let mut given = BTreeSet::new();
            for twig in &used {
                assert!(answers().any(|answer| answer.distance == twig.witness.distance()), "{request:?}: {twig:?}");
                let again = Request {
                    exact: true,
                    sources: vec![source.source.clone()],
                    ..super::request(&twig.witness.query)
                };
                let again = local.query(&again).await.unwrap().answers.into_iter();
                given.extend(again.map(|answer| (answer.content.document, answer.content.path)));
            }
            // A widened value is listed by an example.
            if used.iter().flat_map(|twig| &twig.witness.relaxations).all(|relaxation| relaxation.op != Op::Val) {
                for Answer { content, .. } in answers().filter(|answer| !answer.distance.is_zero()) {
                    assert!(
                        given.contains(&(content.document.clone(), content.path.clone())),
                        "{request:?}: {content:?}"
                    );
                }
            }
            assert_eq!(source.count, answers().count() as u64, "{request:?}");
            assert_eq!(source.failures.is_empty(), source.exact > 0, "{request:?}");
            assert!(source.twigs.is_sorted_by_key(|twig| (twig.stage, twig.witness.distance())), "{request:?}");
            for twig in &unused {
                assert!(answers().all(|answer| *answer.witness != twig.witness), "{request:?}: {twig:?}");
            }
            (taken, left) = (taken + used.len(), left + unused.len());
        }
    }
    assert!(taken > 50 && left > 50, "{taken}, {left}");
}

#[tokio::test]
async fn a_lost_source_is_named_and_one_that_changes_is_asked_again() {
    let faulty = Faulty::new(named("a").await);
    let mediator = crate::local(vec![faulty.source(), named("b").await]);
    faulty.arm(Fault::Changes(At::Survey));
    let again = mediator.explain(&request("//*")).await.unwrap();
    assert_eq!((again.sources.len(), again.outcome.gaps.len()), (2, 0));

    faulty.arm(Fault::Dies(At::Survey));
    let partial = mediator.explain(&request("//*")).await.unwrap();
    assert_eq!((partial.sources.len(), &partial.outcome.missing[..]), (1, &["a".to_owned()][..]));
    let strict = mediator.explain(&Request { strict: true, ..request("//*") }).await;
    assert!(matches!(strict, Err(Error::Unavailable(_))));
}
