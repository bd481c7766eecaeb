//! Looks for the order of columns whose nesting leaves the fewest values.
//!
//! There are factorially many (Lee, Remark 1), so the search is depth first, with the column that saves most first. Its
//! first order is thus the greedy one, which is finished whatever the budget.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::relation::Relation;

#[derive(Default)]
pub(super) struct Found {
    pub(super) order: Vec<usize>,
    saving: u64,
    /// Whether the budget ran out before every order was tried.
    pub(super) is_cut_short: bool,
}

struct Search {
    /// How many more rows may be looked at.
    left: u64,
    order: Vec<usize>,
    seen: HashSet<u64>,
    best: Found,
}

/// Of the first so many columns. The effort is how many rows may be looked at, each time counting again.
pub(super) fn best_order(relation: &Relation, columns: usize, effort: u64) -> Found {
    let mut search = Search { left: effort, order: Vec::new(), seen: HashSet::new(), best: Found::default() };
    search.visit(relation, &(0..columns).collect::<Vec<_>>(), 0);
    search.best
}

impl Search {
    fn visit(&mut self, relation: &Relation, columns: &[usize], saving: u64) {
        if saving > self.best.saving {
            (self.best.saving, self.best.order) = (saving, self.order.clone());
        }
        // A column that fails now also fails after any other is nested (§7.7.1, rule 1), so it is not tried again.
        let succeeding = |&column: &usize| {
            let groups = relation.groups(column);
            groups.merge_any().then_some((Reverse(groups.saving), column))
        };
        let mut choices: Vec<(Reverse<u64>, usize)> = columns.iter().filter_map(succeeding).collect();
        choices.sort_unstable();
        self.spend(relation.len() * columns.len());

        for (rank, &(Reverse(more), column)) in choices.iter().enumerate() {
            if rank > 0 && self.left == 0 {
                self.best.is_cut_short = true;
                return;
            }
            // Keeping every choice's groups would take memory for each column at each depth.
            let nested = relation.nest(column, &relation.groups(column));
            self.spend(relation.len() * 2);
            // Columns that are independent of each other give the same table in any order.
            if self.seen.insert(nested.fingerprint()) {
                let rest: Vec<usize> =
                    choices.iter().map(|&(_, other)| other).filter(|&other| other != column).collect();
                self.order.push(column);
                self.visit(&nested, &rest, saving + more);
                self.order.pop();
            }
        }
    }

    fn spend(&mut self, rows: usize) {
        self.left = self.left.saturating_sub(rows as u64);
    }
}
