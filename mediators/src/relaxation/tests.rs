//! What the relaxation mediator makes of sources that fail, change or run out of budget.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use async_trait::async_trait;
use coxml_index::Document;
use coxml_relax::{Address, Budget, Content, Description, Inquiry, Overlap, Plan, Search, Share, Survey, Tier, Wanted};
use coxml_twig::Twig;
use coxml_wrappers::{Call, Columns, Generation, Wrapper};

use super::{Error, Relaxation, Request, Response};

type Outcome<T> = Result<T, coxml_wrappers::Error>;

#[derive(Clone, Copy, PartialEq)]
enum Fault {
    None,
    /// The nth call, from 0, and all later ones fail.
    DiesAt(usize),
    /// The nth call alone finds another generation.
    ChangesAt(usize),
    HangsAt(usize),
    /// A survey may try one embedding.
    Hurried,
}

struct Faulty {
    inner: Box<dyn Wrapper>,
    fault: Fault,
    calls: AtomicUsize,
}

impl Faulty {
    async fn enter(&self) -> Outcome<&dyn Wrapper> {
        let call = self.calls.fetch_add(1, Ordering::Relaxed);
        match self.fault {
            Fault::DiesAt(at) if call >= at => Err(coxml_index::Error::Damaged("disk".into()).into()),
            Fault::ChangesAt(at) if call == at => Err(coxml_wrappers::Error::Stale),
            Fault::HangsAt(at) if call == at => std::future::pending().await,
            _ => Ok(&*self.inner),
        }
    }
}

#[async_trait]
impl Wrapper for Faulty {
    async fn open(&self, columns: Columns, budget: Budget) -> Outcome<Generation> {
        self.enter().await?.open(columns, budget).await
    }

    async fn describe(&self, inquiry: Inquiry, call: Call) -> Outcome<Description> {
        self.enter().await?.describe(inquiry, call).await
    }

    async fn matches(&self, twig: Twig, limit: usize, call: Call) -> Outcome<Tier> {
        self.enter().await?.matches(twig, limit, call).await
    }

    async fn survey(&self, plans: Vec<Plan>, mut call: Call) -> Outcome<Vec<Survey>> {
        call.budget.tries = if self.fault == Fault::Hurried { 1 } else { call.budget.tries };
        self.enter().await?.survey(plans, call).await
    }

    async fn overlaps(&self, questions: Vec<Overlap>, call: Call) -> Outcome<Vec<Share>> {
        self.enter().await?.overlaps(questions, call).await
    }

    async fn search(&self, search: Search, call: Call) -> Outcome<Vec<Tier>> {
        self.enter().await?.search(search, call).await
    }

    async fn fetch(&self, addresses: Vec<Address>, wanted: Wanted, call: Call) -> Outcome<Vec<Content>> {
        self.enter().await?.fetch(addresses, wanted, call).await
    }
}

/// The calls that each source gets for the queries here: open, describe, survey, search, fetch.
const CALLS: usize = 5;

/// Asks sources `a`, `b` and so on, each of which holds its name.
fn ask(faults: &[Fault], request: &Request) -> Result<Response, Error> {
    let folder = tempfile::tempdir().unwrap();
    let source = |(name, &fault): (char, &Fault)| {
        let file = folder.path().join(format!("{name}.xml"));
        std::fs::write(&file, format!("<r><v>{name}</v></r>")).unwrap();
        let documents =
            coxml_input::list(&file).unwrap().into_iter().map(|input| Document { name: name.into(), input });
        let inner = Box::new(coxml_wrappers::files(documents.collect(), Default::default(), Arc::new(|_| {})));
        (name.to_string(), Box::new(Faulty { inner, fault, calls: AtomicUsize::new(0) }) as Box<dyn Wrapper>)
    };
    let mediator = crate::local(('a'..).zip(faults).map(source).collect());
    // The clock stands still until nothing else can happen.
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().start_paused(true).build().unwrap();
    runtime.block_on(mediator.query(request))
}

fn request(query: &str) -> Request {
    Request { query: query.to_owned(), limit: Some(1), timeout: Some(Duration::from_secs(3600)), ..Request::default() }
}

fn texts(response: &Response) -> Vec<&str> {
    response.answers.iter().map(|answer| answer.content.text.as_str()).collect()
}

#[test]
fn a_source_lost_at_any_call_is_named_and_the_others_move_up() {
    for fault in (0..CALLS).flat_map(|at| [Fault::DiesAt(at), Fault::HangsAt(at)]) {
        let response = ask(&[fault, Fault::None], &request("//V")).unwrap();
        assert_eq!((texts(&response), response.count), (vec!["b"], 1));
        assert!(matches!(&response.gaps[..], [gap] if gap.starts_with("source a did not answer")));
    }
}

#[test]
fn an_outage_is_never_taken_for_no_answers() {
    assert!(matches!(ask(&[Fault::DiesAt(0), Fault::None], &request("//v[. = 'a']")), Err(Error::Lost(_))));
    let strict = Request { strict: true, ..request("//v") };
    assert!(matches!(ask(&[Fault::DiesAt(0), Fault::None], &strict), Err(Error::Incomplete(_))));
}

#[test]
fn a_query_starts_again_when_a_source_changes() {
    for at in 0..CALLS {
        let response = ask(&[Fault::ChangesAt(at), Fault::None], &request("//V")).unwrap();
        assert_eq!((texts(&response), response.count, response.gaps.len()), (vec!["a"], 2, 0));
    }
}

#[test]
fn a_survey_that_is_cut_short_says_so_and_loses_no_exact_answer() {
    let response = ask(&[Fault::Hurried], &request("/r/v")).unwrap();
    assert_eq!(texts(&response), ["a"]);
    assert!(matches!(&response.gaps[..], [gap] if gap.contains("too many relaxations")));
}
