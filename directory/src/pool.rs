//! Calls one of several replicas, and another if that one fails or is slow. Every call only reads, so it may run twice.

use std::sync::Arc;
use std::time::{Duration, Instant};

use coxml_net::{Link, metrics, status};
use coxml_proto::v1::Role;
use futures_util::stream::{FuturesUnordered, StreamExt};
use tokio::time::timeout_at;
use tonic::{Code, Status};

use crate::replica::Replica;
use crate::{RETRY, View, role_name};

/// A call that has used one part in this many of the time left is also made on another replica.
const HEDGE: u32 = 3;
/// But on no more than this many at a time, since it may just be slow.
const RIVALS: usize = 2;
/// For how long a replica that was overtaken so is avoided. It may well pass health checks while its work hangs.
const OVERTAKEN: Duration = Duration::from_secs(30);
/// A connection that fails within this time may only have been an old one, so a new one is tried.
const AT_ONCE: Duration = Duration::from_millis(50);

/// The replicas of one role, or of one source, whoever they are at the time.
#[derive(Clone)]
pub struct Pool {
    pub(crate) view: Arc<View>,
    pub(crate) role: Role,
    pub(crate) source: Option<String>,
}

impl Pool {
    /// Makes a call on the least loaded replica, and on the others in turn until one answers.
    ///
    /// If none does, the error is `RESOURCE_EXHAUSTED` or `ABORTED` if one said so, and else `UNAVAILABLE`.
    pub async fn call<T, F: Future<Output = Result<T, Status>>>(
        &self,
        deadline: Option<Instant>,
        call: impl Fn(Link) -> F,
    ) -> Result<T, Status> {
        let (mut tried, mut waiting, mut failures) = (Vec::new(), Vec::new(), Vec::new());
        let mut attempts = FuturesUnordered::new();
        loop {
            let now = Instant::now();
            if deadline.is_some_and(|deadline| now >= deadline) {
                return Err(Status::deadline_exceeded("the time ran out"));
            }
            let next = self.pick(&tried).filter(|_| attempts.len() < RIVALS);
            let patience =
                deadline.map(|deadline| if next.is_some() { now + (deadline - now) / HEDGE } else { deadline });
            if let Some(replica) = next {
                if !tried.is_empty() {
                    metrics::count_retry(role_name(self.role));
                }
                tried.push(Arc::clone(&replica));
                waiting.push(Arc::clone(&replica));
                attempts.push(attempt(replica, deadline, &call));
            }
            let ended = match patience {
                Some(patience) => timeout_at(patience.into(), attempts.next()).await,
                None => Ok(attempts.next().await),
            };
            let Ok(ended) = ended else { continue };
            let Some((replica, outcome)) = ended else { return Err(self.verdict(failures)) };
            let place = waiting.iter().position(|other| Arc::ptr_eq(other, &replica)).unwrap_or_default();
            match outcome {
                Ok(reply) => {
                    waiting[..place].iter().for_each(|slow| slow.doubt("another replica overtook it", OVERTAKEN));
                    return Ok(reply);
                }
                Err(failure) if is_final(&failure) => return Err(failure),
                Err(failure) => failures.push((waiting.remove(place), failure)),
            }
        }
    }

    /// The generation that all replicas of the source last said that they hold, if their word is good for a while.
    pub fn generation(&self) -> Option<u64> {
        let said = self.view.choose(|known| {
            let served = known.member.sources.iter().find(|served| Some(&served.name) == self.source.as_ref())?;
            Some(served.generation.filter(|_| !served.live))
        });
        said.iter().all(|generation| *generation == said[0]).then(|| *said.first()?)?
    }

    /// Whether a replica of the source is registered, and ready.
    pub fn is_ready(&self) -> bool {
        let replicas = self.view.choose(|known| {
            let serves = known.member.sources.iter().any(|served| Some(&served.name) == self.source.as_ref());
            (serves && known.lingers_until.is_none() && known.member.not_ready.is_none()).then_some(())
        });
        !replicas.is_empty()
    }

    fn pick(&self, tried: &[Arc<Replica>]) -> Option<Arc<Replica>> {
        let candidates = self.view.choose(|known| {
            let serves = |name: &String| known.member.sources.iter().any(|served| served.name == *name);
            let is_new = !tried.iter().any(|tried| Arc::ptr_eq(tried, &known.replica));
            let doubts = (known.replica.is_doubted(), known.lingers_until.is_some(), known.member.not_ready.is_some());
            (known.member.role() == self.role && self.source.as_ref().is_none_or(serves) && is_new)
                .then(|| (doubts, known.replica.rank(), Arc::clone(&known.replica)))
        });
        candidates.into_iter().min_by_key(|&(doubts, rank, _)| (doubts, rank)).map(|(.., replica)| replica)
    }

    /// The failure that tells the caller most.
    fn verdict(&self, failures: Vec<(Arc<Replica>, Status)>) -> Status {
        let telling = |(_, failure): &(_, Status)| {
            (!status::is_transport(failure), failure.code() == Code::ResourceExhausted, failure.code() == Code::Aborted)
        };
        let who = match self.source {
            Some(_) => "replica".to_owned(),
            None => format!("{} mediator", role_name(self.role)),
        };
        let Some((replica, failure)) = failures.into_iter().max_by_key(telling) else {
            return Status::unavailable(format!("no {who} is running"));
        };
        match failure.code() {
            Code::ResourceExhausted | Code::Aborted | Code::Unavailable if !status::is_transport(&failure) => failure,
            _ => Status::unavailable(format!("the {who} at {} failed: {}", replica.address, status::cause(&failure))),
        }
    }
}

async fn attempt<T, F: Future<Output = Result<T, Status>>>(
    replica: Arc<Replica>,
    deadline: Option<Instant>,
    call: &impl Fn(Link) -> F,
) -> (Arc<Replica>, Result<T, Status>) {
    let (running, began) = (replica.begin(), Instant::now());
    let replica = Arc::clone(&running.0);
    let mut outcome = call(replica.link.until(deadline)).await;
    if outcome.as_ref().is_err_and(status::is_transport) && began.elapsed() < AT_ONCE {
        outcome = call(replica.link.until(deadline)).await;
    }
    if let Err(failure) = &outcome
        && status::is_transport(failure)
        && deadline.is_none_or(|deadline| Instant::now() < deadline)
    {
        replica.doubt(&status::cause(failure), RETRY);
    }
    (replica, outcome)
}

/// Whether every replica would say the same.
fn is_final(failure: &Status) -> bool {
    let codes = [Code::InvalidArgument, Code::OutOfRange, Code::FailedPrecondition, Code::DeadlineExceeded];
    !status::is_transport(failure) && (codes.contains(&failure.code()) || status::is_relayed(failure))
}
