//! Random twigs on random rows give the answers that the unrolled tree of those rows does.

use std::collections::{BTreeMap, HashMap};

use coxml_relax::Costs;
use coxml_twig::{Bindings, Name, Op, Query};

use super::generate::{Dice, LIST, SCHEMAS, Table, Writer, statements, tables};
use super::model::{Item, Tree};
use super::variants::relaxed;
use super::{Db, Engine, exact};
use crate::Error;
use crate::relaxation::{Request, Response};
use crate::tests::{Wiring, request};

const CLAUSES: &[&str] = &[
    "at least 1",
    "at least 4",
    "at least 12",
    "within 1",
    "within 2",
    "within 2 at least 6",
    "use gen, rel at least 9",
    "use del, drop within 3",
    "use promote, swap, del within 3",
    "order gen($1) at least 3",
    "order del($1), (gen($2), drop($2)) at least 7",
];
/// For each schema, queries on which `//` and the child steps that stand for it are easily taken for the same.
const TRAPS: [&[&str]; 4] = [
    &[
        "//two/j//* within 2",
        "/db/*[id = '2'] at least 12",
        "//b/a[.//b]/n within 1",
        "//b/a/n/b within 1",
        "/c//*[4] within 1",
        "//b[a[n][id = 2]] use promote within 2",
        "//a[b[n << id]]/id use promote, swap, del within 3",
    ],
    &["//id[.//w]//id/a use del, drop within 3", "//id[last()]/* use gen within 1", "/e/d//e within 1"],
    &["/*[aid/*] at least 12", "/b/a//b/wx within 1"],
    &["/db/c[last()] within 1", "//b[2]//a/c use del within 3", "//b[.//a/a]/id within 2", "/b//*[4] within 1"],
];
/// Brute force takes too long for a twig of more steps.
const MOST_STEPS: usize = 5;

/// Each schema with some rows. `COXML_TEST_SEED` gives other rows and twigs.
fn cases(engine: Engine) -> impl Iterator<Item = (Vec<Table>, Db, Dice)> {
    let seed: u64 = std::env::var("COXML_TEST_SEED").map_or(0, |seed| seed.parse().unwrap());
    SCHEMAS.into_iter().zip(0..).map(move |(schema, number)| {
        let mut dice = Dice::new(seed * 100 + engine as u64 * 10 + number);
        let tables = tables(schema, &mut dice);
        let made = match engine {
            Engine::Sqlite => format!("PRAGMA foreign_keys = OFF; {}", statements(&tables, true, "")),
            Engine::Postgres => statements(&tables, false, "NOT VALID") + "ANALYZE;",
            Engine::Mariadb => format!("SET foreign_key_checks = 0; {}", statements(&tables, false, "")),
        };
        (tables, engine.create(&made), dice)
    })
}

fn bindings() -> Bindings {
    Bindings { variables: [("list".to_owned(), LIST.map(str::to_owned).to_vec())].into(), ..Bindings::default() }
}

/// Queries with so many steps at most. Those that do not parse are passed over, as when a clause names no step.
fn queries(count: usize, steps: usize, mut write: impl FnMut() -> String) -> Vec<(String, Query)> {
    let parsed = |text: String| coxml_twig::parse(&text, &bindings()).ok().map(|query| (text, query));
    let all = std::iter::repeat_with(|| parsed(write())).flatten();
    all.filter(|(_, query)| query.twig.size() <= steps).take(count).collect()
}

fn shown(response: &Response) -> Vec<(String, u32)> {
    let answers = response.answers.iter();
    answers
        .map(|one| {
            (format!("{} {}", one.content.path.replace('"', ""), one.content.text), one.distance.thousandths() / 1000)
        })
        .collect()
}

fn sorted<T: Ord>(mut all: Vec<T>) -> Vec<T> {
    all.sort();
    all
}

/// Whether a query was refused for asking the order of rows that have none. Any other error is a fault.
fn is_unordered(outcome: &Result<Response, Error>, tables: &[Table], text: &str) -> bool {
    let Err(error) = outcome else { return false };
    let names = |table: &Table| table.key == 0 && error.to_string().starts_with(&format!("{} has no key", table.name));
    let asks_order = ["<<", "[1]", "[2]", "[3]", "[last()]"].iter().any(|part| text.contains(part));
    assert!(asks_order && tables.iter().any(names), "{text}: {error}");
    true
}

on!(exact_answers_are_those_of_the_tree);
async fn exact_answers_are_those_of_the_tree(engine: Engine) {
    for (tables, db, mut dice) in cases(engine) {
        let (tree, asker, mut answered) = (Tree(&tables), db.asker(), 0);
        let queries = queries(80, 9, || Writer { tables: &tables, dice: &mut dice }.twig(2));
        for (text, query) in &queries {
            let request = Request { bindings: bindings(), ..exact(text) };
            let outcome = asker.attempt(&request).await;
            if is_unordered(&outcome, &tables, text) {
                continue;
            }
            let (response, items) = (outcome.unwrap(), tree.answers(&query.twig));
            let (found, expected) = (shown(&response), items.iter().map(|&item| (tree.shown(item), 0)).collect());
            // Keywords rank answers, and rows without a key have no order.
            match query.twig.has_keywords() || tables.iter().any(|table| table.key == 0) {
                true => assert_eq!(sorted(found.clone()), sorted(expected), "{text}"),
                false => assert_eq!(found, expected, "{text}"),
            }
            if !found.is_empty() {
                let limit = dice.below(found.len());
                let first = asker.ask(&Request { limit: Some(limit), ..request }).await;
                assert_eq!((&shown(&first)[..], first.count), (&found[..limit], found.len() as u64), "{text}");
                answered += 1;
            }
        }
        assert!(answered > queries.len() / 4, "only {answered} twigs have answers");
    }
}

/// The stage and the distance of each answer.
fn distances(tree: &Tree<'_>, query: &Query) -> BTreeMap<Item, (usize, u32)> {
    let (clauses, mut best) = (&query.clauses, BTreeMap::new());
    best.extend(tree.answers(&query.twig).into_iter().map(|item| (item, (0, 0))));
    let mut known = HashMap::new();
    for stage in 1..=clauses.stages.len() + 1 {
        let allows = |op: Op, step| {
            let is_staged = |stages: &[Vec<_>]| stages.iter().flatten().any(|&(one, at)| (one, at) == (op, step));
            (op != Op::Rel || !clauses.prefer.is_empty())
                && clauses.only.as_ref().is_none_or(|only| only.contains(&op))
                && clauses.stages.get(..stage).is_none_or(is_staged)
        };
        let mut twigs = relaxed(&query.twig, &allows);
        twigs.retain(|(_, cost)| clauses.within.is_none_or(|within| f64::from(*cost) <= within));
        twigs.sort_by_key(|(_, cost)| *cost);
        for (twig, cost) in twigs {
            let nearer = best.values().filter(|&&rank| rank < (stage, cost)).count();
            if clauses.at_least.is_some_and(|enough| nearer as u64 >= enough) {
                return best;
            }
            for &item in known.entry(twig).or_insert_with_key(|twig| tree.answers(twig)).iter() {
                best.entry(item).or_insert((stage, cost));
            }
        }
    }
    best
}

fn vague_queries(count: usize, tables: &[Table], dice: &mut Dice) -> Vec<(String, Query)> {
    queries(count, MOST_STEPS, || {
        let twig = Writer { tables, dice }.twig(1);
        let has_a = |query: Query| query.twig.steps().iter().any(|&step| query.twig[step].name == Name::of_label("a"));
        let prefer = if coxml_twig::parse(&twig, &bindings()).is_ok_and(has_a) { "prefer a as b" } else { "" };
        format!("{twig} {prefer} {}", dice.pick(CLAUSES))
    })
}

on!(distances_are_the_least_of_any_relaxed_twig);
async fn distances_are_the_least_of_any_relaxed_twig(engine: Engine) {
    let mut relaxed = 0;
    for ((tables, db, mut dice), traps) in cases(engine).zip(TRAPS) {
        let (tree, asker) = (Tree(&tables), db.asker());
        let mut queries = vague_queries(30, &tables, &mut dice);
        queries.extend(traps.iter().map(|&trap| (trap.to_owned(), coxml_twig::parse(trap, &bindings()).unwrap())));
        for (text, query) in &queries {
            let request = Request { bindings: bindings(), costs: Costs::Uniform, ..request(text) };
            let outcome = asker.attempt(&request).await;
            if is_unordered(&outcome, &tables, text) || outcome.as_ref().is_ok_and(|one| !one.gaps.is_empty()) {
                continue;
            }
            let (response, expected) = (outcome.unwrap(), distances(&tree, query));
            let expected = expected.into_iter().map(|(item, (_, cost))| (tree.shown(item), cost)).collect();
            let found = shown(&response);
            assert_eq!(sorted(found.clone()), sorted(expected), "{text}");
            if response.is_relaxed() {
                let limit = dice.below(found.len());
                let first = asker.ask(&Request { limit: Some(limit), ..request }).await;
                assert_eq!((&shown(&first)[..], first.count), (&found[..limit], found.len() as u64), "{text}");
                relaxed += 1;
            }
        }
    }
    assert!(relaxed > 30, "only {relaxed} queries were relaxed");
}

on!(a_cluster_answers_as_one_process_does_and_each_witness_gives_its_answer);
async fn a_cluster_answers_as_one_process_does_and_each_witness_gives_its_answer(engine: Engine) {
    let mut relaxed = 0;
    for (tables, db, mut dice) in cases(engine) {
        let (tree, local, cluster) = (Tree(&tables), db.asker(), Wiring::Cluster.over(vec![db.source()]).await);
        for (text, query) in vague_queries(6, &tables, &mut dice) {
            let (text, costs) = match dice.below(3) {
                0 => (text, Costs::Uniform),
                1 => (format!("{} at least 3", query.twig), Costs::Context),
                _ => (query.twig.to_string(), Costs::Context),
            };
            let request = Request { bindings: bindings(), costs, ..request(&text) };
            let mut outcome = local.attempt(&request).await;
            // Addresses stay in their process.
            outcome.iter_mut().flat_map(|response| &mut response.answers).for_each(|answer| answer.address = None);
            assert_eq!(format!("{:?}", cluster.relaxation.query(&request).await), format!("{outcome:?}"), "{text}");
            if is_unordered(&outcome, &tables, &text) {
                continue;
            }
            let response = outcome.unwrap();
            for (answer, (shown, _)) in response.answers.iter().zip(shown(&response)) {
                let twig = coxml_twig::parse(&answer.witness.query, &bindings()).unwrap().twig;
                let is_given = tree.answers(&twig).into_iter().any(|item| tree.shown(item) == shown);
                assert!(is_given, "{text}: {} does not give {shown}", answer.witness.query);
            }
            relaxed += usize::from(response.is_relaxed());
        }
    }
    assert!(relaxed >= 5, "only {relaxed} queries were relaxed");
}
