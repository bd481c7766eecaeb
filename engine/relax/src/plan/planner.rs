//! Decides how a query may be relaxed on one source, or makes the plans that were decided elsewhere.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use coxml_twig::{Name, Op, Query, StepId, Twig};

use super::{Branch, Charter, Costs, Plan, Skeleton, Stray, permits, repairs, words_of};
use crate::{Cost, Description, Summary};

/// The most branches into which `or` and `|` are split. Beyond it an `or` must hold as written.
pub const MAX_BRANCHES: usize = 256;

/// The plans of a query on one source.
pub struct Plans {
    /// For each stage after the exact one, a plan for each branch.
    pub stages: Vec<Vec<Plan>>,
    /// Whether every `or` could be split.
    pub whole: bool,
}

impl Plans {
    /// The names inside `not()` that match nothing.
    pub fn strays(&self) -> Vec<Stray> {
        let strays = self.stages.iter().take(1).flatten().flat_map(|plan| &plan.charter.strays);
        strays.cloned().collect::<BTreeSet<_>>().into_iter().collect()
    }
}

/// Makes the plans of one query on one source.
pub struct Planner {
    query: Arc<Query>,
    description: Arc<Description>,
    twigs: Vec<Twig>,
    whole: bool,
    /// A plan of each branch so far, so that its other stages share its prices.
    made: Vec<Plan>,
}

impl Planner {
    /// Splits the query into its branches.
    pub fn new(query: Arc<Query>, description: Arc<Description>) -> Self {
        let (twigs, whole) = query.twig.branches(MAX_BRANCHES);
        Self { description: description.unrolled(&query), query, twigs, whole, made: Vec::new() }
    }

    /// The query.
    pub fn query(&self) -> &Arc<Query> {
        &self.query
    }

    /// The summary of the source.
    pub fn summary(&self) -> &Summary {
        &self.description.summary
    }

    /// The permitted relaxations. Of the description, this reads only the summary.
    pub fn relaxed(&self, costs: Costs) -> Plans {
        let (query, summary) = (&*self.query, self.summary());
        let mut stages = vec![Vec::new(); query.clauses.stages.len() + 1];
        for (number, twig) in self.twigs.iter().enumerate() {
            let strays = if costs == Costs::Context { repairs::strays(query, twig, summary) } else { Vec::new() };
            let branch = self.branch(twig, &strays);
            let skeleton = &*branch.skeleton;
            let is_guarded = |step: StepId| {
                let is_asked = [Op::Drop, Op::Del].into_iter().any(|op| query.clauses.asks_for((op, step)));
                costs != Costs::Uniform && !is_asked && tests_identifier(skeleton, summary, step)
            };
            let losable = skeleton.steps().filter(|&step| skeleton.has_other_condition(step) && !is_guarded(step));
            let charter = Charter { costs, strays, losable: losable.collect(), ..permitting_nothing(number) };
            for (stage, permitted) in stages.iter_mut().zip(permits::stages(skeleton, &query.clauses)) {
                stage.push(Plan { branch: Arc::clone(&branch), charter: Charter { permitted, ..charter.clone() } });
            }
        }
        Plans { stages, whole: self.whole }
    }

    /// Plans that relax nothing, for when exact answers need scores.
    pub fn exact(&self) -> Vec<Plan> {
        let plan = |(number, twig)| Plan { branch: self.branch(twig, &[]), charter: permitting_nothing(number) };
        self.twigs.iter().enumerate().map(plan).collect()
    }

    /// The plan that a charter stands for, unless the query has no such branch.
    pub fn restore(&mut self, charter: Charter) -> Option<Plan> {
        let is_alike = |Plan { charter: other, .. }: &&Plan| {
            (other.branch, other.costs, &other.strays) == (charter.branch, charter.costs, &charter.strays)
        };
        if let Some(plan) = self.made.iter().find(is_alike) {
            return Some(Plan { branch: Arc::clone(&plan.branch), charter });
        }
        let plan = Plan { branch: self.branch(self.twigs.get(charter.branch)?, &charter.strays), charter };
        self.made.push(plan.clone());
        Some(plan)
    }

    fn branch(&self, twig: &Twig, strays: &[Stray]) -> Arc<Branch> {
        let mut twig = twig.clone();
        for stray in strays {
            if let Some((label, _)) = &stray.repair {
                twig.rename(stray.step, Name::of_label(label));
            }
        }
        Arc::new(Branch {
            query: Arc::clone(&self.query),
            description: Arc::clone(&self.description),
            skeleton: Arc::new(Skeleton::new(twig)),
            model: OnceLock::new(),
        })
    }
}

fn permitting_nothing(branch: usize) -> Charter {
    Charter {
        branch,
        costs: Costs::Uniform,
        permitted: BTreeSet::new(),
        losable: BTreeSet::new(),
        keeps_conditions: false,
        strays: Vec::new(),
        accepted: None,
        bound: Cost::MAX,
    }
}

/// Whether a step has an `=`, and names an identifier.
fn tests_identifier(skeleton: &Skeleton, summary: &Summary, step: StepId) -> bool {
    let words = words_of(skeleton, step);
    skeleton.joint(step).conditions.iter().any(|condition| condition.is_equality())
        && summary.all().any(|path| summary.words(path).is_same(&words) && summary.is_identifier(path))
}
