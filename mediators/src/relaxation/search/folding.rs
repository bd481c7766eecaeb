//! The answers of one source. Records may nest, and one finding should be told once.

use std::collections::HashMap;

use coxml_relax::{Hit, Key, Tier};

use super::hits::Seeker;
use super::units::Unit;
use super::{exactly, unaided};
use crate::gather::Reply;

/// How many times a name that is just the words adds its score. Mentions saturate, so they seldom reach that.
const NAMED: f64 = 2.0;

/// The best `limit` answers of all units, and how many there are; then how many more lie in better ones.
pub(super) async fn folded(seeker: &Seeker<'_>, units: &[Unit], limit: usize) -> Reply<(Tier, u64)> {
    let holds = |outer: &Unit, inner: &Unit| !outer.own_text && seeker.summary.contains(outer.path, inner.path);
    let (mut count, mut nest, mut around) = (0_u64, Nest::default(), Vec::<(&Unit, Holders)>::new());
    for (at, unit) in units.iter().enumerate() {
        // Units come in preorder, so those within one follow it at once.
        around.retain(|(outer, _)| holds(outer, unit));
        let has_inner = units.get(at + 1).is_some_and(|next| holds(unit, next));
        // Any hit may be the one that is folded, or folded into, or whose own field lifts it.
        let needs_all = has_inner || !around.is_empty() || !unit.fields.is_empty();
        let (mut tier, own) = match unit.is_unaided {
            true => unaided::hits(seeker, unit).await?,
            false => {
                (seeker.hits(unit, if needs_all { usize::MAX } else { limit }).await?, seeker.own_fields(unit).await?)
            }
        };
        let named = if tier.hits.is_empty() { HashMap::new() } else { seeker.named(unit).await? };
        if !named.is_empty() && (tier.hits.len() as u64) < tier.count {
            tier = seeker.hits(unit, usize::MAX).await?;
        }
        count = count.saturating_add(tier.count);
        let (first, is_outer) = (nest.0.len(), has_inner && !tier.hits.is_empty());
        for hit in tier.hits {
            let around = around.iter().filter_map(|(_, holders)| holders.around(&hit)).collect();
            let field = own.get(&hit.address.key);
            // A country's name is not watered down by the text of its cities.
            let content = field.map_or(hit.content, |field| field.max(hit.content));
            let content = content + named.get(&hit.address.key).map_or(0.0, |name| NAMED * name);
            let (has_own_term, is_heading) = (field.is_some(), unit.is_heading);
            nest.0.push(Nested { hit: Hit { content, ..hit }, around, has_own_term, is_heading });
        }
        if is_outer {
            let places = (first..).zip(&nest.0[first..]).map(|(at, nested)| (nested.hit.address.key.clone(), at));
            around.push((unit, Holders { places: places.collect(), keys: seeker.keys(unit.path).await? }));
        }
    }
    let found = nest.0.len();
    let (mut hits, folded) = nest.fold();
    count = count.saturating_sub((found - hits.len()) as u64);
    hits.sort_by(|a, b| b.content.total_cmp(&a.content).then_with(|| a.address.key.cmp(&b.address.key)));
    hits.truncate(limit);
    Ok((exactly(count, hits), folded))
}

/// The nodes of a path that has units below it.
struct Holders {
    keys: Vec<Key>,
    /// Where those that are hits lie in the nest.
    places: HashMap<Key, usize>,
}

impl Holders {
    /// The one around a hit, if it is a hit too. They never nest, so it is the last to start before that.
    fn around(&self, hit: &Hit) -> Option<usize> {
        let before = &self.keys[..self.keys.partition_point(|key| *key < hit.address.key)];
        self.places.get(before.last()?).copied()
    }
}

/// Hits, and how they lie in each other.
#[derive(Default)]
struct Nest(Vec<Nested>);

struct Nested {
    hit: Hit,
    /// The places of the hits around it.
    around: Vec<usize>,
    /// Whether it has a term outside the records in it.
    has_own_term: bool,
    /// Whether it is a whole document, which takes in none of its records.
    is_heading: bool,
}

impl Nest {
    /// Drops each hit that only echoes one in it that is as good, and then each that lies in one that is.
    /// Also gives the number of the latter.
    fn fold(self) -> (Vec<Hit>, u64) {
        let (scores, mut is_echo) =
            (Vec::from_iter(self.0.iter().map(|one| one.hit.content)), vec![false; self.0.len()]);
        for Nested { hit, around, .. } in &self.0 {
            for &outer in around {
                let Nested { has_own_term, is_heading, .. } = self.0[outer];
                is_echo[outer] |= !has_own_term && (is_heading || hit.content >= scores[outer]);
            }
        }
        let stands = |(at, Nested { around, .. }): &(usize, &Nested)| {
            let takes_in =
                |&outer: &usize| !is_echo[outer] && !self.0[outer].is_heading && scores[outer] >= scores[*at];
            !is_echo[*at] && !around.iter().any(takes_in)
        };
        let hits: Vec<Hit> = self.0.iter().enumerate().filter(stands).map(|(_, nested)| nested.hit.clone()).collect();
        let folded = is_echo.iter().filter(|&&is_echo| !is_echo).count() - hits.len();
        (hits, folded as u64)
    }
}
