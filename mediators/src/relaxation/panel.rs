//! The sources that are asked one query. One that fails leaves the panel, and the result says so.

use std::sync::Arc;

use coxml_relax::{Budget, Description, Plan, Tier, Witness};
use coxml_wrappers::{Call, Columns};
use futures_util::future::{BoxFuture, join_all};

use super::{Error, Response};
use crate::source::Source;

/// A source, and what has been learnt of it so far.
pub(super) struct Member {
    pub(super) source: Source,
    pub(super) call: Call,
    pub(super) description: Option<Arc<Description>>,
    /// The plans of each stage after the exact one.
    pub(super) stages: Vec<Vec<Plan>>,
    /// The names inside `not()` that it lacks, each with the label taken for it.
    pub(super) unknown_in_not: Vec<(String, Option<String>)>,
    pub(super) suggestion: Option<Witness>,
    pub(super) tiers: Vec<Tier>,
}

#[derive(Default)]
pub(super) struct Panel {
    pub(super) members: Vec<Member>,
    pub(super) warnings: Vec<String>,
    pub(super) gaps: Vec<String>,
    lost: Vec<(String, coxml_wrappers::Error)>,
}

impl Panel {
    pub(super) async fn open(&mut self, sources: &[Source], columns: Columns, budget: Budget) {
        let opened = join_all(sources.iter().map(|source| source.wrapper.open(columns, budget))).await;
        for (source, opened) in sources.iter().zip(opened) {
            match opened {
                Ok(generation) => {
                    self.warnings.extend(generation.remarks.warnings);
                    self.gaps.extend(generation.remarks.skipped.iter().map(|cause| format!("skipped {cause}")));
                    self.members.push(Member {
                        source: source.clone(),
                        call: Call { generation: generation.id, budget },
                        description: None,
                        stages: Vec::new(),
                        unknown_in_not: Vec::new(),
                        suggestion: None,
                        tiers: Vec::new(),
                    });
                }
                Err(error) => self.lost.push((source.name.clone(), error)),
            }
        }
    }

    /// Puts a question to all members at once. Gives the replies of those that remain, in their order.
    pub(super) async fn ask<T>(
        &mut self,
        question: impl Fn(&Member) -> BoxFuture<'_, Result<T, coxml_wrappers::Error>>,
    ) -> Vec<T> {
        let replies = join_all(self.members.iter().map(question)).await;
        let mut kept = Vec::new();
        for (member, reply) in std::mem::take(&mut self.members).into_iter().zip(replies) {
            match reply {
                Ok(reply) => {
                    self.members.push(member);
                    kept.push(reply);
                }
                Err(error) => self.lost.push((member.source.name, error)),
            }
        }
        kept
    }

    pub(super) fn saw_a_change(&self) -> bool {
        self.lost.iter().any(|(_, error)| matches!(error, coxml_wrappers::Error::Stale))
    }

    /// Adds what is missing to a response, or refuses it for that.
    pub(super) fn conclude(mut self, response: Response, strict: bool) -> Result<Response, Error> {
        let is_alone = self.members.len() + self.lost.len() == 1;
        let spell = |(name, error): &(String, _)| {
            if is_alone { format!("{error}") } else { format!("source {name} did not answer: {error}") }
        };
        let lost: Vec<String> = self.lost.iter().map(spell).collect();
        if response.count == 0 && !lost.is_empty() {
            return Err(Error::Lost(lost));
        }
        self.gaps.extend(lost);
        if strict && !self.gaps.is_empty() {
            return Err(Error::Incomplete(self.gaps));
        }
        Ok(Response { warnings: self.warnings, gaps: self.gaps, ..response })
    }
}
