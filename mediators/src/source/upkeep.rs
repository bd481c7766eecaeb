//! Reads a source when the server starts, and again when its files change.

use std::collections::HashSet;
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use coxml_relax::Budget;
use coxml_wrappers::{Columns, Error, Remarks};
use tokio::time::sleep;
use tracing::{info, warn};

use super::Source;

/// How long a live source gets to describe itself at the start.
const PATIENCE: Duration = Duration::from_secs(5);

pub(super) async fn load(Source { name, wrapper }: &Source) -> Result<(), Error> {
    loop {
        // Files may take any time to read, but a server that says nothing must not keep the others from being ready.
        let was_live = wrapper.is_live();
        let budget = Budget::until(was_live.then(|| Instant::now() + PATIENCE));
        match wrapper.open(Columns::ALL, budget).await {
            Ok(generation) => {
                lines(generation.remarks).for_each(|line| warn!("{line}"));
                info!("source {name} is ready");
            }
            Err(Error::Loading) => continue,
            // A database has turned out to hold documents.
            Err(Error::Deadline) if was_live && !wrapper.is_live() => continue,
            Err(error @ Error::Unreadable(_)) => return Err(error),
            Err(error) => warn!("source {name} does not answer: {error}"),
        }
        return Ok(());
    }
}

/// It ends only if there is nothing to follow. Each remark is logged once, when it appears.
pub(super) async fn follow(Source { name, wrapper }: &Source) {
    let Some(period) = wrapper.period() else { return };
    let first = wrapper.open(Columns::ALL, Budget::default()).await;
    let mut told: HashSet<String> = first.into_iter().flat_map(|generation| lines(generation.remarks)).collect();
    loop {
        sleep(until_next(period)).await;
        if let Some(generation) = wrapper.refresh().await {
            let now: Vec<String> = lines(generation.remarks).collect();
            now.iter().filter(|line| !told.contains(*line)).for_each(|line| warn!("{line}"));
            told = now.into_iter().collect();
            info!("source {name} has a new generation, {:016x}", generation.id);
        }
    }
}

/// Periods are counted from 1970, so that replicas look at their files, and change, at the same time.
fn until_next(period: Duration) -> Duration {
    let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
    period.saturating_sub(Duration::from_nanos_u128(now.as_nanos() % period.as_nanos().max(1)))
}

fn lines(Remarks { skipped, warnings }: Remarks) -> impl Iterator<Item = String> {
    skipped.into_iter().map(|cause| format!("skipped {cause}")).chain(warnings)
}
