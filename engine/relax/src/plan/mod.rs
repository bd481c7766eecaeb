//! A plan: for one branch of a query on one source, each step's permitted places and their prices.
//!
//! A plan is lazy. There are far too many pairs of an anchor and a path to list, and most are never reached.

mod choice;
mod choices;
mod context;
mod cosine;
mod flat;
mod model;
mod permits;
mod repairs;
mod skeleton;
mod ways;

use std::collections::BTreeSet;
use std::sync::Arc;

use coxml_twig::{Clauses, Name, Op, Query, StepId, Twig};

pub(crate) use self::choice::Drift;
pub use self::choice::{Choice, Kind, Outcome, Route, Stance, Test, Way};
pub(crate) use self::choices::Situation;
use self::context::Context;
pub(crate) use self::context::{WEIGHTS, known_under, words_of};
use self::flat::Flat;
pub use self::model::Costs;
use self::model::Model;
use self::permits::Permits;
pub use self::repairs::Stray;
pub use self::skeleton::Joint;
pub(crate) use self::skeleton::Skeleton;
use crate::stop::Accepted;
use crate::{Cost, Description, Summary};

/// The most branches into which `or` and `|` are split. Beyond it an `or` must hold as written.
pub const MAX_BRANCHES: usize = 256;

/// What the stages of one branch share.
struct Branch {
    skeleton: Arc<Skeleton>,
    summary: Arc<Summary>,
    clauses: Clauses,
    costs: Costs,
    model: Box<dyn Model>,
    strays: Vec<Stray>,
    /// The steps whose conditions an answer can do without.
    losable: BTreeSet<StepId>,
}

/// The priced ways to match one branch of a query on one source, in one stage.
#[derive(Clone)]
pub struct Plan {
    branch: Arc<Branch>,
    permits: Permits,
    may_lose: bool,
    only: Option<Arc<Accepted>>,
    bound: Cost,
}

impl Plan {
    /// The branch.
    pub fn twig(&self) -> &Twig {
        &self.branch.skeleton.twig
    }

    /// The summary of the source.
    pub fn summary(&self) -> &Summary {
        &self.branch.summary
    }

    /// The relaxable part of a step.
    pub fn joint(&self, step: StepId) -> &Joint {
        self.branch.skeleton.joint(step)
    }

    /// No answer lies further than this.
    pub fn bound(&self) -> Cost {
        self.bound
    }

    /// The plan without the choices that lose a condition.
    pub fn keeping_conditions(self) -> Self {
        Self { may_lose: false, ..self }
    }

    pub(crate) fn narrowed(&self, accepted: Accepted, bound: Cost) -> Self {
        Self { only: Some(Arc::new(accepted)), bound, ..self.clone() }
    }

    pub(crate) fn skeleton(&self) -> &Skeleton {
        &self.branch.skeleton
    }

    pub(crate) fn costs(&self) -> Costs {
        self.branch.costs
    }

    fn first(&self) -> StepId {
        self.twig().firsts()[0]
    }

    /// The names inside `not()` that were respelt, each with its label and price.
    pub(crate) fn repairs(&self) -> impl Iterator<Item = (&Stray, &str, Cost)> {
        let strays = self.branch.strays.iter();
        strays.filter_map(|stray| stray.repair.as_ref().map(|(label, cost)| (stray, label.as_str(), *cost)))
    }
}

/// The plans of a query on one source.
pub struct Plans {
    /// For each stage after the exact one, a plan for each branch.
    pub stages: Vec<Vec<Plan>>,
    /// The names inside `not()` that match nothing.
    pub strays: Vec<Stray>,
    /// Whether every `or` could be split.
    pub whole: bool,
}

/// Prices the permitted relaxations of a query.
pub fn make_plans(query: &Query, description: &Description, costs: Costs) -> Plans {
    let (twigs, whole) = query.twig.branches(MAX_BRANCHES);
    let mut plans = Plans { stages: vec![Vec::new(); query.clauses.stages.len() + 1], strays: Vec::new(), whole };
    for twig in twigs {
        let branch = Arc::new(Branch::new(query, twig, description, costs));
        plans.strays.extend_from_slice(&branch.strays);
        for (stage, permits) in plans.stages.iter_mut().zip(Permits::stages(&branch.skeleton, &query.clauses)) {
            stage.push(Plan::new(Arc::clone(&branch), permits));
        }
    }
    plans.strays.sort();
    plans.strays.dedup();
    plans
}

/// Plans that relax nothing, for when exact answers need scores.
pub fn exact_plans(query: &Query, description: &Description) -> Vec<Plan> {
    let plan = |twig| Plan::new(Arc::new(Branch::new(query, twig, description, Costs::Uniform)), Permits::default());
    query.twig.branches(MAX_BRANCHES).0.into_iter().map(plan).collect()
}

impl Plan {
    fn new(branch: Arc<Branch>, permits: Permits) -> Self {
        Self { branch, permits, may_lose: true, only: None, bound: Cost::MAX }
    }
}

impl Branch {
    fn new(query: &Query, mut twig: Twig, description: &Description, costs: Costs) -> Self {
        let summary = Arc::clone(&description.summary);
        let strays = if costs == Costs::Context { repairs::strays(query, &twig, &summary) } else { Vec::new() };
        for stray in &strays {
            if let Some((label, _)) = &stray.repair {
                twig.rename(stray.step, Name::of_label(label));
            }
        }
        let skeleton = Arc::new(Skeleton::new(twig));
        let model: Box<dyn Model> = match costs {
            Costs::Context => Box::new(Context::new(query, &skeleton, description)),
            Costs::Cosine => Box::new(Flat::cosine(query, &skeleton, description)),
            Costs::Uniform => Box::new(Flat::uniform(query, &skeleton, &summary)),
        };
        let is_guarded = |step: StepId| {
            let is_asked = [Op::Drop, Op::Del].into_iter().any(|op| query.clauses.asks_for((op, step)));
            costs != Costs::Uniform && !is_asked && tests_identifier(&skeleton, &summary, step)
        };
        let losable =
            skeleton.steps().filter(|&step| skeleton.has_other_condition(step) && !is_guarded(step)).collect();
        Self { skeleton, summary, clauses: query.clauses.clone(), costs, model, strays, losable }
    }
}

/// Whether a step has an `=`, and names an identifier.
fn tests_identifier(skeleton: &Skeleton, summary: &Summary, step: StepId) -> bool {
    let words = words_of(skeleton, step);
    skeleton.joint(step).conditions.iter().any(|condition| condition.is_equality())
        && summary.all().any(|path| summary.words(path).is_same(&words) && summary.is_identifier(path))
}
