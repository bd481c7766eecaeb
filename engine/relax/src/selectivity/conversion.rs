//! Turns an embedding into claims about the match of one of its steps.

use coxml_twig::Condition;

use super::Estimator;
use super::claims::{Claim, ClaimId, Conjunction, Toward};
use crate::{Choice, PathId, Route, Stance, Test};

impl Estimator<'_> {
    /// All that some choices demand of a match of the main step at `target`.
    pub(super) fn convert(&mut self, choices: &[Choice], target: usize) -> Conjunction {
        let twig = self.plan.twig();
        let leads_there = |at: usize| at <= target && twig[choices[at].step].main;
        let mut demands: Vec<Vec<ClaimId>> = choices.iter().map(|choice| self.own(choice, choices)).collect();
        // A step comes after its parent, so going backwards finishes each branch before it is handed up.
        for at in (0..choices.len()).rev().filter(|&at| !leads_there(at)) {
            if let Some(&Some(parent)) = self.parents.get(at) {
                let branch = self.of_anchor(std::mem::take(&mut demands[at]), &choices[at]);
                demands[parent].extend(branch);
            }
        }
        let mut claims = Vec::new();
        for at in (0..choices.len()).filter(|&at| leads_there(at)) {
            claims = self.of_match(claims, &choices[at]);
            claims.append(&mut demands[at]);
        }
        self.claims.conjoin(claims)
    }

    /// What a choice demands of its match, before the steps around it have their say.
    fn own(&mut self, choice: &Choice, placed: &[Choice]) -> Vec<ClaimId> {
        let (joint, mut claims) = (self.plan.joint(choice.step), Vec::new());
        if let Some(way) = &choice.way {
            let passed = way.tests.iter().flat_map(|test| self.passing(way.tested, test)).collect();
            claims = self.lift(passed, way.tested, choice.path);
        }
        if choice.stance != Stance::Matched {
            return claims;
        }
        if let Some(kind) = &choice.kind {
            claims.extend(self.holding(choice.path, kind.attribute, &kind.value));
        }
        if self.plan.twig()[choice.step].positional() > 0 || !joint.filters.is_empty() {
            claims.push(self.claim(choice.path, Claim::Filtered(choice.step)));
        }
        for (first, second) in joint.orders.iter().map(|&(a, b)| (joint.children[a], joint.children[b])) {
            let stays = |step| placed.iter().any(|choice| choice.step == step && !choice.is_swapped());
            if stays(first) && stays(second) {
                claims.push(self.claim(choice.path, Claim::Ordered(first, second)));
            }
        }
        claims
    }

    fn passing(&mut self, path: PathId, test: &Test) -> Vec<ClaimId> {
        if let Test::Split(fields) = test {
            return fields.iter().flat_map(|(field, value)| self.holding(path, *field, value)).collect();
        }
        let test = self.texts.id(test);
        vec![self.claim(path, Claim::Passes(test))]
    }

    fn holding(&mut self, path: PathId, field: PathId, value: &str) -> Vec<ClaimId> {
        let passed = self.passing(field, &Test::Exact(Condition::equals(value)));
        self.lift(passed, field, path)
    }

    /// Claims about a choice's match, as claims about its anchor.
    fn of_anchor(&mut self, claims: Vec<ClaimId>, choice: &Choice) -> Vec<ClaimId> {
        match choice.route {
            Route::Via(turn) => self.lift(claims, choice.path, turn),
            Route::Link { source, key } => {
                let refers = self.reaching(source, Toward::Key(key), claims);
                self.lift(vec![refers], source, choice.anchor)
            }
        }
    }

    /// Claims about a choice's anchor, as claims about its match. The way down costs nothing, since a node has all its
    /// ancestors.
    fn of_match(&mut self, claims: Vec<ClaimId>, choice: &Choice) -> Vec<ClaimId> {
        match choice.route {
            Route::Via(turn) => self.lift(claims, choice.anchor, turn),
            Route::Link { source, key } => vec![self.reaching(choice.path, Toward::Referrers { source, key }, claims)],
        }
    }

    /// Claims about a node, as claims that an ancestor has such a node below it.
    fn lift(&mut self, mut claims: Vec<ClaimId>, path: PathId, above: PathId) -> Vec<ClaimId> {
        let summary = self.plan.summary();
        for child in summary.upward(path).take_while(|&child| child != above && child != PathId::TOP) {
            let parent = summary.parent(child);
            if summary.stats(child).fanout() > 1.0 {
                // What is said of the nodes around it is the same whichever of the children is meant.
                let is_inside = |id: &mut ClaimId| summary.contains(child, self.claims.get(*id).subject);
                let inside: Vec<ClaimId> = claims.extract_if(.., is_inside).collect();
                claims.extend((!inside.is_empty()).then(|| self.reaching(parent, Toward::Children(child), inside)));
            }
            claims.push(self.claim(parent, Claim::Has(child)));
        }
        claims
    }

    fn reaching(&mut self, subject: PathId, toward: Toward, claims: Vec<ClaimId>) -> ClaimId {
        self.claim(subject, Claim::Reaches(toward, self.claims.conjoin(claims)))
    }

    fn claim(&mut self, subject: PathId, claim: Claim) -> ClaimId {
        self.claims.find(subject, &claim).unwrap_or_else(|| {
            let chance = self.chance_alone(subject, &claim);
            self.claims.add(subject, claim, chance)
        })
    }
}
