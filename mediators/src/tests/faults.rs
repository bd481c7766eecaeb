//! What becomes of sources that fail, change or run out of budget. Each test runs over both wirings.

use std::sync::Arc;
use std::time::Duration;

use futures_util::future::join_all;

use super::faulty::{At, CALLS, Fault, Faulty};
use super::{WIRINGS, Wired, eventually, named, request, texts};
use crate::Error;
use crate::relaxation::{Request, Response, Shape};

/// Runs a test over each wiring of the sources `a`, which has the fault, and `b`.
async fn with(fault: Fault, test: impl AsyncFn(&Wired, &Faulty)) {
    let run = WIRINGS.map(async |wiring| {
        let faulty: Arc<Faulty> = Faulty::new(named("a").await);
        let wired = wiring.over(vec![faulty.source(), named("b").await]).await;
        faulty.arm(fault);
        test(&wired, &faulty).await;
    });
    join_all(run).await;
}

async fn ask(wired: &Wired, request: Request) -> Result<Response, Error> {
    wired.relaxation.query(&Request { limit: Some(1), ..request }).await
}

#[tokio::test]
async fn a_source_lost_while_columns_are_read_leaves_no_empty_rows() {
    with(Fault::Dies(At::Follow), async |wired, _| {
        let shape = Shape { select: vec![".".to_owned()], ..Shape::default() };
        let response = ask(wired, Request { shape, ..request("//v") }).await.unwrap();
        assert_eq!(
            (&response.answers[0].fields[0][..], &response.missing[..]),
            (&["b".to_owned()][..], &["a".to_owned()][..])
        );
    })
    .await;
}

#[tokio::test]
async fn a_source_lost_at_any_call_is_named_and_the_others_move_up() {
    let faults = CALLS.into_iter().flat_map(|at| [Fault::Dies(at), Fault::Hangs(at)]);
    join_all(faults.map(|fault| {
        with(fault, async move |wired, _| {
            let response =
                ask(wired, Request { timeout: Some(Duration::from_secs(20)), ..request("//V") }).await.unwrap();
            assert_eq!((texts(&response), response.count), (vec!["b"], 1), "{fault:?}");
            assert!(matches!(&response.gaps[..], [gap] if gap.starts_with("source a did not answer")), "{fault:?}");
            assert_eq!(response.missing, ["a"]);
        })
    }))
    .await;
}

#[tokio::test]
async fn an_outage_is_never_taken_for_no_answers() {
    with(Fault::Dies(At::Open), async |wired, _| {
        assert!(matches!(ask(wired, request("//v[. = 'a']")).await, Err(Error::Unavailable(_))));
        assert!(matches!(ask(wired, Request { strict: true, ..request("//v") }).await, Err(Error::Unavailable(_))));
        let chosen = ask(wired, Request { sources: vec!["b".into()], strict: true, ..request("//v") }).await.unwrap();
        assert_eq!(texts(&chosen), ["b"]);
    })
    .await;
}

#[tokio::test]
async fn a_deadline_that_passes_is_an_error_of_its_own() {
    with(Fault::Hangs(At::Search), async |wired, _| {
        let hurried = Request { sources: vec!["a".into()], timeout: Some(Duration::from_millis(50)), ..request("//V") };
        assert!(matches!(ask(wired, hurried).await, Err(Error::Deadline(_))));
    })
    .await;
}

#[tokio::test]
async fn a_query_starts_again_when_a_source_changes() {
    join_all(CALLS.map(|at| {
        with(Fault::Changes(at), async |wired, _| {
            let response = ask(wired, request("//V")).await.unwrap();
            assert_eq!((texts(&response), response.count, response.gaps.len()), (vec!["a"], 2, 0));
        })
    }))
    .await;
}

#[tokio::test]
async fn a_survey_that_is_cut_short_says_so_and_loses_no_exact_answer() {
    with(Fault::Hurried, async |wired, _| {
        let response = ask(wired, request("/r/v")).await.unwrap();
        assert_eq!(texts(&response), ["a"]);
        assert!(matches!(&response.gaps[..], [gap] if gap.contains("too many relaxations")));
    })
    .await;
}

#[tokio::test]
async fn a_caller_that_goes_away_cancels_the_work() {
    with(Fault::Hangs(At::Search), async |wired, faulty| {
        tokio::select! {
            _ = ask(wired, Request { timeout: Some(Duration::from_secs(3600)), ..request("//V") }) => panic!("it hangs"),
            () = eventually("the search begins", async || faulty.hanging() == 1) => {}
        }
        eventually("the search is dropped", async || faulty.hanging() == 0).await;
    })
    .await;
}
