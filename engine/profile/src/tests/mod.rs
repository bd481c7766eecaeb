//! Holds every result against the definitions, tried on every set of columns.

mod model;
mod properties;

use std::time::Instant;

use self::model::{Table, set};
use crate::{Budget, Builder, Columns, Functional, Limit, Multivalued, Shortfall, Wanted};
use crate::{dependencies, fourth_normal_form, third_normal_form};

/// Each word is a row, and each letter a cell.
fn table(rows: &str) -> Table {
    Table::new(rows.split_whitespace().map(|row| row.bytes().collect()).collect())
}

#[test]
fn a_missing_cell_equals_only_its_like() {
    let mut builder = Builder::new(1);
    for row in [&[Some("a")][..], &[Some("a"), None], &[Some("a"), Some("")], &[None, Some("")]] {
        builder.push(row.iter().copied()).unwrap();
    }
    let relation = builder.finish();
    assert_eq!((relation.width(), relation.rows(), relation.repeats()), (2, 3, 1));
}

#[test]
fn independent_lists_are_one_dependency_and_two_tables() {
    let relation = table("1ax 1ay 1bx 1by 2ax 2cx").relation();
    let found = dependencies(&relation, Wanted::Multivalued, Budget::default());
    assert_eq!(found.multivalued, [Multivalued { from: set(0b001), to: set(0b010) }]);
    assert_eq!(third_normal_form(&relation, &found, Budget::default()).parts.len(), 1);
    let parts = fourth_normal_form(&relation, Budget::default()).parts;
    assert_eq!(
        Vec::from_iter(parts.into_iter().map(|part| (part.columns, part.rows))),
        [(set(0b011), 4), (set(0b101), 3)]
    );
}

#[test]
fn columns_past_any_word_are_found() {
    let mut builder = Builder::new(300);
    for row in 0..12 {
        let cell = |column| match column {
            70 => Some(row % 4),
            130 => Some(row / 4),
            299 => Some(row % 2),
            _ => None,
        };
        builder.push((0..300).map(|column| cell(column).map(|value: u8| value.to_string()))).unwrap();
    }
    let found = dependencies(&builder.finish(), Wanted::Multivalued, Budget::default());
    assert_eq!(found.keys, [Columns::from_iter([70, 130])]);
    assert_eq!(found.functional[297..], [Functional { from: Columns::from_iter([70]), to: 299 }]);
    assert_eq!(found.multivalued, [Multivalued { from: Columns::default(), to: Columns::from_iter([130]) }]);
}

/// Forty columns in which one row each stands out, so that no left side determines anything for long.
fn hopeless() -> Table {
    Table::new((0..=40).map(|row| (0..40).map(|column| u8::from(row == column)).collect()).collect())
}

#[test]
fn each_limit_stops_the_search_and_is_named() {
    let (relation, none) = (hopeless().relation(), Budget::default());
    let shortfall = |budget| dependencies(&relation, Wanted::Functional, budget).shortfall.unwrap();
    assert_eq!(shortfall(Budget { left: Some(2), ..none }), Shortfall { limit: Limit::Left, level: 3 });
    assert_eq!(shortfall(Budget { work: Some(50_000), ..none }).limit, Limit::Work);
    assert_eq!(shortfall(Budget { memory: Some(50_000), ..none }).limit, Limit::Memory);
    assert_eq!(
        shortfall(Budget { deadline: Some(Instant::now()), ..none }),
        Shortfall { limit: Limit::Time, level: 0 }
    );
}

#[test]
fn a_budget_of_work_ends_alike_on_any_number_of_threads() {
    let cell = |row: u64, column: u64| ((row * 31 + column * 17).pow(3) % 1009 % 5) as u8;
    let relation =
        Table::new((0..60).map(|row| (0..30).map(|column| cell(row, column)).collect()).collect()).relation();
    let search = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            dependencies(&relation, Wanted::Multivalued, Budget { work: Some(3_000_000), ..Budget::default() })
        })
    };
    let alone = search(1);
    assert!(alone.shortfall.is_some() && !alone.functional.is_empty());
    assert_eq!(search(5), alone);
}
