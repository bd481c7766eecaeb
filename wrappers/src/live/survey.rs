//! Survey on a live source.

use std::collections::{BTreeSet, HashMap};

use coxml_relax::{
    Choice, Embedding, Estimator, Inquiry, Key, Overlap, PathId, Pinned, Plan, Presence, Share, Summary, Survey, Venn,
    Verifier, explore, may_matter,
};

use super::Session;
use super::matching::Matching;
use super::prefixes::Prefix;
use crate::Error;

/// How many answers of a twig are compared with the others'. One that has more is taken to add some of its own.
const COMPARED: usize = 1024;
/// Up to this many embeddings with answers, the stop rule is worked out again for each twig, to spare the needless ones.
const FORESEEN: usize = 32;

pub(super) fn survey(matching: &mut Matching<'_>, plan: &Plan) -> Result<Survey, Error> {
    matching.begin_plan();
    let budget = matching.budget.clone();
    let mut surveyor = Surveyor {
        matching,
        plan,
        estimator: Estimator::new(plan),
        found: Survey::default(),
        venn: Venn::default(),
        regions: HashMap::new(),
    };
    let mut survey = explore(plan, &mut surveyor, &budget)?;
    surveyor.venn.label(&mut survey);
    survey.cut_short |= matching.is_spent() || matching.session.is_cut_short();
    if budget.is_overdue() { Err(Error::Deadline) } else { Ok(survey) }
}

pub(super) fn shares(session: &mut dyn Session, questions: &[Overlap]) -> Result<Vec<Share>, Error> {
    let summary = session.describe(&Inquiry::default())?.summary;
    let share = |Overlap { anchor, new, old }: &Overlap| {
        let mut having = |all: &[&Presence]| having(session, &summary, *anchor, all);
        Ok(Share { with_new: having(&[new])?, with_both: having(&[new, old])? })
    };
    questions.iter().map(share).collect()
}

/// How many nodes of a path have all of some others at or below them.
fn having(session: &mut dyn Session, summary: &Summary, anchor: PathId, all: &[&Presence]) -> Result<u64, Error> {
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
    session.count(all.into_iter().fold(Pinned::at(summary, anchor), |pinned, presence| pinned.having(presence)))
}

struct Surveyor<'a, 's> {
    matching: &'a mut Matching<'s>,
    plan: &'a Plan,
    estimator: Estimator<'a>,
    /// The embeddings so far that have answers, with their regions.
    found: Survey,
    venn: Venn,
    regions: HashMap<Key, Option<u32>>,
}

impl Verifier for Surveyor<'_, '_> {
    type Matches = Prefix;
    type Error = Error;

    fn place(&mut self, so_far: &Prefix, _: Option<usize>, choice: &Choice) -> Result<Option<Prefix>, Error> {
        so_far.place(self.matching, self.plan, &mut self.estimator, choice)
    }

    fn finish(&mut self, whole: Prefix, choices: &[Choice]) -> Result<bool, Error> {
        let cost = choices.iter().map(|choice| choice.cost).sum();
        let embedding = Embedding { cost, choices: choices.to_vec(), regions: Vec::new() };
        let is_listing = self.matching.budget.listing.is_some();
        if !is_listing && self.found.embeddings.len() <= FORESEEN && !may_matter(self.plan, &self.found, &embedding) {
            return Ok(false);
        }
        let mut keys = BTreeSet::new();
        for (_, twig) in self.matching.twigs(self.plan, choices)? {
            if keys.len() < COMPARED && !self.matching.is_spent() {
                keys.extend(self.matching.some(twig, COMPARED)?.iter().map(|address| address.key.clone()));
            }
        }
        whole.learn(!keys.is_empty());
        match keys.len() {
            0 => return Ok(false),
            // Which of its answers were seen is a matter of chance, so none of them counts.
            COMPARED.. => self.venn.include(&mut None),
            _ if is_listing && keys.iter().all(|key| self.regions.contains_key(key)) => return Ok(false),
            _ => keys.into_iter().for_each(|key| self.venn.include(self.regions.entry(key).or_default())),
        }
        self.venn.close();
        if self.found.embeddings.len() <= FORESEEN {
            self.found.embeddings.push(embedding);
            self.found.embeddings.iter_mut().for_each(|embedding| embedding.regions.clear());
            self.venn.label(&mut self.found);
        }
        Ok(true)
    }

    fn tries(&self) -> usize {
        self.matching.tries()
    }
}
