//! What was learned from marks.

use std::collections::BTreeMap;

use serde::Serialize;
use utoipa::ToSchema;

use crate::learning::Learned;

/// A profile that was fitted to marks, and what it is worth.
#[derive(Serialize, ToSchema)]
pub struct Learning<'a> {
    /// How many distinct queries were marked.
    queries: usize,
    marks: usize,
    f1: Scores,
    /// The factors on prices. With none, the marks ask for no change and nothing is saved.
    factors: &'a BTreeMap<String, f64>,
    warnings: &'a [String],
}

/// The mean F1 of the marked queries.
#[derive(Serialize, ToSchema)]
struct Scores {
    before: f64,
    /// Each under a profile that was fitted without it. One query alone has none.
    left_out: Option<f64>,
    fitted: f64,
}

impl<'a> Learning<'a> {
    /// It takes the number of marks too.
    pub fn new(Learned { profile, queries, before, left_out, fitted, warnings }: &'a Learned, marks: usize) -> Self {
        let f1 = Scores { before: *before, left_out: *left_out, fitted: *fitted };
        Self { queries: *queries, marks, f1, factors: profile, warnings }
    }
}
