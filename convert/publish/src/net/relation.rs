//! A table of codes, and the nest operator on it (Lee, Definition 14).

use std::collections::HashMap;

use hashbrown::HashTable;

use super::code;

/// The code of NULL. A row without the column reads as NULL, so no set of values can hold one.
pub(super) const NULL: usize = usize::MAX;

/// In a column that has been nested, a code stands for a set of values.
#[derive(Clone)]
pub(super) struct Relation {
    width: usize,
    /// Row after row.
    codes: Vec<usize>,
    rows: Vec<Row>,
}

#[derive(Clone, Copy)]
struct Row {
    /// How many values it is written with.
    values: u64,
    /// The sum of its cells' hashes, so that leaving one out takes a subtraction.
    hash: u64,
    /// The sum of the hashes of the table's own rows that it stands for.
    members: u64,
}

/// The rows that agree in all but one column.
pub(super) struct Groups {
    /// Groups are numbered in the order of their first rows.
    pub(super) of_row: Vec<usize>,
    firsts: Vec<usize>,
    /// How many values fewer are written if each is merged.
    pub(super) saving: u64,
}

impl Groups {
    /// In the paper's words, whether nesting succeeds.
    pub(super) fn merge_any(&self) -> bool {
        self.firsts.len() < self.of_row.len()
    }
}

impl Relation {
    pub(super) fn new(width: usize) -> Self {
        Self { width, codes: Vec::new(), rows: Vec::new() }
    }

    pub(super) fn push(&mut self, codes: &[usize], values: u64) {
        let hash = codes.iter().enumerate().map(|(column, &code)| cell_hash(column, code)).fold(0, u64::wrapping_add);
        self.codes.extend(codes);
        self.rows.push(Row { values, hash, members: mix(self.rows.len() as u64) });
    }

    pub(super) fn len(&self) -> usize {
        self.rows.len()
    }

    /// The same for all orders of columns that merge the same rows.
    pub(super) fn fingerprint(&self) -> u64 {
        self.rows.iter().map(|row| mix(row.members)).fold(0, u64::wrapping_add)
    }

    fn row(&self, row: usize) -> &[usize] {
        &self.codes[row * self.width..][..self.width]
    }

    fn hash_without(&self, row: usize, column: usize) -> u64 {
        self.rows[row].hash.wrapping_sub(cell_hash(column, self.row(row)[column]))
    }

    /// The column must not have been nested yet.
    pub(super) fn groups(&self, column: usize) -> Groups {
        let mut groups = Groups { of_row: Vec::with_capacity(self.len()), firsts: Vec::new(), saving: 0 };
        let mut firsts = HashTable::<usize>::with_capacity(self.len());
        for row in 0..self.len() {
            let (codes, hash) = (self.row(row), self.hash_without(row, column));
            let agrees = |&other: &usize| {
                let other = self.row(other);
                codes[..column] == other[..column] && codes[column + 1..] == other[column + 1..]
            };
            if codes[column] != NULL {
                if let Some(&first) = firsts.find(hash, agrees) {
                    groups.of_row.push(groups.of_row[first]);
                    groups.saving += self.rows[row].values - 1;
                    continue;
                }
                firsts.insert_unique(hash, row, |&other| self.hash_without(other, column));
            }
            groups.of_row.push(groups.firsts.len());
            groups.firsts.push(row);
        }
        groups
    }

    /// A row for each group, with the set of its values in the column.
    pub(super) fn nest(&self, column: usize, groups: &Groups) -> Self {
        let mut sets = vec![(Vec::new(), 0_u64); groups.firsts.len()];
        for (row, &group) in groups.of_row.iter().enumerate() {
            let (set, members) = &mut sets[group];
            set.push(self.row(row)[column]);
            *members = members.wrapping_add(self.rows[row].members);
        }
        let (mut nested, mut dictionary) = (Self::new(self.width), HashMap::new());
        for (&first, (mut set, members)) in groups.firsts.iter().zip(sets) {
            set.sort_unstable();
            let values = self.rows[first].values + set.len() as u64 - 1;
            let (code, start) = (code(&mut dictionary, set), nested.codes.len());
            nested.codes.extend(self.row(first));
            nested.codes[start + column] = code;
            let hash = self.hash_without(first, column).wrapping_add(cell_hash(column, code));
            nested.rows.push(Row { values, hash, members });
        }
        nested
    }
}

fn cell_hash(column: usize, code: usize) -> u64 {
    mix((column as u64).rotate_right(16) ^ code as u64)
}

/// A step of SplitMix64. It has no seed, so every run searches alike.
fn mix(number: u64) -> u64 {
    let x = number.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}
