//! Splits a relation into smaller ones, which join back to exactly its rows.

mod fourth;
mod third;

pub use self::fourth::fourth_normal_form;
pub use self::third::third_normal_form;
use crate::{Columns, Limit};

/// Tables whose natural join is the relation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Split {
    /// Those with most rows come first. None has only columns that another has.
    pub parts: Vec<Part>,
    /// What ran out, if a part may not be in the normal form.
    pub limit: Option<Limit>,
}

/// One table of a split.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Part {
    /// The columns of the relation that it has.
    pub columns: Columns,
    /// Columns that tell its rows apart. If the budget ran out, fewer may do.
    pub key: Columns,
    /// How many distinct rows it has.
    pub rows: usize,
}

impl Split {
    fn new(mut all: Vec<Part>, limit: Option<Limit>) -> Self {
        all.sort_by_key(|part| std::cmp::Reverse(part.columns.len()));
        let mut parts: Vec<Part> = Vec::new();
        for part in all {
            if !parts.iter().any(|wider| part.columns.is_subset(&wider.columns)) {
                parts.push(part);
            }
        }
        parts.sort_by(|a, b| b.rows.cmp(&a.rows).then_with(|| a.columns.iter().cmp(b.columns.iter())));
        Self { parts, limit }
    }
}
