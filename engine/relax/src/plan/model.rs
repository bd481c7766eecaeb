//! What a cost model must tell a plan.

use std::sync::Arc;

use coxml_twig::StepId;

use super::choice::{Choice, Way};
use crate::{Cost, PathId};

/// The cost models that `--costs` names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Costs {
    /// By where in the data the match lies.
    #[default]
    Context,
    /// By the cosine of tf-idf vectors (Chu and Liu, §8.2).
    Cosine,
    /// Every operation costs 1.
    Uniform,
}

/// Prices the steps of one branch on one source. It need not heed the clauses, `prefer` aside: the plan does.
pub(super) trait Model: Send + Sync {
    /// Where a step written after `/` or `//` can match, its conditions aside. An orphan's parent is gone.
    fn matches(&self, step: StepId, anchor: PathId, orphan: bool) -> Vec<Choice>;

    /// The price and the name cost of taking a path's label for a step's name, if that can be done.
    fn relabelling(&self, step: StepId, path: PathId) -> Option<(Cost, f64)>;

    /// The ways to meet the conditions of a step that matches a path.
    fn ways(&self, step: StepId, path: PathId) -> Vec<Arc<Way>>;

    /// The price of `del`.
    fn deletion(&self, step: StepId, anchor: PathId) -> Cost;

    /// What losing a condition adds to that.
    fn loss(&self) -> Cost;

    /// The matches of a step that may drop its conditions, and the price of that.
    fn dropping(&self, step: StepId, anchor: PathId, orphan: bool) -> (Vec<Choice>, Cost);

    /// The price of `promote`, before what the step passes on its way down.
    fn promotion(&self, step: StepId) -> Cost;

    /// The price of `swap`.
    fn swapping(&self) -> Cost;

    /// The most levels that one edge may go up or down, the first step's aside.
    fn span(&self) -> usize {
        usize::MAX
    }

    /// The ways in which a step can be its anchor's own text.
    fn owning(&self, _step: StepId, _anchor: PathId) -> Vec<Choice> {
        Vec::new()
    }
}
