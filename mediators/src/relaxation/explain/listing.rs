//! Lists the relaxed twigs of one source: those that the query takes, and the nearest that it leaves.

use std::collections::HashSet;

use coxml_relax::{Budget, Cost, Costs, Embedding, Estimator, Listing, Placed, Plan, Witness};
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

/// An embedding that adds answers.
pub(super) struct Entry<'a> {
    pub(super) stage: usize,
    pub(super) plan: &'a Plan,
    pub(super) embedding: Embedding,
}

impl Entry<'_> {
    /// With an example for each widened value.
    fn placed(&self) -> Vec<Placed<'_>> {
        self.embedding.choices.iter().map(|choice| Placed { choice, values: Vec::new() }).collect()
    }

    fn twig(&self, refusal: Option<String>) -> RelaxedTwig {
        // It is known to have an answer.
        let estimate = (Estimator::new(self.plan).answers(&self.embedding.choices).round() as u64).max(1);
        let witness = Witness::new(self.plan, &self.placed());
        RelaxedTwig { witness, stage: self.stage, estimate, refusal, statements: Vec::new() }
    }
}

/// At most `limit` twigs, and whether there may be more. `whole` has each stage's plans before they were narrowed.
pub(super) async fn twigs(
    member: &Member,
    whole: &[Vec<Plan>],
    ending: Ending,
    limit: usize,
) -> Reply<(Vec<RelaxedTwig>, bool)> {
    let mut lister = Lister { member, limit, more: false };
    let (taken, left) = (lister.taken().await?, lister.nearest(whole).await?);
    let mut all: Vec<(&Entry<'_>, Option<String>)> = taken.iter().map(|entry| (entry, None)).collect();
    all.sort_by_key(|(entry, _)| (entry.stage, entry.embedding.cost));
    let refused = left.iter().filter_map(|entry| Some((entry, Some(verdict::refusal(entry, member, &taken, ending)?))));
    // One twig with a label picked at random speaks for the many others.
    let mut has_arbitrary = false;
    all.extend(refused.filter(|(entry, _)| {
        !entry.embedding.is_arbitrary(entry.plan) || !std::mem::replace(&mut has_arbitrary, true)
    }));

    // A later stage permits the same twigs again. What is taken comes first, so the limit cuts the others.
    let mut seen = HashSet::new();
    let relaxed = all.into_iter().filter(|(entry, _)| !entry.embedding.cost.is_zero());
    let mut distinct = relaxed
        .map(|(entry, refusal)| (entry, entry.twig(refusal)))
        .filter(|(_, twig)| seen.insert(twig.witness.query.clone()));
    let mut listed: Vec<_> = distinct.by_ref().take(limit).collect();
    let more = lister.more || distinct.next().is_some();
    listed.sort_by_key(|(entry, _)| (entry.stage, entry.embedding.cost));

    let asked = listed.iter_mut().filter(|(_, twig)| twig.refusal.is_none());
    let (pinned, asked): (Vec<_>, Vec<_>) =
        asked.filter_map(|(entry, twig)| Some((entry.plan.pinned(&entry.placed())?, twig))).unzip();
    if !pinned.is_empty() {
        let translations = member.source.wrapper.translate(pinned, member.call.clone()).await?;
        asked.into_iter().zip(translations).for_each(|(twig, statements)| twig.statements = statements);
    }
    Ok((listed.into_iter().map(|(_, twig)| twig).collect(), more))
}

struct Lister<'a> {
    member: &'a Member,
    limit: usize,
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
                let found = self.survey(stage, plans, Some(last), member.call.budget.tries).await?.into_iter();
                let gave =
                    |entry: &Entry<'_>| entry.plan.holds(&entry.embedding) && distances.contains(&entry.embedding.cost);
                entries.extend(found.filter(gave));
            }
        }
        Ok(entries)
    }

    /// The embeddings up to a little past the last answers, by stage and cost.
    async fn nearest(&mut self, whole: &'a [Vec<Plan>]) -> Reply<Vec<Entry<'a>>> {
        let (member, mut entries) = (self.member, Vec::new());
        let last = member.tiers.iter().map(|tier| tier.distance).max();
        let last = last.or(member.suggestion.as_ref().map(Witness::distance));
        for (stage, plans) in (1..).zip(whole) {
            let is_fine = plans.iter().all(|plan| plan.charter().costs == Costs::Context);
            let within = last.map(|last| last + if is_fine { BEYOND } else { WELL_BEYOND });
            entries.extend(self.survey(stage, plans, within, member.call.budget.tries / THRIFT).await?);
        }
        entries.sort_by_key(|entry| (entry.stage, entry.embedding.cost));
        Ok(entries)
    }

    async fn survey(
        &mut self,
        stage: usize,
        plans: &'a [Plan],
        within: Option<Cost>,
        tries: usize,
    ) -> Reply<Vec<Entry<'a>>> {
        let Member { source, call, .. } = self.member;
        // One may be the twig as written, and one more tells that there are more.
        let listing = Some(Listing { most: self.limit.saturating_add(2), within });
        let call = Call { budget: Budget { tries, listing, ..call.budget.clone() }, ..call.clone() };
        let mut entries = Vec::new();
        for (plan, survey) in plans.iter().zip(source.wrapper.survey(plans.to_vec(), call).await?) {
            self.more |= survey.cut_short;
            entries.extend(survey.embeddings.into_iter().map(|embedding| Entry { stage, plan, embedding }));
        }
        Ok(entries)
    }
}
