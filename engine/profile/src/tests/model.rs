//! The definitions, with no thought for speed. A set of columns is a mask here.

use std::collections::BTreeSet;

use crate::{Builder, Columns, Relation};

pub(super) fn set(mask: u32) -> Columns {
    (0..32).filter(|column| mask >> column & 1 == 1).collect()
}

pub(super) fn mask(columns: &Columns) -> u32 {
    columns.iter().map(|column| 1 << column).sum()
}

pub(super) fn subsets(of: u32) -> impl Iterator<Item = u32> + Clone {
    (0..=of).filter(move |subset| subset & !of == 0)
}

/// The masks with one bit of this one each.
pub(super) fn singles(of: u32) -> impl Iterator<Item = u32> {
    (0..32).map(|column| 1 << column).filter(move |single| single & of != 0)
}

#[derive(Clone, Debug)]
pub(super) struct Table {
    rows: Vec<Vec<u8>>,
    pub(super) width: usize,
}

impl Table {
    pub(super) fn new(rows: Vec<Vec<u8>>) -> Self {
        Self { width: rows[0].len(), rows }
    }

    pub(super) fn all(&self) -> u32 {
        (1 << self.width) - 1
    }

    /// 0 is the missing cell.
    pub(super) fn relation(&self) -> Relation {
        let mut builder = Builder::new(self.width);
        for row in &self.rows {
            builder.push(row.iter().map(|&cell| (cell > 0).then(|| cell.to_string()))).unwrap();
        }
        builder.finish()
    }

    /// The distinct rows, with the other columns blanked.
    pub(super) fn project(&self, columns: u32) -> BTreeSet<Vec<u8>> {
        let blank = |row: &Vec<u8>| row.iter().enumerate().map(|(at, cell)| cell * (columns >> at & 1) as u8).collect();
        self.rows.iter().map(blank).collect()
    }

    pub(super) fn determines(&self, from: u32, to: u32) -> bool {
        self.project(from).len() == self.project(from | to).len()
    }

    pub(super) fn determines_minimally(&self, from: u32, to: u32) -> bool {
        self.determines(from, to) && singles(from).all(|column| !self.determines(from & !column, to))
    }

    /// Whether the natural join of some projections is the projection on all their columns.
    pub(super) fn joins_back(&self, parts: &[u32]) -> bool {
        let (mut joined, mut known) = (self.project(0), 0);
        for &part in parts {
            let (shared, rows) = (set(known & part), self.project(part));
            let pairs = joined.iter().flat_map(|a| rows.iter().map(move |b| (a, b)));
            let fitting = pairs.filter(|(a, b)| shared.iter().all(|at| a[at] == b[at]));
            joined = fitting.map(|(a, b)| a.iter().zip(b).map(|(a, b)| *a.max(b)).collect()).collect();
            known |= part;
        }
        joined == self.project(known)
    }

    /// Whether `from ->> to` holds in the projection on `within`.
    pub(super) fn multidetermines(&self, from: u32, to: u32, within: u32) -> bool {
        self.joins_back(&[from | to, within & !to | from])
    }
}

/// Whether `to` is a union of blocks of the basis that some dependencies give `from`.
pub(super) fn follows(given: &[(u32, u32)], all: u32, from: u32, to: u32) -> bool {
    let mut blocks = vec![all & !from];
    while let Some(block) = blocks.pop() {
        let cuts = given.iter().filter(|(left, _)| left & block == 0).map(|(_, right)| right & block);
        match cuts.into_iter().find(|&cut| cut != 0 && cut != block) {
            Some(cut) => blocks.extend([cut, block & !cut]),
            None if block & to != 0 && block & !to != 0 => return false,
            None => {}
        }
    }
    true
}
