//! Survey on a live source.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use coxml_relax::{Choice, Key, Overlap, PathId, Pinned, Plan, Presence, Share, Survey, Venn, Verifier, explore};

use super::matching::Matching;
use crate::Error;

pub(super) fn survey(matching: &mut Matching, plan: &Plan) -> Result<Survey, Error> {
    matching.begin_plan();
    let budget = matching.budget.clone();
    let mut surveyor = Surveyor { matching, plan, venn: Venn::default(), regions: HashMap::new() };
    let mut survey = explore(plan, &mut surveyor, &budget)?;
    surveyor.venn.label(&mut survey);
    survey.cut_short |= matching.is_spent();
    if budget.is_overdue() { Err(Error::Deadline) } else { Ok(survey) }
}

pub(super) fn share(matching: &mut Matching, Overlap { anchor, new, old }: &Overlap) -> Result<Share, Error> {
    Ok(Share { with_new: having(matching, *anchor, &[new])?, with_both: having(matching, *anchor, &[new, old])? })
}

/// How many nodes of a path have all of some others at or below them.
fn having(matching: &mut Matching, anchor: PathId, all: &[&Presence]) -> Result<u64, Error> {
    let summary = Arc::clone(&matching.catalogue.summary);
    let all: Vec<_> = all.iter().filter(|presence| presence.path != PathId::TOP).collect();
    // No twig matches documents, but each has one root.
    let anchor = match all.first() {
        _ if anchor != PathId::TOP => anchor,
        Some(first) => summary.root(first.path),
        None => return Ok(summary.children(PathId::TOP).map(|root| summary.stats(root).nodes).sum()),
    };
    if all.iter().any(|presence| !summary.contains(anchor, presence.path)) {
        return Ok(0);
    }
    matching.count(all.into_iter().fold(Pinned::at(&summary, anchor), |pinned, presence| pinned.having(presence)))
}

struct Surveyor<'a> {
    matching: &'a mut Matching,
    plan: &'a Plan,
    venn: Venn,
    regions: HashMap<Key, Option<u32>>,
}

impl Verifier for Surveyor<'_> {
    type Matches = Vec<Choice>;
    type Error = Error;

    fn place(&mut self, so_far: &Vec<Choice>, _: Option<usize>, choice: &Choice) -> Result<Option<Vec<Choice>>, Error> {
        self.matching.place(self.plan, so_far, choice)
    }

    fn finish(&mut self, _: Vec<Choice>, choices: &[Choice]) -> Result<bool, Error> {
        let mut keys = BTreeSet::new();
        self.matching
            .answers(self.plan, choices, |_, hits| keys.extend(hits.iter().map(|hit| hit.address.key.clone())))?;
        if keys.is_empty() {
            return Ok(false);
        }
        keys.into_iter().for_each(|key| self.venn.include(self.regions.entry(key).or_default()));
        self.venn.close();
        Ok(true)
    }

    fn tries(&self) -> usize {
        self.matching.tries()
    }
}
