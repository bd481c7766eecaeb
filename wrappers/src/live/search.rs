//! Search on a live source.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use coxml_relax::{Choice, Cost, Found, Hit, Key, Plan, Search, Tier, Verifier, Witness, traverse};

use super::matching::Matching;
use crate::Error;

pub(super) fn search(matching: &mut Matching, search: &Search) -> Result<Found, Error> {
    // Later stages must know all that the first gave.
    let limit = if search.stages.iter().all(Vec::is_empty) { search.limit } else { usize::MAX };
    let exact = matching.matches(search.query.twig.clone(), limit)?;
    let mut given: HashSet<Key> = exact.hits.iter().map(|hit| hit.address.key.clone()).collect();
    let mut found = Found::default();
    if exact.count > 0 {
        found.tiers.push(Tier { hits: exact.hits.iter().take(search.limit).cloned().collect(), ..*exact });
    }
    for (stage, plans) in (1..).zip(&search.stages) {
        let missing = search.at_least.map(|wanted| wanted.saturating_sub(given.len() as u64));
        if missing == Some(0) {
            break;
        }
        let mut nearest = Nearest { missing, within: search.within, hits: BTreeMap::new(), counts: BTreeMap::new() };
        for plan in plans {
            matching.begin_plan();
            let budget = matching.budget.clone();
            let is_whole =
                traverse(plan, &mut Gatherer { matching, plan, given: &given, nearest: &mut nearest }, &budget)?;
            if budget.is_overdue() {
                return Err(Error::Deadline);
            }
            found.cut_short |= !is_whole || matching.is_spent();
        }
        let (limit, mut tiers) = (nearest.limit(), BTreeMap::new());
        for (key, (distance, hit)) in nearest.hits.into_iter().filter(|(_, (distance, _))| *distance <= limit) {
            let tier = tiers.entry(distance).or_insert(Tier { stage, distance, count: 0, hits: Vec::new() });
            tier.count += 1;
            tier.hits.extend((tier.hits.len() < search.limit).then_some(hit));
            given.insert(key);
        }
        found.tiers.extend(tiers.into_values());
    }
    Ok(found)
}

/// The answers that a stage adds, each at its least distance so far.
struct Nearest {
    /// How many `at least` still wants.
    missing: Option<u64>,
    within: Cost,
    hits: BTreeMap<Key, (Cost, Hit)>,
    counts: BTreeMap<Cost, u64>,
}

impl Nearest {
    /// The distance past which nothing is wanted.
    fn limit(&self) -> Cost {
        let mut gathered = 0;
        let is_enough = |(_, count): &(&Cost, &u64)| {
            gathered += *count;
            self.missing.is_some_and(|missing| gathered >= missing)
        };
        self.counts.iter().find(is_enough).map_or(self.within, |(distance, _)| *distance)
    }

    fn add(&mut self, distance: Cost, hit: Hit) {
        if self.hits.get(&hit.address.key).is_some_and(|(known, _)| *known <= distance) {
            return;
        }
        *self.counts.entry(distance).or_default() += 1;
        if let Some((further, _)) = self.hits.insert(hit.address.key.clone(), (distance, hit)) {
            self.counts.entry(further).and_modify(|count| *count -= 1);
        }
    }
}

struct Gatherer<'a> {
    matching: &'a mut Matching,
    plan: &'a Plan,
    given: &'a HashSet<Key>,
    nearest: &'a mut Nearest,
}

impl Verifier for Gatherer<'_> {
    type Matches = Vec<Choice>;
    type Error = Error;

    fn place(&mut self, so_far: &Vec<Choice>, _: Option<usize>, choice: &Choice) -> Result<Option<Vec<Choice>>, Error> {
        self.matching.place(self.plan, so_far, choice)
    }

    fn finish(&mut self, _: Vec<Choice>, choices: &[Choice]) -> Result<bool, Error> {
        let (distance, mut has_answers) = (choices.iter().map(|choice| choice.cost).sum(), false);
        self.matching.answers(self.plan, choices, |reading, hits| {
            has_answers |= !hits.is_empty();
            let witness = Arc::new(Witness::new(self.plan, reading));
            for hit in hits.iter().filter(|hit| !self.given.contains(&hit.address.key)) {
                self.nearest.add(distance, Hit { witness: Arc::clone(&witness), ..hit.clone() });
            }
        })?;
        Ok(has_answers)
    }

    fn limit(&self) -> Cost {
        self.nearest.limit().min(self.plan.bound())
    }

    fn tries(&self) -> usize {
        self.matching.tries()
    }
}
