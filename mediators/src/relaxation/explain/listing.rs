//! Lists the relaxed twigs of one source: those that the query takes, and the nearest that it leaves.

use std::collections::HashMap;
use std::mem::replace;

use coxml_relax::{Budget, Choice, Cost, Costs, Embedding, Estimator, Listing, Placed, Plan, Witness};
use coxml_wrappers::Call;

use super::RelaxedTwig;
use super::verdict::{self, Ending};
use crate::gather::Reply;
use crate::relaxation::panel::Member;

/// How far past its last answers a source's other twigs are sought, under `context` costs and under the coarser ones.
const BEYOND: Cost = Cost::new(0.6);
const WELL_BEYOND: Cost = Cost::new(1.0);
/// Those get one part in so many of a call's tries, since on a database most come back empty, each after a round trip.
const THRIFT: usize = 5;
/// How many embeddings have their overlaps removed from an estimate at once, which takes the square of that.
const TOGETHER: usize = 64;

/// An embedding that adds answers.
pub(super) struct Entry<'a> {
    pub(super) stage: usize,
    pub(super) plan: &'a Plan,
    pub(super) embedding: Embedding,
}

/// With an example for each widened value.
fn placed(choices: &[Choice]) -> Vec<Placed<'_>> {
    choices.iter().map(|choice| Placed { choice, values: Vec::new() }).collect()
}

/// The embeddings that print as one twig, as those under a `//` do. The first gives it its distance.
struct Group<'a> {
    first: &'a Entry<'a>,
    choices: Vec<&'a [Choice]>,
    twig: RelaxedTwig,
}

impl Group<'_> {
    fn estimate(&self) -> u64 {
        let mut estimator = Estimator::new(self.first.plan);
        let sum: f64 = self.choices.chunks(TOGETHER).map(|some| estimator.together(some)).sum();
        // It is known to have an answer.
        (sum.round() as u64).max(1)
    }
}

/// Keeps the order of each twig's first entry. Its verdict and stage are that entry's, as later stages permit it again.
fn grouped<'a>(entries: Vec<(&'a Entry<'a>, Option<String>)>) -> Vec<Group<'a>> {
    let (mut groups, mut places) = (Vec::<Group<'_>>::new(), HashMap::new());
    for (entry, refusal) in entries.into_iter().filter(|(entry, _)| !entry.embedding.cost.is_zero()) {
        let (witness, is_taken) = (Witness::new(entry.plan, &placed(&entry.embedding.choices)), refusal.is_none());
        let at = *places.entry(witness.query.clone()).or_insert(groups.len());
        if at == groups.len() {
            let twig = RelaxedTwig { witness, stage: entry.stage, estimate: 0, refusal, statements: Vec::new() };
            groups.push(Group { first: entry, choices: Vec::new(), twig });
        }
        let Group { first, choices, twig } = &mut groups[at];
        let kind = |entry: &Entry<'_>| (entry.stage, entry.plan.charter().branch);
        if kind(first) == kind(entry) && twig.refusal.is_none() == is_taken {
            choices.push(&entry.embedding.choices);
        }
    }
    groups
}

/// At most `limit` twigs, and whether there may be more. `whole` has each stage's plans before they were narrowed.
pub(super) async fn twigs(
    member: &Member,
    whole: &[Vec<Plan>],
    ending: Ending,
    limit: usize,
) -> Reply<(Vec<RelaxedTwig>, bool)> {
    let mut lister = Lister { member, more: false };
    let (taken, left) = (lister.taken().await?, lister.nearest(whole, limit).await?);
    let mut all: Vec<(&Entry<'_>, Option<String>)> = taken.iter().map(|entry| (entry, None)).collect();
    all.sort_by_key(|(entry, _)| (entry.stage, entry.embedding.cost));
    let refused = left.iter().filter_map(|entry| Some((entry, Some(verdict::refusal(entry, member, &taken, ending)?))));
    all.extend(refused);

    // One twig with a label picked at random speaks for the many others.
    let (mut groups, mut has_arbitrary) = (grouped(all), false);
    groups.retain(|Group { first, twig, .. }| {
        twig.refusal.is_none() || !first.embedding.is_arbitrary(first.plan) || !replace(&mut has_arbitrary, true)
    });
    // What is taken comes first, so the limit cuts the others.
    let more = lister.more || groups.len() > limit;
    groups.truncate(limit);
    groups.sort_by_key(|group| (group.first.stage, group.first.embedding.cost));

    let mut asked = Vec::new();
    for (at, group) in groups.iter().enumerate().filter(|(_, group)| group.twig.refusal.is_none()) {
        let pinned = group.choices.iter().filter_map(|choices| group.first.plan.pinned(&placed(choices)));
        asked.extend(pinned.map(|twig| (at, twig)));
    }
    let (owners, pinned): (Vec<usize>, Vec<_>) = asked.into_iter().unzip();
    if !pinned.is_empty() {
        let translations = member.source.wrapper.translate(pinned, member.call.clone()).await?;
        owners.into_iter().zip(translations).for_each(|(at, statements)| groups[at].twig.statements.extend(statements));
    }
    Ok((groups.into_iter().map(|group| RelaxedTwig { estimate: group.estimate(), ..group.twig }).collect(), more))
}

struct Lister<'a> {
    member: &'a Member,
    /// Whether some survey was cut short.
    more: bool,
}

impl<'a> Lister<'a> {
    /// The embeddings of the plans that ran, at the distances where those gave answers.
    async fn taken(&mut self) -> Reply<Vec<Entry<'a>>> {
        let (member, mut entries) = (self.member, Vec::new());
        for (stage, plans) in (1..).zip(&member.stages) {
            let tiers = member.tiers.iter().filter(|tier| tier.stage == stage || tier.stage == 0);
            let distances: Vec<Cost> = tiers.map(|tier| tier.distance).collect();
            if let Some(&last) = distances.iter().max() {
                let listing = Listing { distances: usize::MAX, within: Some(last) };
                let found = self.survey(stage, plans, listing, member.call.budget.tries).await?.into_iter();
                let gave =
                    |entry: &Entry<'_>| entry.plan.holds(&entry.embedding) && distances.contains(&entry.embedding.cost);
                entries.extend(found.filter(gave));
            }
        }
        Ok(entries)
    }

    /// The embeddings up to a little past the last answers, by stage and cost.
    async fn nearest(&mut self, whole: &'a [Vec<Plan>], limit: usize) -> Reply<Vec<Entry<'a>>> {
        let (member, mut entries) = (self.member, Vec::new());
        let last = member.tiers.iter().map(|tier| tier.distance).max();
        let last = last.or(member.suggestion.as_ref().map(Witness::distance));
        for (stage, plans) in (1..).zip(whole) {
            let is_fine = plans.iter().all(|plan| plan.charter().costs == Costs::Context);
            let within = last.map(|last| last + if is_fine { BEYOND } else { WELL_BEYOND });
            // The distances that gave answers come on top, and one more tells that there are more.
            let listing = Listing { distances: limit.saturating_add(member.tiers.len() + 2), within };
            entries.extend(self.survey(stage, plans, listing, member.call.budget.tries / THRIFT).await?);
        }
        entries.sort_by_key(|entry| (entry.stage, entry.embedding.cost));
        Ok(entries)
    }

    async fn survey(
        &mut self,
        stage: usize,
        plans: &'a [Plan],
        listing: Listing,
        tries: usize,
    ) -> Reply<Vec<Entry<'a>>> {
        let Member { source, call, .. } = self.member;
        let call = Call { budget: Budget { tries, listing: Some(listing), ..call.budget.clone() }, ..call.clone() };
        let mut entries = Vec::new();
        for (plan, survey) in plans.iter().zip(source.wrapper.survey(plans.to_vec(), call).await?) {
            self.more |= survey.cut_short;
            entries.extend(survey.embeddings.into_iter().map(|embedding| Entry { stage, plan, embedding }));
        }
        Ok(entries)
    }
}
