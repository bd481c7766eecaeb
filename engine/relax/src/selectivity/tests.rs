//! Estimates on small summaries, against figures that are worked out in the comments.

use std::collections::BTreeMap;
use std::sync::Arc;

use coxml_twig::Condition;

use super::Estimator;
use crate::{
    Choice, Costs, Description, Findings, Inquiry, Kind, PathId, PathsBuilder, Plan, Planner, Route, Stance, Stats,
    Summary, Test, Way, Widener,
};

/// A path, its nodes, its holders, and its values with their counts.
type Row<'a> = (&'a str, u64, u64, &'a [(&'a str, u64)]);

/// Every book has a year and a title. Half have authors, two each.
const SHOP: &[Row<'_>] = &[
    ("shop", 1, 1, &[]),
    ("shop/book", 100, 1, &[]),
    ("shop/book/@by", 40, 40, &[("p1", 30), ("p2", 10)]),
    ("shop/book/@kind", 100, 100, &[("novel", 25), ("manual", 75)]),
    ("shop/book/author", 100, 50, &[("Ann", 10), ("ann", 20), ("Bob", 70)]),
    ("shop/book/editor", 20, 20, &[]),
    ("shop/book/editor/first", 20, 20, &[("Ann", 10), ("Bob", 10)]),
    ("shop/book/editor/last", 20, 20, &[("Lee", 4), ("Roy", 16)]),
    ("shop/book/title", 100, 100, &[("Red Sea", 30), ("Blue Sky", 70)]),
    ("shop/book/year", 100, 100, &[("1999", 10), ("2005", 30), ("2010", 60)]),
    ("shop/press", 10, 1, &[]),
    ("shop/press/@id", 10, 10, &[]),
    ("shop/press/city", 5, 5, &[]),
];

fn describe(rows: &[Row<'_>], adjust: impl Fn(&str, &mut Stats)) -> Description {
    let mut builder = PathsBuilder::default();
    let numbers: Vec<usize> =
        rows.iter().map(|row| row.0.split('/').fold(0, |parent, label| builder.child(parent, label))).collect();
    let (paths, ids) = builder.finish();
    let mut all = vec![Stats::default(); paths.size()];
    for (&(path, nodes, holders, values), number) in rows.iter().zip(numbers) {
        let stats = &mut all[ids[number].index()];
        values.iter().for_each(|&(value, times)| stats.observe(value, times));
        (stats.nodes, stats.holders, stats.texts) = (nodes, holders, stats.values);
        stats.duplicates = stats.values - values.len() as u64;
        adjust(path, stats);
    }
    Description::of(Arc::new(Summary::new(Arc::new(paths), all, BTreeMap::new())))
}

fn shop() -> Description {
    describe(SHOP, |_, _| {})
}

fn plan(description: Description, query: &str) -> Plan {
    let query = coxml_twig::parse(query, &Default::default()).unwrap();
    Planner::new(Arc::new(query), Arc::new(description)).exact().remove(0)
}

/// The first path with a label.
fn path(summary: &Summary, label: &str) -> PathId {
    summary.all().find(|&path| summary.label(path) == label).unwrap()
}

/// Places the steps in order on the paths with these labels, by the shortest routes. `-` deletes a step, and `?` before
/// a label drops its conditions.
fn embed(plan: &Plan, labels: &str) -> Vec<Choice> {
    let (summary, mut choices) = (plan.summary(), Vec::<Choice>::new());
    for ((step, link), label) in plan.steps().zip(plan.skeleton().links()).zip(labels.split(' ')) {
        let anchor = link.map_or(PathId::TOP, |(parent, _)| choices[parent].path);
        let to = if label == "-" { anchor } else { path(summary, label.trim_start_matches('?')) };
        let turn = summary.upward(anchor).find(|&above| summary.contains(above, to)).unwrap();
        let choice = Choice::new(step, anchor, to, Route::Via(turn));
        choices.push(match label.as_bytes() {
            b"-" => Choice { stance: Stance::Deleted, ..choice },
            [b'?', ..] => choice,
            _ => choice.meeting(&Arc::new(Way::exact(to, plan.joint(step).conditions.clone()))),
        });
    }
    choices
}

fn testing(choices: &mut [Choice], at: usize, tested: PathId, test: Test) {
    choices[at].way = Some(Arc::new(Way { tests: vec![test], ..Way::exact(tested, []) }));
}

#[track_caller]
fn assert_near(estimate: f64, expected: f64) {
    assert!((estimate - expected).abs() < 1e-6, "{estimate} is not {expected}");
}

#[track_caller]
fn check_on(description: Description, query: &str, embeddings: &[&str], expected: f64) {
    let plan = plan(description, query);
    let embeddings: Vec<Vec<Choice>> = embeddings.iter().map(|labels| embed(&plan, labels)).collect();
    assert_near(Estimator::new(&plan).together(&embeddings.iter().map(Vec::as_slice).collect::<Vec<_>>()), expected);
}

#[track_caller]
fn check(query: &str, embeddings: &[&str], expected: f64) {
    check_on(shop(), query, embeddings, expected);
}

#[test]
fn structure_is_counted_by_nodes_and_holders() {
    check("//book/author", &["book author"], 100.0);
    check("//book[author]", &["book author"], 50.0);
    // Half of the books, and a fifth of those.
    check("//book[author][editor]/title", &["book author editor title"], 10.0);
    // An author's book has an author for certain.
    check("//book[author]/author", &["book author author"], 100.0);
    check("//book[nothing]/title", &["book - title"], 100.0);
    // Up to the book, which has to have had an editor, and down again.
    check("//editor/title", &["editor title"], 20.0);
    check("//author/..", &["author book"], 50.0);
}

#[test]
fn conditions_are_counted_in_the_sample() {
    check("//book[year = 2005]", &["book year"], 30.0);
    check("//book[year = 1850]", &["book year"], 0.0);
    check("//book[contains(title, 'Sea')]", &["book title"], 30.0);
    check("//book[about(title, seas)]", &["book title"], 30.0);
    check("//book[contains(., 'Sea')]", &["book"], 30.0);
    // A book has one year, so both tests are put to the same values: only 2005 passes.
    check("//book[year > 2000][year < 2008]", &["book year year"], 30.0);
    // Of 50 books with two authors each, 1 - 0.9² have an Ann.
    check("//book[author = 'Ann']", &["book author"], 9.5);
    // An author is an Ann, or else the other is: 0.1 + 0.9 × 0.1.
    check("//book[author = 'Ann']/author", &["book author author"], 19.0);
    check("//book[author = 'Ann']/author[. = 'Ann']", &["book author author"], 10.0);
    // All books lie in the one shop.
    check("//shop[book/year = 1999]", &["shop book year"], 1.0);
}

#[test]
fn filters_are_estimated_as_written() {
    check("//book[not(author)]", &["book"], 50.0);
    check("//book[not(.//last = 'Lee')]", &["book"], 96.0);
    // 100 × (1 - 0.5) × (1 - 0.2).
    check("//book[not(author or editor)]", &["book"], 40.0);
    check("//title[not(../editor)]", &["title"], 80.0);
    check("//author[last()]", &["author"], 50.0);
    // With two on average, half of those that have one are taken to have another.
    check("//author[2]", &["author"], 25.0);
    check("//title[2]", &["title"], 0.0);
    check("//author[. = 'Ann'][1]", &["author"], 9.5);
    check("//book[editor << title]", &["book editor title"], 10.0);
}

#[test]
fn every_sort_of_choice_is_heeded() {
    let plan = plan(shop(), "//book[writer = 'Ann']");
    let (summary, mut estimator) = (plan.summary(), Estimator::new(&plan));
    let at = |label| path(summary, label);

    let mut kind = embed(&plan, "book -");
    kind[0].kind = Some(Arc::new(Kind { attribute: at("@kind"), value: "novel".into() }));
    assert_near(estimator.answers(&kind), 25.0);

    let mut inside = embed(&plan, "book editor");
    testing(&mut inside, 1, at("first"), Test::Exact(Condition::equals("Ann")));
    assert_near(estimator.answers(&inside), 10.0);

    // 20 editors × 0.5 × 0.2.
    let mut split = embed(&plan, "book editor");
    testing(&mut split, 1, at("editor"), Test::Split(vec![(at("first"), "Ann".into()), (at("last"), "Lee".into())]));
    assert_near(estimator.answers(&split), 2.0);

    let mut own = embed(&plan, "first -");
    own[1].stance = Stance::Own;
    testing(&mut own, 1, at("first"), Test::Exact(Condition::equals("Ann")));
    assert_near(estimator.answers(&own), 10.0);

    // Only `ann` needs the widening: 50 × (1 - 0.8²).
    let (mut widened, condition) = (embed(&plan, "book author"), Condition::equals("Ann"));
    let widening = Widener::new(&condition, &[]).widening("ann").unwrap();
    let test = Test::Widened { condition, rejected: Vec::new(), widening, example: "ann".into() };
    testing(&mut widened, 1, at("author"), test);
    assert_near(estimator.answers(&widened), 18.0);
}

#[test]
fn references_are_followed_both_ways() {
    for (query, labels, link, expected) in [
        // 40 books name a press, and half of the presses have a city.
        ("//book[press/city]", "book press city", 1, 20.0),
        // Those 40 references have two distinct values.
        ("//book/press", "book press", 1, 2.0),
        // Each of the two has half of the references, and 4 of all those are from 1999: 2 × (1 - 0.5⁴).
        ("//book[year = 1999]/press", "book year press", 2, 1.875),
    ] {
        let plan = plan(shop(), query);
        let mut choices = embed(&plan, labels);
        choices[link].route = Route::Link { source: path(plan.summary(), "@by"), key: path(plan.summary(), "@id") };
        assert_near(Estimator::new(&plan).answers(&choices), expected);
    }
}

#[test]
fn a_partial_embedding_counts_its_first_step() {
    let plan = plan(shop(), "//book[year = 2005]/author[. = 'Ann']");
    let (choices, mut estimator) = (embed(&plan, "book year author"), Estimator::new(&plan));
    // The last is 30 × 0.095.
    for (placed, expected) in [0.0, 100.0, 30.0, 2.85].into_iter().enumerate() {
        assert_near(estimator.matches(&choices[..placed]), expected);
    }
    assert_near(estimator.matches(&embed(&plan, "-")), 1.0);
}

#[test]
fn overlaps_are_removed() {
    // Different paths share no node.
    check("//book/name", &["book author", "book title"], 200.0);
    // The same twice, and one inside another.
    check("//book[author]", &["book author", "book author"], 50.0);
    check("//book[author = 'Ann']", &["book author", "book ?author"], 50.0);
    // 50 + 20 - 10.
    check("//book[name]", &["book author", "book editor"], 60.0);
    check("//book[name = 'Ann'][name = 'Ann']", &["book first -", "book - first"], 10.0);
    // Both need an editor: 20 × (1 - 0.5 × 0.8).
    check("//book[name = 'Ann'][name = 'Lee']", &["book first -", "book - last"], 12.0);
    // Every pairing of two alternatives with two others: 100 × (1 - 0.5 × 0.8) × (1 - 0.6 × 0.9).
    let pairings = ["book author @by -", "book author - year", "book editor @by -", "book editor - year"];
    check("//book[a][b][year = 1999]", &pairings, 27.6);
    // A book has one year, so these cannot overlap.
    check("//book[year = 1999][year = 2005]", &["book year -", "book - year"], 40.0);
}

#[test]
fn the_source_s_evidence_overrules_the_sample() {
    // A thousand titles, of which a hundred are short and the rest unknown.
    let asked = |query: &str, is_found: bool| {
        let mut description = describe(SHOP, |path, stats| {
            if path.ends_with("title") {
                (stats.nodes, stats.texts) = (1000, 1000);
            }
        });
        let title = path(&description.summary, "title");
        let inquiry = Inquiry::new(&coxml_twig::parse(query, &Default::default()).unwrap(), Some(Costs::Context));
        let findings = Findings { written: is_found, ..Findings::default() };
        description
            .evidence
            .extend(inquiry.probes.into_iter().map(|probe| (probe, [(title, findings.clone())].into())));
        description.frequencies.extend([("red".into(), vec![(title, 500)]), ("sea".into(), vec![(title, 100)])]);
        description
    };
    for (query, is_found, expected) in [
        ("//title[contains(., 'Moon')]", false, 0.0),
        // Two values fail, which lowers the guess for the rest: 900 × 0.02 × 10 / 12.
        ("//title[contains(., 'Moon')]", true, 15.0),
        ("//title[. = 'Moon']", true, 1.0),
        ("//title[about(., red sea)]", true, 550.0),
        ("//title[about(., +red sea)]", true, 500.0),
        ("//title[about(., red -sea)]", true, 450.0),
    ] {
        check_on(asked(query, is_found), query, &["title"], expected);
    }
}

#[test]
fn without_evidence_a_value_is_likeliest_where_there_are_most() {
    let rows: &[Row<'_>] = &[
        ("t", 1, 1, &[]),
        ("t/few", 1, 1, &[]),
        ("t/few/v", 10, 1, &[("a", 1)]),
        ("t/many", 1, 1, &[]),
        ("t/many/v", 10, 1, &[("a", 1), ("b", 1), ("c", 1), ("d", 1)]),
    ];
    // It would be one node, but the first path has a quarter as many values as the second.
    check_on(describe(rows, |_, stats| (stats.texts, stats.values) = (10, 10)), "//v[. = 'z']", &["v"], 0.25);
}

#[test]
fn a_sample_of_rows_is_scaled_up() {
    let rows =
        |values| describe(&[("t", 1, 1, &[]), ("t/v", 1000, 1, values)], |_, s| (s.texts, s.values) = (1000, 1000));
    check_on(rows(&[("a", 8), ("b", 2)]), "//v[. = 'a']", &["v"], 800.0);
    // No value was seen twice, so they are taken to be keys.
    check_on(rows(&[("a", 1), ("b", 1)]), "//v[. = 'a']", &["v"], 1.0);
    check_on(rows(&[("a", 1), ("b", 1)]), "//v[. = 'z']", &["v"], 1.0);
}

#[test]
fn absurd_counts_give_estimates_within_bounds() {
    const COUNTS: [u64; 5] = [0, 1, 3, 1000, 1 << 44];
    let query = "//book[not(id(@by)/city or .//last > 3)][contains(., 'e')]/author[2][. != 'Ann'][../year = 2005]";
    for seed in 0..300_u64 {
        let scramble = |path: &str, stats: &mut Stats| {
            for (at, count) in (0..).zip(stats.counts()) {
                let hash = xxhash_rust::xxh3::xxh3_64_with_seed(path.as_bytes(), seed * 16 + at);
                *count = COUNTS[hash as usize % COUNTS.len()];
            }
        };
        let plan = plan(describe(SHOP, scramble), query);
        let (summary, mut estimator) = (plan.summary(), Estimator::new(&plan));
        let (near, mut far) = (embed(&plan, "book author book year"), embed(&plan, "book author press city"));
        far[2].route = Route::Link { source: path(summary, "@by"), key: path(summary, "@id") };
        let (a, b, both) = (estimator.answers(&near), estimator.answers(&far), estimator.together(&[&near, &far]));
        assert!(a >= 0.0 && b >= 0.0 && a.max(b) <= both && both <= (a + b) * (1.0 + 1e-9), "{seed}: {a} {b} {both}");
        assert!(both <= summary.stats(near[1].path).nodes as f64, "{seed}");
        assert!((0.0..=summary.stats(far[0].path).nodes as f64).contains(&estimator.matches(&far)), "{seed}");
    }
}

#[test]
fn deep_data_does_not_overflow_the_stack() {
    const DEPTH: usize = 10_000;
    let mut builder = PathsBuilder::default();
    let deepest = (1..DEPTH).fold(0, |parent, _| builder.child(parent, "a"));
    builder.child(deepest, "b");
    let paths = Arc::new(builder.finish().0);
    // Every level repeats, so each adds a claim around those below it.
    let stats = vec![Stats { nodes: 2, holders: 1, ..Stats::default() }; paths.size()];
    let description = Description::of(Arc::new(Summary::new(paths, stats, BTreeMap::new())));
    check_on(description, "//a[not(.//c)][.//b]//b", &["a b b"], 2.0);
}
