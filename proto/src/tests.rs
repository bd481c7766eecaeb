//! Queries come back as they were sent, and no damaged one gets through unchecked.
//!
//! The other messages are held against the local wiring by the mediators' tests.

use coxml_twig::{Bindings, MAX_STEPS, Query, STACK};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use prost::Message;

use crate::v1::predicate::Test;
use crate::{Parts, answer, query, twig, v1};

const QUERIES: &[&str] = &[
    "/a/b//@c | //p:d/text()",
    "//a[b = 1 and (c != 'x' or not(d/e >= '2024-01-31'))][2]/f[last()]/../ancestor::g",
    "//a[contains(text(), 'é')][starts-with(@b, $one)][. = $many][. = $none][about(.//c, +d -'e f' g)]",
    "id(//a/@b)/id(.//c)[d << e/f][text()]",
    "//a[b = 'x']/c use rel, gen, val, del keep c never del(b) prefer b as d, 'y' reject a as e weigh b 2 order rel(b), gen(c) at least 3 within 1.5",
];

fn parse(text: &str) -> Query {
    let bind = |name: &str, values: &[&str]| (name.to_owned(), values.iter().map(|value| value.to_string()).collect());
    let variables = [bind("one", &["'\""]), bind("many", &["1", "2"]), bind("none", &[])].into();
    let bindings = Bindings { variables, namespaces: [("p".to_owned(), "urn:p".to_owned())].into() };
    coxml_twig::parse_within(text, &bindings, MAX_STEPS).unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn sent(text: &str) -> Vec<u8> {
    query::write(&parse(text)).encode_to_vec()
}

/// As the threads that read messages have.
fn with_stack(test: fn()) {
    std::thread::Builder::new().stack_size(STACK).spawn(test).unwrap().join().unwrap();
}

#[test]
fn queries_come_back_as_they_were_sent() {
    with_stack(send_and_receive);
}

fn send_and_receive() {
    let levels = MAX_STEPS - 1;
    let deepest = format!("a[{}. = 1{}]", ". = 1 or . = 2 and not(".repeat(levels), ")".repeat(levels));
    let longest = format!("{}a{}", "a[".repeat(levels), "]".repeat(levels));
    for text in QUERIES.iter().copied().chain([&*deepest, &*longest]) {
        assert_eq!(query::read(v1::Query::decode(&*sent(text)).ok()), Ok(parse(text)));
    }
}

#[test]
fn a_twig_that_is_no_tree_is_refused() {
    with_stack(read_faulty_twigs);
}

fn read_faulty_twigs() {
    let faults: [fn(&mut v1::Twig); 6] = [
        |twig| twig.firsts.clear(),
        |twig| twig.firsts.push(0),
        |twig| twig.steps[2].next = Some(0),
        |twig| twig.steps[0].next = None,
        |twig| twig.predicates[0].test = Some(Test::Negated(0)),
        |twig| {
            let chain = (1..100_000).map(Test::Negated).chain([Test::Path(1)]);
            twig.predicates = chain.map(|test| v1::Predicate { test: Some(test) }).collect();
        },
    ];
    for (number, fault) in faults.into_iter().enumerate() {
        let mut message = twig::write(&parse("a[b]/c").twig);
        fault(&mut message);
        assert!(twig::read(message).is_err(), "fault {number}");
    }
}

#[test]
fn a_large_reply_comes_in_parts_that_any_library_takes() {
    let mut parts = Parts::<v1::OpenResponse>::default();
    parts.add(|part| &mut part.warnings, (0..5000).map(|number| format!("{number:1000}")));
    let parts = parts.finish();
    assert!(parts.iter().all(|part| part.encoded_len() < 2 << 20));
    assert!(parts.iter().flat_map(|part| &part.warnings).map(|text| text.trim().parse::<u32>().unwrap()).eq(0..5000));
}

#[test]
fn spans_count_characters() {
    assert_eq!(answer::write_span(&(2..5), "é€a"), v1::Span { start: 1, end: 2 });
    assert_eq!(answer::read_span(v1::Span { start: 1, end: 9 }, "é€a"), 2..6);
}

proptest! {
    #![proptest_config(Config { cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_damaged_query_is_refused_or_sound(text in prop::sample::select(QUERIES), at: prop::sample::Index, byte in 0..12_u8) {
        let mut bytes = sent(text);
        *at.get_mut(&mut bytes) = byte;
        if let Ok(read) = query::read(v1::Query::decode(&*bytes).ok()) {
            prop_assert!(!read.twig.to_string().is_empty() && !read.twig.branches(9).0.is_empty());
            prop_assert_eq!(twig::read(twig::write(&read.twig)), Ok(read.twig));
        }
    }
}
