//! Why a query does not take a relaxed twig that has answers.

use coxml_relax::{Cost, Costs};

use super::listing::Entry;
use crate::relaxation::panel::Member;

/// The stage and the distance of a query's last answers, in any source.
#[derive(Clone, Copy)]
pub(super) struct Ending(Option<(usize, Cost)>);

impl Ending {
    pub(super) fn of(members: &[Member]) -> Self {
        let tiers = members.iter().flat_map(|member| &member.tiers).filter(|tier| tier.count > 0);
        Self(tiers.map(|tier| (tier.stage, tier.distance)).max())
    }
}

/// Gives nothing if the query ran the embedding, which then is among those that are `taken` or added no answer.
pub(super) fn refusal(
    entry: &Entry<'_>,
    member: &Member,
    taken: &[Entry<'_>],
    Ending(ending): Ending,
) -> Option<String> {
    let Entry { stage, plan, embedding } = entry;
    let (clauses, branch) = (&plan.query().clauses, plan.charter().branch);
    let is_past_the_end = ending.is_some_and(|ending| (*stage, embedding.cost) > ending);
    if clauses.has_stop() {
        return match (clauses.within, clauses.at_least) {
            (Some(within), _) if embedding.cost > Cost::new(within) => {
                Some(format!("it lies beyond `within {within}`"))
            }
            (_, Some(enough)) if is_past_the_end => Some(format!("`at least {enough}` is met before it")),
            _ => None,
        };
    }
    if plan.charter().costs != Costs::Context {
        return embedding.loss(plan).or_else(|| is_past_the_end.then(|| "a nearer twig has answers".to_owned()));
    }

    let mut ran = member.stages.get(stage - 1).into_iter().flatten();
    if ran.any(|narrowed| narrowed.charter().branch == branch && narrowed.holds(embedding)) {
        return None;
    }
    let is_beside = |other: &&Entry<'_>| other.stage == *stage && other.plan.charter().branch == branch;
    let nearest = taken.iter().filter(is_beside).min_by_key(|other| other.embedding.cost);
    let reason = match (nearest, ending) {
        (Some(nearest), _) => {
            return embedding.fault(plan).or_else(|| Some(embedding.difference(&nearest.embedding, nearest.plan)));
        }
        (None, None) => "a nearer twig is already too far to trust",
        (None, Some((last, _))) if last.max(1) < *stage => "an earlier stage has answers",
        (None, Some(_)) if member.tiers.is_empty() => "another source fits the query better",
        (None, Some(_)) => "another branch or stage of the query fits better",
    };
    embedding.fault(plan).or_else(|| Some(reason.to_owned()))
}
