//! Plans. Only their charters travel.

use std::sync::Arc;

use coxml_relax::{Accepted, Budget, Charter, Cost, Listing, Place, Plan, Planner, Stance, Stray};

use crate::query::{read_costs, read_operations, write_costs, write_operations};
use crate::summary::{read_path, write_path};
use crate::twig::{read_step, write_step};
use crate::{Malformed, Read, known, size, v1};

/// Writes some plans.
pub fn write(plans: &[Plan]) -> Vec<v1::Plan> {
    plans.iter().map(Plan::charter).map(write_charter).collect()
}

/// Reads some plans of one query on one source.
pub fn read(plans: Vec<v1::Plan>, planner: &mut Planner) -> Read<Vec<Plan>> {
    let plan = |plan| {
        let charter = read_charter(plan, planner)?;
        planner.restore(charter).ok_or(Malformed("a plan for a branch that its query lacks"))
    };
    plans.into_iter().map(plan).collect()
}

/// Writes the plans of each stage.
pub fn write_stages(stages: &[Vec<Plan>]) -> Vec<v1::Stage> {
    stages.iter().map(|plans| v1::Stage { plans: write(plans) }).collect()
}

/// Reads the plans of each stage.
pub fn read_stages(stages: Vec<v1::Stage>, planner: &mut Planner) -> Read<Vec<Vec<Plan>>> {
    stages.into_iter().map(|stage| read(stage.plans, planner)).collect()
}

/// Writes the work that a call may do.
pub fn write_budget(budget: &Budget) -> Option<v1::Budget> {
    let listing = |Listing { distances, within }| v1::budget::Listing {
        distances: distances as u64,
        within: within.map(Cost::thousandths),
    };
    Some(v1::Budget {
        tries: budget.tries as u64,
        choices: budget.choices as u64,
        listing: budget.listing.map(listing),
    })
}

/// Cuts a mediator's own budget down to its caller's.
pub fn read_budget(asked: Option<v1::Budget>, own: Budget) -> Budget {
    let Some(asked) = asked else { return own };
    let listing = asked
        .listing
        .map(|one| Listing { distances: size(one.distances), within: one.within.map(Cost::from_thousandths) });
    Budget { tries: own.tries.min(size(asked.tries)), choices: own.choices.min(size(asked.choices)), listing, ..own }
}

fn write_charter(charter: &Charter) -> v1::Plan {
    let stray = |Stray { step, written, misplaced_in, repair }| v1::Stray {
        step: write_step(step),
        written,
        misplaced_in,
        repair_cost: repair.as_ref().map_or(0, |(_, cost)| cost.thousandths()),
        repair: repair.map(|(label, _)| label),
    };
    let labels = |labels: &[usize]| labels.iter().map(|&label| label as u32).collect();
    let place = |(place, widest): (&Place, &Cost)| v1::accepted::Place {
        step: write_step(place.step),
        stance: write_stance(place.stance),
        loses: place.loses,
        keeps_name: place.keeps_name,
        by_way_of: place.by_way_of.map(|label| label as u32),
        down: labels(&place.down),
        inside: labels(&place.inside),
        kind: place.kind.clone(),
        widest: widest.thousandths(),
    };
    let accepted = |accepted: &Accepted| v1::Accepted {
        places: accepted.places.iter().map(place).collect(),
        root: accepted.root.map(write_path),
    };
    v1::Plan {
        branch: charter.branch as u32,
        costs: write_costs(charter.costs),
        permitted: write_operations(&charter.permitted),
        losable: charter.losable.iter().copied().map(write_step).collect(),
        keeps_conditions: charter.keeps_conditions,
        strays: charter.strays.iter().cloned().map(stray).collect(),
        accepted: charter.accepted.as_deref().map(accepted),
        bound: charter.bound.thousandths(),
    }
}

fn read_charter(plan: v1::Plan, planner: &Planner) -> Read<Charter> {
    let twig = &planner.query().twig;
    let stray = |v1::Stray { step, written, misplaced_in, repair, repair_cost }| {
        let repair = repair.map(|label| (label, Cost::from_thousandths(repair_cost)));
        Ok(Stray { step: read_step(step, twig)?, written, misplaced_in, repair })
    };
    let labels = |labels: Vec<u32>| labels.into_iter().map(|label| label as usize).collect();
    let place = |place: v1::accepted::Place| {
        let read = Place {
            step: read_step(place.step, twig)?,
            stance: read_stance(place.stance)?,
            loses: place.loses,
            keeps_name: place.keeps_name,
            by_way_of: place.by_way_of.map(|label| label as usize),
            down: labels(place.down),
            inside: labels(place.inside),
            kind: place.kind,
        };
        Ok((read, Cost::from_thousandths(place.widest)))
    };
    let accepted = |accepted: v1::Accepted| {
        let root = accepted.root.map(|root| read_path(root, planner.summary())).transpose()?;
        Ok(Arc::new(Accepted { places: accepted.places.into_iter().map(place).collect::<Read<_>>()?, root }))
    };
    Ok(Charter {
        branch: plan.branch as usize,
        costs: read_costs(plan.costs)?,
        permitted: read_operations(plan.permitted, twig)?,
        losable: plan.losable.into_iter().map(|step| read_step(step, twig)).collect::<Read<_>>()?,
        keeps_conditions: plan.keeps_conditions,
        strays: plan.strays.into_iter().map(stray).collect::<Read<_>>()?,
        accepted: plan.accepted.map(accepted).transpose()?,
        bound: Cost::from_thousandths(plan.bound),
    })
}

pub(crate) fn write_stance(stance: Stance) -> i32 {
    i32::from(match stance {
        Stance::Matched => v1::Stance::Unspecified,
        Stance::Own => v1::Stance::Own,
        Stance::Deleted => v1::Stance::Deleted,
    })
}

pub(crate) fn read_stance(stance: i32) -> Read<Stance> {
    Ok(match known(stance)? {
        v1::Stance::Unspecified => Stance::Matched,
        v1::Stance::Own => Stance::Own,
        v1::Stance::Deleted => Stance::Deleted,
    })
}
