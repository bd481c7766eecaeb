//! Makes of the replies of a source's shards the one that the whole source would have given.
//!
//! All shards work on the summary of the whole, so their paths and prices agree, and no document lies in two.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::sync::Arc;

use hashbrown::HashMap;

use crate::{
    Budget, Choice, Cost, Description, Found, Hit, Kind, PathId, Plan, Route, Stance, Survey, Test, Tier, Verifier,
    explore,
};

impl Description {
    /// Adds what another shard says of the same inquiry.
    pub fn merge(&mut self, other: Self) {
        for (probe, found) in other.evidence {
            let known = self.evidence.entry(probe).or_default();
            found.iter().for_each(|(path, findings)| known.entry(*path).or_default().merge(findings));
        }
        for (term, counts) in other.frequencies {
            let known = self.frequencies.entry(term).or_default();
            let mut sums: BTreeMap<PathId, u64> = known.drain(..).collect();
            counts.into_iter().for_each(|(path, nodes)| *sums.entry(path).or_default() += nodes);
            known.extend(sums);
        }
    }
}

impl Found {
    /// Keeps at most `limit` hits of each tier.
    pub fn of_shards(shards: Vec<Self>, limit: usize) -> Self {
        let (cut_short, mut tiers) = (shards.iter().any(|shard| shard.cut_short), BTreeMap::new());
        for Tier { stage, distance, count, hits } in shards.into_iter().flat_map(|shard| shard.tiers) {
            let tier = tiers.entry((stage, distance)).or_insert(Tier { stage, distance, count: 0, hits: Vec::new() });
            tier.count = tier.count.saturating_add(count);
            tier.hits.extend(hits);
        }
        // A source puts the answers that met no `about()` last.
        let score = |hit: &Hit| hit.passage.as_ref().map_or(0.0, |_| hit.content);
        for Tier { hits, .. } in tiers.values_mut() {
            hits.sort_by(|a, b| score(b).total_cmp(&score(a)).then_with(|| a.address.key.cmp(&b.address.key)));
            hits.truncate(limit);
        }
        Self { tiers: tiers.into_values().collect(), cut_short }
    }
}

impl Survey {
    /// A shard that lacks the cheapest embeddings looks further than the whole would, and the order among equals is
    /// that of the search. So the plan is surveyed once more, with the shards' embeddings in place of data.
    pub fn of_shards(plan: &Plan, shards: &[&Self], budget: &Budget) -> Self {
        let mut known = Known::default();
        for (shard, survey) in (0..).zip(shards) {
            for embedding in &survey.embeddings {
                let own = |region: &u32| region.wrapping_mul(shards.len() as u32).wrapping_add(shard);
                known.add(&embedding.choices).extend(embedding.regions.iter().map(own));
            }
        }
        let Ok(mut survey) = explore(plan, &mut known, budget);
        survey.embeddings.iter_mut().zip(known.met).for_each(|(embedding, regions)| embedding.regions = regions);
        Self { cut_short: survey.cut_short || shards.iter().any(|shard| shard.cut_short), ..survey }
    }
}

/// What tells the choices for one step apart.
type Identity = (PathId, PathId, Route, Stance, Cost, Option<Arc<Kind>>, Option<(PathId, Vec<Test>)>);

fn identity(choice: &Choice) -> Identity {
    let way = choice.way.as_ref().map(|way| (way.tested, way.tests.clone()));
    (choice.anchor, choice.path, choice.route, choice.stance, choice.cost, choice.kind.clone(), way)
}

/// Embeddings that have answers, as a trie of their choices. Node 0 is the root.
#[derive(Default)]
struct Known {
    edges: HashMap<(usize, Identity), usize>,
    regions: HashMap<usize, Vec<u32>>,
    /// The regions of the embeddings that the survey has come to, in order.
    met: Vec<Vec<u32>>,
}

impl Known {
    fn add(&mut self, choices: &[Choice]) -> &mut Vec<u32> {
        let leaf = choices.iter().fold(0, |node, choice| {
            let next = self.edges.len() + 1;
            *self.edges.entry((node, identity(choice))).or_insert(next)
        });
        self.regions.entry(leaf).or_default()
    }
}

impl Verifier for Known {
    type Matches = usize;
    type Error = Infallible;

    fn place(&mut self, &node: &usize, _: Option<usize>, choice: &Choice) -> Result<Option<usize>, Infallible> {
        Ok(self.edges.get(&(node, identity(choice))).copied())
    }

    fn finish(&mut self, leaf: usize, _: &[Choice]) -> Result<bool, Infallible> {
        Ok(self.regions.remove(&leaf).map(|regions| self.met.push(regions)).is_some())
    }
}
