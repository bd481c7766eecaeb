//! Makes one ranked list of the sources' tiers.

use std::collections::BTreeMap;

use coxml_relax::{Cost, Hit, Ranking, Tier};

use super::panel::Member;

/// A hit with its place in the ranking.
#[derive(Clone)]
pub(super) struct Winner {
    pub(super) source: String,
    pub(super) hit: Hit,
    pub(super) distance: Cost,
    pub(super) score: f64,
    stage: usize,
}

/// Drops the tiers beyond the one that meets `at least`. Each source could only stop by its own count.
pub(super) fn cut(members: &mut [Member], at_least: u64) {
    let mut counts: BTreeMap<(usize, Cost), u64> = BTreeMap::new();
    for tier in members.iter().flat_map(|member| &member.tiers) {
        *counts.entry((tier.stage, tier.distance)).or_default() += tier.count;
    }
    let mut gathered = 0;
    let meets = |(_, count): &(_, u64)| {
        gathered += count;
        gathered >= at_least
    };
    if let Some((last, _)) = counts.into_iter().find(meets) {
        members.iter_mut().for_each(|member| member.tiers.retain(|tier| (tier.stage, tier.distance) <= last));
    }
}

/// The best hits: by stage, score, distance and source, and within those in the order that the source gave.
pub(super) fn winners(members: &[Member], ranking: &Ranking, limit: usize) -> Vec<Winner> {
    let mut winners = Vec::new();
    for member in members {
        for &Tier { stage, distance, ref hits, .. } in &member.tiers {
            let score = |hit: &Hit| ranking.score(distance, hit.content);
            winners.extend(hits.iter().map(|hit| Winner {
                source: member.source.name.clone(),
                hit: hit.clone(),
                distance,
                score: score(hit),
                stage,
            }));
        }
    }
    winners.sort_by(|a, b| a.stage.cmp(&b.stage).then(b.score.total_cmp(&a.score)).then(a.distance.cmp(&b.distance)));
    winners.truncate(limit);
    winners
}
