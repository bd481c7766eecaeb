//! Waits for several sources at once.

use coxml_relax::Budget;
use coxml_wrappers::Error;
use futures_util::future::{BoxFuture, join_all};
use futures_util::stream::{FuturesUnordered, StreamExt};
use tokio::time::{Instant, timeout_at};

/// The share of the time left that a slow source may not use up.
const RESERVE: f64 = 0.2;

/// What one source says.
pub(crate) type Reply<T> = Result<T, Error>;

/// The replies to some calls, in order.
///
/// Sources heed the deadline themselves, but one that hangs cannot. Once another has replied it is given up early,
/// so that time is left to finish the query without it.
pub(crate) async fn gather<T>(calls: Vec<BoxFuture<'_, Reply<T>>>, budget: &Budget) -> Vec<Reply<T>> {
    let Some(deadline) = budget.deadline.map(Instant::from_std) else { return join_all(calls).await };
    let early = deadline - deadline.saturating_duration_since(Instant::now()).mul_f64(RESERVE);
    let mut replies: Vec<Reply<T>> = calls.iter().map(|_| Err(Error::Deadline)).collect();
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
