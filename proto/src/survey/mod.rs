//! Surveys, and the stop rule's questions about them.

mod choice;

use std::sync::Arc;

use coxml_relax::{Embedding, Overlap, Paths, Plan, Presence, Share, Survey};

use self::choice::{read_kind, write_kind};
use crate::parts::{Interned, joined};
use crate::summary::{read_path, write_path};
use crate::v1::{SurveyResponse, overlaps_request, overlaps_response, survey_response};
use crate::{Malformed, Parts, Read, required};

/// Writes the survey of each plan.
pub fn write(surveys: &[Survey]) -> Parts<SurveyResponse> {
    let (mut parts, mut ways) = (Parts::<SurveyResponse>::default(), Interned::new());
    for (survey, plan) in surveys.iter().zip(0..) {
        let embedding = |embedding: &'_ Embedding| survey_response::Embedding {
            plan,
            choices: embedding.choices.iter().map(|one| choice::write(one, &mut ways)).collect(),
            regions: embedding.regions.clone(),
        };
        parts.add(|part| &mut part.embeddings, survey.embeddings.iter().map(embedding));
        parts.last.cut_short.extend(survey.cut_short.then_some(plan));
    }
    parts.add(|part| &mut part.ways, ways.iter().map(choice::write_way));
    parts
}

/// Reads the survey of each of these plans.
pub fn read(mut parts: Vec<SurveyResponse>, plans: &[Plan]) -> Read<Vec<Survey>> {
    const NO_PLAN: Malformed = Malformed("a survey of no plan");
    let way = |way| choice::read_way(way, plans.first().ok_or(NO_PLAN)?.summary()).map(Arc::new);
    let ways: Vec<_> = joined(&mut parts, |part| &mut part.ways).map(way).collect::<Read<_>>()?;
    let mut surveys = vec![Survey::default(); plans.len()];
    for embedding in joined(&mut parts, |part| &mut part.embeddings) {
        let (plan, survey) = plans.iter().zip(&mut surveys).nth(embedding.plan as usize).ok_or(NO_PLAN)?;
        let choices = embedding.choices.into_iter().map(|one| choice::read(one, plan, &ways));
        let choices: Vec<_> = choices.collect::<Read<_>>()?;
        if !plan.steps().eq(choices.iter().map(|choice| choice.step)) {
            return Err(Malformed("an embedding of other steps than its plan's"));
        }
        let cost = choices.iter().map(|choice| choice.cost).sum();
        survey.embeddings.push(Embedding { cost, choices, regions: embedding.regions });
    }
    for plan in joined(&mut parts, |part| &mut part.cut_short) {
        surveys.get_mut(plan as usize).ok_or(NO_PLAN)?.cut_short = true;
    }
    Ok(surveys)
}

/// Writes a question of the stop rule.
pub fn write_overlap(Overlap { anchor, new, old }: &Overlap) -> overlaps_request::Question {
    let presence = |Presence { path, kind }: &Presence| {
        Some(overlaps_request::Presence { path: write_path(*path), kind: kind.as_ref().map(write_kind) })
    };
    overlaps_request::Question { anchor: write_path(*anchor), added: presence(new), known: presence(old) }
}

/// Reads a question of the stop rule.
pub fn read_overlap(question: overlaps_request::Question, paths: &Paths) -> Read<Overlap> {
    let anchor = read_path(question.anchor, paths)?;
    let presence = |presence: Option<overlaps_request::Presence>| {
        let overlaps_request::Presence { path, kind } = required(presence)?;
        let path = choice::read_below(anchor, path, paths)?;
        Ok(Presence { path, kind: kind.map(|kind| read_kind(kind, path, paths)).transpose()? })
    };
    Ok(Overlap { anchor, new: presence(question.added)?, old: presence(question.known)? })
}

/// Writes the answer to a question.
pub fn write_share(share: Share) -> overlaps_response::Share {
    overlaps_response::Share { with_added: share.with_new, with_both: share.with_both }
}

/// Reads the answers to so many questions.
pub fn read_shares(shares: Vec<overlaps_response::Share>, asked: usize) -> Read<Vec<Share>> {
    let share = |share: overlaps_response::Share| Share { with_new: share.with_added, with_both: share.with_both };
    (shares.len() == asked).then(|| shares.into_iter().map(share).collect()).ok_or(Malformed("a question unanswered"))
}
