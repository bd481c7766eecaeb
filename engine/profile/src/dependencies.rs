//! The search for keys and dependencies, and how far it got.

use crate::budget::Meter;
use crate::lattice::Lattice;
use crate::multivalued::Cover;
use crate::{Budget, Columns, Functional, Limit, Multivalued, Relation};

/// What to look for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wanted {
    /// Keys and functional dependencies.
    Functional,
    /// Multivalued dependencies too.
    Multivalued,
}

/// What a relation's rows show. Each list is sorted, so small left sides come first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dependencies {
    /// The minimal keys. A relation of one row has the empty key.
    pub keys: Vec<Columns>,
    /// The minimal functional dependencies.
    pub functional: Vec<Functional>,
    /// Every multivalued dependency that holds follows from these and the functional ones.
    pub multivalued: Vec<Multivalued>,
    /// What may be missing, if anything.
    pub shortfall: Option<Shortfall>,
}

/// Why and where a search stopped short. What it found holds, and is minimal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shortfall {
    /// What ran out.
    pub limit: Limit,
    /// Nothing is missing whose key or left side has fewer columns than this.
    pub level: usize,
}

/// Finds the keys and dependencies of a relation, those with small left sides first.
pub fn dependencies(relation: &Relation, wanted: Wanted, budget: Budget) -> Dependencies {
    let (mut lattice, mut cover) = (Lattice::new(relation), Cover::new(relation));
    let (mut meter, mut level) = (Meter::new(budget, relation.width()), 0);
    let mut search = || {
        while lattice.climb(&mut meter)? {
            if wanted == Wanted::Multivalued {
                cover.extend(&lattice.level, &mut meter)?;
            }
            level += 1;
        }
        Ok(())
    };
    let shortfall = search().err().map(|limit| Shortfall { limit, level });
    cover.reduce(&mut meter);
    let multivalued = cover.dependencies().cloned().collect();
    Dependencies { keys: lattice.keys, functional: lattice.functional, multivalued, shortfall }
}
