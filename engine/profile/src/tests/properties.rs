//! Random tables against the model.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::model::{Table, follows, mask, set, singles, subsets};
use crate::{Budget, Dependencies, Functional, Split, Wanted, dependencies, fourth_normal_form, third_normal_form};

fn rows(width: usize, most: usize) -> impl Strategy<Value = Vec<Vec<u8>>> {
    (2..4u8).prop_flat_map(move |values| vec(vec(0..values, width), 1..most))
}

/// Chance alone seldom makes a multivalued dependency, so some tables are joins on their first column, or products.
fn tables() -> impl Strategy<Value = Table> {
    let joined = (1..4usize, 1..4usize, 0..2usize).prop_flat_map(|(one, other, shared)| {
        (rows(one + shared, 6), rows(other.min(3 - shared) + shared, 6), rows(1, 3)).prop_map(move |(a, b, stray)| {
            let pairs = a.iter().flat_map(|a| b.iter().map(move |b| (a, b)));
            let fitting = pairs.filter(|(a, b)| a[..shared] == b[..shared]);
            let mut rows: Vec<Vec<u8>> = fitting.map(|(a, b)| [a, &b[shared..]].concat()).collect();
            if rows.is_empty() || stray[0][0] == 1 {
                rows.push([&a[0], &b[b.len() - 1][shared..]].concat().into_iter().rev().collect());
            }
            rows
        })
    });
    prop_oneof![(1..7usize).prop_flat_map(|width| rows(width, 16)), joined].prop_map(Table::new)
}

fn budgets() -> impl Strategy<Value = Budget> {
    let limited = (proptest::option::of(0..4usize), proptest::option::of(0..2000u64));
    prop_oneof![Just((None, None)), limited].prop_map(|(left, work)| Budget { left, work, ..Budget::default() })
}

/// Whether the search claims to lack nothing with this left side.
fn covers(found: &Dependencies, from: u32) -> bool {
    found.shortfall.is_none_or(|shortfall| (from.count_ones() as usize) < shortfall.level)
}

/// Checks what holds of every split, and gives the columns of its parts.
fn sound_parts(table: &Table, split: &Split) -> Vec<u32> {
    let parts: Vec<u32> = split.parts.iter().map(|part| mask(&part.columns)).collect();
    assert!(table.joins_back(&parts) && parts.iter().fold(0, |all, part| all | part) == table.all());
    for (part, &columns) in split.parts.iter().zip(&parts) {
        assert_eq!(part.rows, table.project(columns).len());
        assert!(part.key.is_subset(&part.columns) && table.determines(mask(&part.key), columns));
        assert!(split.limit.is_some() || table.determines_minimally(mask(&part.key), columns));
    }
    parts
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 300, rng_seed: RngSeed::Fixed(8), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn keys_and_functional_dependencies_are_the_minimal_ones(table in tables(), budget in budgets()) {
        let (found, all) = (dependencies(&table.relation(), Wanted::Functional, budget), table.all());
        assert!(found.keys.is_sorted_by(|a, b| a < b) && found.functional.is_sorted_by(|a, b| a < b));
        for from in subsets(all) {
            let agree = |listed: bool, holds: bool| listed == holds || (holds && !covers(&found, from));
            assert!(agree(found.keys.contains(&set(from)), table.determines_minimally(from, all)));
            for to in 0..table.width {
                let holds = from >> to & 1 == 0 && table.determines_minimally(from, 1 << to);
                assert!(agree(found.functional.contains(&Functional { from: set(from), to }), holds));
            }
        }
    }

    #[test]
    fn multivalued_dependencies_give_all_that_hold_and_none_is_spare(table in tables(), budget in budgets()) {
        let (found, all) = (dependencies(&table.relation(), Wanted::Multivalued, budget), table.all());
        let mut given: Vec<_> = found.multivalued.iter().map(|found| (mask(&found.from), mask(&found.to))).collect();
        given.extend(found.functional.iter().map(|found| (mask(&found.from), 1 << found.to)));
        for from in subsets(all) {
            for to in subsets(all & !from) {
                let (listed, holds) = (follows(&given, all, from, to), table.multidetermines(from, to, all));
                assert!(listed == holds || (holds && !covers(&found, from)), "{from:b} ->> {to:b}");
            }
        }
        for at in (0..found.multivalued.len()).filter(|_| budget.work.is_none()) {
            let mut others = given.clone();
            let (from, to) = others.remove(at);
            assert!(!follows(&others, all, from, to));
        }
    }

    #[test]
    fn the_third_normal_form_loses_no_row_and_no_dependency(table in tables(), budget in budgets()) {
        let relation = table.relation();
        let found = dependencies(&relation, Wanted::Functional, budget);
        let split = third_normal_form(&relation, &found, budget);
        let parts = sound_parts(&table, &split);
        for &part in parts.iter().filter(|_| split.limit.is_none()) {
            let prime = subsets(part).filter(|&key| table.determines_minimally(key, part)).fold(0, |all, key| all | key);
            for from in subsets(part).filter(|&from| !table.determines(from, part)) {
                assert!(singles(part & !from & !prime).all(|to| !table.determines(from, to)));
            }
        }
        for Functional { from, to } in &found.functional {
            let grow = |known: u32, part: &u32| {
                known | singles(*part).filter(|&to| table.determines(known & part, to)).sum::<u32>()
            };
            assert!(parts.repeat(table.width).iter().fold(mask(from), grow) >> to & 1 == 1);
        }
    }

    #[test]
    fn the_fourth_normal_form_loses_no_row(table in tables(), budget in budgets()) {
        let split = fourth_normal_form(&table.relation(), budget);
        for part in sound_parts(&table, &split).into_iter().filter(|_| split.limit.is_none()) {
            for from in subsets(part).filter(|&from| !table.determines(from, part)) {
                assert!(singles(part & !from).all(|to| !table.determines(from, to)));
                let mut proper = subsets(part & !from).filter(|&to| to != 0 && to != part & !from);
                assert!(proper.all(|to| !table.multidetermines(from, to, part)));
            }
        }
    }
}
