//! The sources that are asked one query. One that fails leaves the panel, and the result says so.

use std::sync::Arc;

use coxml_relax::{Budget, Description, Plan, Stray, Tier, Witness};
use coxml_wrappers::{Call, Columns};
use futures_util::future::{BoxFuture, join_all};
use futures_util::stream::{FuturesUnordered, StreamExt};
use tokio::time::{Instant, timeout_at};

use super::{Error, Response};
use crate::source::Source;

/// The share of the time left that a slow source may not use up.
const RESERVE: f64 = 0.2;

type Reply<T> = Result<T, coxml_wrappers::Error>;

/// A source, and what has been learnt of it so far.
pub(super) struct Member {
    pub(super) source: Source,
    pub(super) call: Call,
    pub(super) description: Option<Arc<Description>>,
    /// The plans of each stage after the exact one.
    pub(super) stages: Vec<Vec<Plan>>,
    pub(super) strays: Vec<Stray>,
    pub(super) suggestion: Option<Witness>,
    pub(super) tiers: Vec<Tier>,
}

#[derive(Default)]
pub(super) struct Panel {
    pub(super) members: Vec<Member>,
    pub(super) warnings: Vec<String>,
    pub(super) gaps: Vec<String>,
    lost: Vec<(String, coxml_wrappers::Error)>,
    budget: Budget,
}

impl Panel {
    pub(super) async fn open(&mut self, sources: &[Source], columns: Columns, budget: Budget) {
        let opened = gather(sources.iter().map(|source| source.wrapper.open(columns, budget)).collect(), budget).await;
        self.budget = budget;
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
                        strays: Vec::new(),
                        suggestion: None,
                        tiers: Vec::new(),
                    });
                }
                Err(error) => self.lost.push((source.name.clone(), error)),
            }
        }
    }

    /// Puts a question to all members at once. Gives the replies of those that remain, in their order.
    pub(super) async fn ask<T>(&mut self, question: impl Fn(&Member) -> BoxFuture<'_, Reply<T>>) -> Vec<T> {
        let replies = gather(self.members.iter().map(question).collect(), self.budget).await;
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

/// The replies to some calls, in order.
///
/// Sources heed the deadline themselves, but one that hangs cannot. Once another has replied it is given up early,
/// so that time is left to finish the query without it.
async fn gather<T>(calls: Vec<BoxFuture<'_, Reply<T>>>, budget: Budget) -> Vec<Reply<T>> {
    let Some(deadline) = budget.deadline.map(Instant::from_std) else { return join_all(calls).await };
    let early = deadline - deadline.saturating_duration_since(Instant::now()).mul_f64(RESERVE);
    let mut replies: Vec<Reply<T>> = calls.iter().map(|_| Err(coxml_wrappers::Error::DEADLINE)).collect();
    let mut pending = FuturesUnordered::new();
    for (call, at) in calls.into_iter().zip(0_usize..) {
        pending.push(async move { (call.await, at) });
    }
    let mut limit = deadline;
    while let Ok(Some((reply, at))) = timeout_at(limit, pending.next()).await {
        limit = if reply.is_ok() { early } else { limit };
        replies[at] = reply;
    }
    replies
}
