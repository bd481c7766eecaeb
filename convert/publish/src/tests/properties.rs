//! Random databases come back whole, and NeT finds what trying every order would.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::reader::{Row, read};
use super::{Brand, Db, METHODS};
use crate::{Method, Values};

const TEXTS: [&str; 9] = ["a", "", "A", " a\t\r\n", "<&\"']]>", "007", "é𝄞", "\\u0001", "\u{1}"];

#[derive(Debug)]
struct Table {
    /// The first columns are those of its foreign keys.
    definitions: Vec<String>,
    /// How many of the first columns are its primary key.
    key: usize,
    rows: Vec<Vec<Option<&'static str>>>,
}

/// Foreign keys with whether each is required; for each other column, whether it is required and where its few texts
/// start; the width of the key; and each row's choices.
type Draft = (Vec<(Index, bool)>, Vec<(bool, usize)>, usize, Vec<[usize; 6]>);

fn databases() -> impl Strategy<Value = Vec<Table>> {
    let keys = vec((any::<Index>(), proptest::bool::weighted(0.7)), 0..=3);
    let table = (keys, vec((any::<bool>(), 0..TEXTS.len()), 1..=3), 0..4_usize, vec(any::<[usize; 6]>(), 0..14));
    vec(table, 1..=5).prop_map(|drafts| {
        let mut tables = Vec::new();
        drafts.into_iter().for_each(|draft| tables.push(table_from(draft, &tables)));
        tables
    })
}

fn table_from((keys, others, key, choices): Draft, earlier: &[Table]) -> Table {
    let targets: Vec<(usize, &Table)> =
        earlier.iter().enumerate().filter(|(_, one)| one.key > 0 && !one.rows.is_empty()).collect();
    let (mut required, mut constraints, mut rows) = (Vec::new(), Vec::new(), vec![Vec::new(); choices.len()]);
    let names =
        |from: usize, count: usize| (from..from + count).map(|at| format!("c{at}")).collect::<Vec<_>>().join(", ");
    for (at, (target, is_required)) in keys.into_iter().filter(|_| !targets.is_empty()).enumerate() {
        let ((to, target), is_required) = (target.get(&targets), is_required || required.len() < key);
        let (here, there) = (names(required.len(), target.key), names(0, target.key));
        constraints.push(format!("FOREIGN KEY ({here}) REFERENCES t{to} ({there})"));
        required.extend(vec![is_required; target.key]);
        for (row, choice) in rows.iter_mut().zip(&choices) {
            let chosen = target.rows.get(choice[at] % (target.rows.len() + usize::from(!is_required)));
            row.extend((0..target.key).map(|column| chosen?[column]));
        }
    }
    for (at, (is_required, first)) in others.into_iter().enumerate() {
        let is_required = is_required || required.len() < key;
        required.push(is_required);
        for (row, choice) in rows.iter_mut().zip(&choices) {
            let choice = choice[3 + at] % 3;
            row.push((is_required || choice > 0).then_some(TEXTS[(first + choice) % TEXTS.len()]));
        }
    }
    let (key, mut taken) = (key.min(required.len()), HashSet::new());
    rows.retain(|row| key == 0 || taken.insert(row[..key].to_vec()));
    constraints.extend((key > 0).then(|| format!("PRIMARY KEY ({})", names(0, key))));
    let column = |(at, is_required)| format!("c{at} VARCHAR(20){}", if is_required { " NOT NULL" } else { "" });
    Table { definitions: required.into_iter().enumerate().map(column).chain(constraints).collect(), key, rows }
}

fn script(tables: &[Table]) -> String {
    let literal =
        |cell: &Option<&str>| cell.map_or("NULL".to_owned(), |text| format!("'{}'", text.replace('\'', "''")));
    let mut script = String::new();
    for (at, table) in tables.iter().enumerate() {
        script += &format!("CREATE TABLE t{at} ({});\n", table.definitions.join(", "));
        for row in &table.rows {
            script +=
                &format!("INSERT INTO t{at} VALUES ({});\n", row.iter().map(literal).collect::<Vec<_>>().join(", "));
        }
    }
    script
}

fn runner(cases: u32) -> TestRunner {
    TestRunner::new(Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })
}

fn rows_are_read_back(brand: Option<Brand>, cases: u32) {
    if !brand.is_none_or(Brand::is_installed) {
        return;
    }
    let named = |row: &Vec<Option<&str>>| -> Row {
        row.iter().enumerate().filter_map(|(at, cell)| Some((format!("c{at}"), (*cell)?.to_owned()))).collect()
    };
    let outcome = runner(cases).run(&databases(), |tables| {
        let db = Db::new(brand, &script(&tables));
        let names: Vec<String> = (0..tables.len()).map(|at| format!("t{at}")).collect();
        let mut stored: Vec<Vec<Row>> = tables.iter().map(|table| table.rows.iter().map(named).collect()).collect();
        stored.iter_mut().for_each(|rows| rows.sort());
        for (method, values) in METHODS.into_iter().flat_map(|one| [(one, Values::Attributes), (one, Values::Elements)])
        {
            let files = db.publish(method, values);
            prop_assert_eq!(&read(&files, &names), &stored, "{:?}\n{}{}", method, files.dtd, files.xml);
            prop_assert!(files.written.values <= files.publication.values);
        }
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn rows_are_read_back_from_sqlite() {
    rows_are_read_back(None, 120);
}

#[test]
fn rows_are_read_back_from_postgres() {
    rows_are_read_back(Some(Brand::Postgres), 12);
}

#[test]
fn rows_are_read_back_from_mariadb() {
    rows_are_read_back(Some(Brand::Mariadb), 12);
}

/// Definition 14 as it stands, on every order of some columns.
fn fewest_values(rows: &[Vec<BTreeSet<u8>>], columns: &[usize]) -> usize {
    let nested = |&column: &usize| {
        let mut groups = BTreeMap::<Vec<BTreeSet<u8>>, BTreeSet<u8>>::new();
        for mut row in rows.iter().cloned() {
            let set = row.remove(column);
            groups.entry(row).or_default().extend(set);
        }
        let rows: Vec<_> =
            groups.into_iter().map(|(row, set)| [&row[..column], &[set], &row[column..]].concat()).collect();
        fewest_values(&rows, &columns.iter().copied().filter(|&other| other != column).collect::<Vec<_>>())
    };
    columns.iter().map(nested).fold(rows.iter().flatten().map(BTreeSet::len).sum(), usize::min)
}

#[test]
fn net_leaves_as_few_values_as_any_order_does() {
    let outcome = runner(100).run(&proptest::collection::btree_set([0..2_u8, 0..3, 0..3, 0..2], 1..24), |rows| {
        let inserts: String =
            rows.iter().map(|[a, b, c, d]| format!("INSERT INTO t VALUES ({a}, {b}, {c}, {d});")).collect();
        let files =
            Db::sqlite(&format!("CREATE TABLE t (a, b, c, d); {inserts}")).publish(Method::Net, Values::Attributes);
        let sets: Vec<_> = rows.iter().map(|row| row.map(|value| BTreeSet::from([value])).to_vec()).collect();
        prop_assert_eq!(files.written.values as usize, fewest_values(&sets, &[0, 1, 2, 3]));
        prop_assert!(files.publication.cut_short.is_empty());
        Ok(())
    });
    outcome.unwrap();
}
