//! Finds a sample of each reading that was nearly taken.

use std::sync::Arc;

use coxml_relax::{Keywords, Plan, RIVALS, Search, Wanted};
use futures_util::future::join_all;

use super::Alternative;
use super::panel::Member;

/// The cheapest rivals of all sources. They only advise, so one that cannot be had is left out.
pub(super) async fn alternatives(members: &[Member], keywords: &Arc<Keywords>) -> Vec<Alternative> {
    let mut rivals: Vec<(&Member, &Plan)> =
        members.iter().flat_map(|member| member.rivals.iter().map(move |plan| (member, plan))).collect();
    rivals.sort_by_key(|(_, plan)| plan.bound());
    let sampled = rivals.into_iter().take(RIVALS).map(|(member, plan)| sample(member, plan, keywords));
    join_all(sampled).await.into_iter().flatten().collect()
}

async fn sample(Member { source, call, .. }: &Member, plan: &Plan, keywords: &Arc<Keywords>) -> Option<Alternative> {
    let search = Search {
        query: Arc::clone(plan.query()),
        scored: None,
        stages: vec![vec![plan.clone()]],
        at_least: None,
        within: plan.bound(),
        limit: 1,
        keywords: Arc::clone(keywords),
    };
    let tiers = source.wrapper.search(search, call.clone()).await.ok()?.tiers;
    let hit = tiers.into_iter().rfind(|tier| tier.stage > 0)?.hits.pop()?;
    let wanted = Wanted { readable: true, xml: false };
    let sample = source.wrapper.fetch(vec![hit.address], wanted, call.clone()).await.ok()?.pop()?;
    Some(Alternative::new(source.name.clone(), Arc::unwrap_or_clone(hit.witness), sample))
}
