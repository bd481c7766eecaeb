//! Texts come back as they went in.

use coxml_sql::store::{Cell, Engine, Kind, Read, Select, Table, Test};

use crate::place::{NULL, Place, fails, finish, insert, names, rows, table};

crate::on_each_engine!(
    every_kind_gives_its_texts_back,
    widening_keeps_every_text,
    names_may_be_awkward,
    keys_are_compared_exactly,
    what_does_not_fit_is_refused,
    a_nul_is_kept_or_refused,
    long_texts_are_kept_or_refused,
    what_users_write_reads_as_text,
);

const INTEGERS: &[&str] = &["0", "3", "-7", "999999999999999", "9223372036854775807", "-9223372036854775808"];
const NUMBERS: &[&str] = &["2.5", "-0.1", "0.00001", "0.00000000000001", "99999999999999.9", "1.23456789012345"];
const DATES: &[&str] = &["1000-01-01", "1582-10-10", "2000-02-29", "2024-02-29", "9999-12-31"];
#[rustfmt::skip]
const TEXTS: &[&str] = &[
    "", " ", "-", "-0", "+1", "01", "1.50", "1.", ".5", "-.5", "00.5", "1.0", "1e3", "1.2.3", "1 ", "0x1", "NaN", "٣",
    "9223372036854775808", "1.234567890123456", "0.000000000000001", "0999-01-01", "1900-02-29", "2023-04-31",
    "2023-13-01", "2023-01-00", "2023-1-01", "20é-01-01", "it's \"so\"", "\\", "\\N", "\\.", "a\\'b", "\t\r\n\u{1a}",
    "NULL", "?", "$1", ":a", "e\u{301}😀", "\u{feff}a",
];

/// The lists, and decimals of all lengths with the point in all places.
fn samples() -> Vec<String> {
    let mut seed = 1_u64;
    let decimals = (0..2000).map(|at| {
        seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        let digits = format!("{:015}", (seed >> 8) % 10_u64.pow(1 + at % 15));
        let (whole, fraction) = digits.split_at(1 + (seed >> 60) as usize % 14);
        format!("{}.{fraction}", whole.parse::<u64>().unwrap())
    });
    let round = (0..15).map(|power| 10_u64.pow(power).to_string());
    names(&[INTEGERS, NUMBERS, DATES, TEXTS].concat()).into_iter().chain(round).chain(decimals).collect()
}

/// A table with a column of each kind, and a row for each sample, which is in the columns that hold it.
fn load_samples(place: &Place) -> (Table, Vec<Vec<String>>) {
    let kinds = [("i", Kind::Integer), ("n", Kind::Number), ("d", Kind::Date), ("k", Kind::Key), ("t", Kind::Text)];
    let (table, mut load, mut rows) = (table("sample", &kinds), place.begin(), Vec::new());
    load.create(std::slice::from_ref(&table)).unwrap();
    for (id, text) in samples().iter().enumerate() {
        let id = id.to_string();
        let row = [&[&*id][..], &kinds.map(|(_, kind)| if kind.holds(text) { text } else { NULL })].concat();
        insert(&mut load, 0, &row).unwrap();
        rows.push(names(&row));
    }
    load.commit().unwrap();
    (table, rows)
}

#[track_caller]
fn assert_same(found: &[Vec<String>], expected: &[Vec<String>]) {
    assert_eq!(found.len(), expected.len());
    found.iter().zip(expected).for_each(|(found, expected)| assert_eq!(found, expected));
}

#[test]
fn a_text_has_the_narrowest_kind() {
    for (texts, kind) in [(INTEGERS, Kind::Integer), (NUMBERS, Kind::Number), (DATES, Kind::Date), (TEXTS, Kind::Text)]
    {
        texts.iter().for_each(|text| assert_eq!(Kind::of(text), kind, "{text}"));
    }
    assert!(Kind::Number.holds("-999999999999999") && !Kind::Number.holds("1000000000000000"));
    assert!(Kind::Key.holds(&"😀".repeat(255)) && !Kind::Key.holds(&"a".repeat(256)));
}

#[test]
fn sqlite_tells_integers_from_reals() {
    let place = Place::new(Engine::Sqlite).unwrap();
    place.create(&[table("a", &[("n", Kind::Number)])], &[(0, &["1", "3"]), (0, &["7", "2.5"])]);
    place.run("CREATE VIEW types AS SELECT rowid AS id, typeof(n) AS type FROM a");
    assert_eq!(place.rows(&table("types", &[("type", Kind::Text)])), [["1", "integer"], ["7", "real"]]);
}

fn every_kind_gives_its_texts_back(place: &Place) {
    let (table, expected) = load_samples(place);
    assert_same(&place.rows(&table), &expected);
    for (column, text) in [("i", "-7"), ("n", "0.00001"), ("d", "2000-02-29"), ("t", "a\\'b")] {
        let found = rows(&mut place.snapshot(), &table, Test::OneOf(column.into(), names(&[text, "03x"]))).unwrap();
        assert!(!found.is_empty() && found.iter().all(|row| row[5] == text), "{found:?}");
    }
}

fn widening_keeps_every_text(place: &Place) {
    let (old, expected) = load_samples(place);
    let (mut new, mut load) = (old.clone(), place.begin());
    new.columns[1..].iter_mut().for_each(|column| column.kind = Kind::Text);
    load.loosen(&old, &new).unwrap();
    load.commit().unwrap();
    assert_same(&place.rows(&new), &expected);
}

fn names_may_be_awkward(place: &Place) {
    let long = "é".repeat(31);
    let awkward = ["select", "a \"b\" `c` 'd'", "x.y;--?", "$1 :a \\", "t", "true", &long, &format!("{long}2")];
    let tables = awkward.map(|name| {
        let mut table = table(name, &awkward.map(|name| (name, Kind::Integer)));
        table.unique = vec![names(&[name])];
        table.checks = vec![Test::AtLeast(name.into(), 1)];
        table.foreign = vec![crate::place::refers(name, &long, "id", true)];
        table
    });
    let row = ["1"; 9];
    place.create(&tables, &(0..tables.len()).map(|at| (at, &row[..])).collect::<Vec<_>>());
    for table in &tables {
        assert_eq!(rows(&mut place.snapshot(), table, Test::Is(table.name.clone(), 1)).unwrap(), [row]);
        assert_eq!(place.snapshot().greatest(&table.name, &table.name).unwrap(), Some(1));
    }
}

fn keys_are_compared_exactly(place: &Place) {
    let mut table = table("a", &[("k", Kind::Key), ("t", Kind::Text)]);
    table.key = names(&["id", "k"]);
    let longest = "😀".repeat(255);
    let keys = ["", "A", "a", "a ", "e\u{301}", "é", &longest];
    let rows = keys.map(|key| ["1", key, if key.is_empty() { NULL } else { key }]);
    place.create(std::slice::from_ref(&table), &rows.iter().rev().map(|row| (0, &row[..])).collect::<Vec<_>>());
    for column in ["k", "t"] {
        let select = Select { table: &table, width: usize::MAX, filter: Test::All(vec![]), order: &[column], limit: 9 };
        let found = place.snapshot().select(&select).unwrap();
        assert_eq!(found.iter().map(|row| row[1].as_deref().unwrap()).collect::<Vec<_>>(), keys);
    }
}

fn what_does_not_fit_is_refused(place: &Place) {
    let tables = [table("a", &[("n", Kind::Number)])];
    let cases: [(&[Cell], &str); 4] = [
        (&[Cell::Null, Cell::Null], "table a: column id cannot hold NULL"),
        (&[Cell::Text("01"), Cell::Null], "column id cannot hold \"01\""),
        (&[Cell::Integer(1), Cell::Integer(i64::MIN)], "column n cannot hold -9"),
        (&[Cell::Integer(1)], "has 2 columns"),
    ];
    for (row, saying) in cases {
        let mut load = place.begin();
        load.create(&tables).unwrap();
        fails(load.insert(0, row), saying);
        fails(load.commit(), "was undone");
    }
}

fn a_nul_is_kept_or_refused(place: &Place) {
    let (tables, mut load) = ([table("a", &[("note", Kind::Text)])], place.begin());
    load.create(&tables).unwrap();
    let outcome = finish(load, &[(0, &["1", "a\0b"])]);
    match place.engine {
        Engine::Postgres => fails(outcome, "table a: column note has a NUL"),
        _ => assert_eq!(place.rows(&tables[0]), [["1", "a\0b"]]),
    }
}

fn long_texts_are_kept_or_refused(place: &Place) {
    let (tables, long, longer) = ([table("a", &[("t", Kind::Text)])], "ab'é".repeat(1 << 19), "x".repeat(17 << 20));
    place.create(&tables, &[(0, &["1", "a"]), (0, &["2", &long])]);
    assert!(place.rows(&tables[0]) == [["1", "a"], ["2", &long]]);
    let mut load = place.begin();
    load.open(&tables).unwrap();
    let outcome = finish(load, &[(0, &["3", &longer])]);
    match place.engine {
        Engine::Mysql => fails(outcome, "max_allowed_packet"),
        _ => assert!(place.rows(&tables[0])[2][1] == longer),
    }
}

fn what_users_write_reads_as_text(place: &Place) {
    let tables = [table("a", &[("n", Kind::Number), ("d", Kind::Date), ("t", Kind::Text)])];
    place.create(&tables, &[(0, &["1", "2.5", NULL, NULL])]);
    place.run("UPDATE a SET n = n + 0.25, d = '2020-01-02', t = 7");
    assert_eq!(place.rows(&tables[0]), [["1", "2.75", "2020-01-02", "7"]]);
    place.run("ALTER TABLE a RENAME COLUMN t TO other");
    fails(rows(&mut place.snapshot(), &tables[0], Test::All(vec![])), "table a: ");
}
