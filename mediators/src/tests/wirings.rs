//! Answers do not depend on the wiring: random queries on random documents, asked in one process, through a cluster,
//! and twig by twig through the three calls of a wrapper.

use std::sync::Arc;

use coxml_relax::{Costs, Wanted};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::{Process, Wiring, generate, request, source, texts};
use crate::relaxation::{Relaxation, Request, Response};
use crate::server::Settings;
use crate::{Error, Source};

const CLAUSES: &[&str] = &[
    "",
    "",
    " at least 3",
    " within 1",
    " use gen, del at least 9",
    " order gen($1) at least 2",
    " use promote, swap, del within 3",
];

/// Some sources, and some requests to put to them.
async fn cases(count: usize) -> (Vec<Source>, Vec<Request>) {
    let (mut runner, mut sources) = (TestRunner::deterministic(), Vec::new());
    for name in ["a", "b", "c", "d"] {
        sources.push(source(name, &documents(&mut runner)).await);
    }
    (sources, requests(&mut runner, count))
}

pub(super) fn documents(runner: &mut TestRunner) -> Vec<String> {
    generate::documents().new_tree(runner).unwrap().current().iter().map(generate::Element::xml).collect()
}

/// Each names some of the sources `a` to `d`.
pub(super) fn requests(runner: &mut TestRunner, count: usize) -> Vec<Request> {
    let costs = select(&[Costs::Context, Costs::Context, Costs::Cosine, Costs::Uniform][..]);
    let chosen = prop::sample::subsequence(&["a", "b", "c", "d"], 1..3);
    let one = (
        prop_oneof![5 => generate::twig(1), 1 => generate::nested()],
        select(CLAUSES),
        costs,
        prop::bool::weighted(0.1),
        chosen,
    )
        .prop_map(|(twig, clause, costs, exact, chosen)| Request {
            costs,
            exact,
            sources: chosen.into_iter().map(str::to_owned).collect(),
            wanted: Wanted { xml: true, readable: true },
            ..request(&format!("{twig}{clause}"))
        });
    prop::collection::vec(one, count).new_tree(runner).unwrap().current()
}

/// The same source, seen only through the `Wrapper` service of a server.
fn through(server: &Process, name: &str) -> Source {
    let wrapper = coxml_wrappers::foreign(name.to_owned(), server.url.clone(), server.link(None));
    Source { name: name.to_owned(), wrapper: Arc::new(wrapper) }
}

#[tokio::test]
async fn a_cluster_answers_as_one_process_does() {
    let (sources, requests) = cases(300).await;
    let (local, cluster) = (Wiring::Local.over(sources.clone()).await, Wiring::Cluster.over(sources).await);
    let mut relaxed = 0;
    for request in &requests {
        let mut expected = local.relaxation.query(request).await;
        // Addresses stay in their process.
        expected.iter_mut().flat_map(|response| &mut response.answers).for_each(|answer| answer.address = None);
        assert_eq!(format!("{:?}", cluster.relaxation.query(request).await), format!("{expected:?}"), "{request:?}");
        relaxed += usize::from(expected.is_ok_and(|response| response.is_relaxed()));
    }
    assert!(relaxed > requests.len() / 3);
}

#[tokio::test]
async fn a_source_that_only_matches_twigs_answers_as_an_index_does() {
    let (sources, mut requests) = cases(200).await;
    // It gives no content scores.
    requests.retain(|request| !request.query.contains("about("));
    let server = Process::start(Settings::default(), sources.clone()).await;
    let live = crate::local(sources.iter().map(|source| through(&server, &source.name)).collect());
    let (local, mut relaxed) = (crate::local(sources), 0);
    let essence = |response: &Response| -> Vec<_> {
        response.answers.iter().map(|answer| (answer.source.clone(), answer.content.clone(), answer.distance)).collect()
    };
    for request in &requests {
        let (expected, found) = (local.query(request).await.unwrap(), live.query(request).await.unwrap());
        if found.gaps.is_empty() {
            assert_eq!(essence(&found), essence(&expected), "{request:?}");
            relaxed += usize::from(found.is_relaxed());
        }
    }
    assert!(relaxed > requests.len() / 3);
}

#[tokio::test]
async fn a_value_that_a_sample_may_have_missed_makes_a_result_incomplete() {
    let values: String = (0..2000).map(|number| format!("<v>{number}</v>")).collect();
    let server = Process::start(Settings::default(), vec![source("s", &[format!("<r>{values}</r>")]).await]).await;
    let live = Wiring::Cluster.over(vec![through(&server, "s")]).await;
    let written = live.relaxation.query(&request("//V[. = 1234]")).await.unwrap();
    assert_eq!((texts(&written), written.gaps.len()), (vec!["1234"], 0));
    for query in ["//v[. > 2500]", "//v[. > 1997] at least 5", "//v[. > 1997] within 1", "//v[. = 'none']"] {
        let widened = live.relaxation.query(&request(query)).await.unwrap();
        assert!(matches!(&widened.gaps[..], [gap] if gap.contains("only some of its values")), "{query}");
    }
}

#[tokio::test]
async fn large_summaries_and_results_come_whole_or_are_refused() {
    let wide: String = (0..40_000).map(|number| format!("<field{number}>{number:0100}</field{number}>")).collect();
    let sources = vec![source("s", &[format!("<r>{wide}</r>")]).await];
    let (local, cluster) = (crate::local(sources.clone()), Wiring::Cluster.over(sources.clone()).await);
    for request in [request("/R use rel"), Request { exact: true, ..request("/r/*") }] {
        let (expected, found) =
            (local.query(&request).await.unwrap(), cluster.relaxation.query(&request).await.unwrap());
        assert!(texts(&expected).concat().len() >= 4_000_000 && texts(&found) == texts(&expected));
    }
    let server = Process::start(Settings { max_answers: 5, ..Settings::default() }, sources).await;
    let ask = async |limit| server.client(None).query(&Request { exact: true, limit, ..request("/r/*") }).await;
    assert!(matches!((ask(None).await, ask(Some(6)).await), (Err(Error::TooMany(_)), Err(Error::TooMany(_)))));
    assert_eq!(ask(Some(5)).await.map(|response| (response.answers.len(), response.count)).unwrap(), (5, 40_000));
}
