//! The thread that writes one batch while the next is filled.

use std::sync::Arc;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread::{self, JoinHandle};

use super::batch::{Batch, Rows};
use super::link::{Link, in_table};
use super::plan::Plan;
use crate::Error;

/// An engine's side of a load. Dropping it undoes whatever was not committed.
pub(super) trait Sink: Send {
    fn link(&mut self) -> &mut dyn Link;

    /// The same text for all the names that the engine takes for one table.
    fn fold(&self, name: &str) -> String;

    /// Makes ready for rows. It is called once.
    fn prepare(&mut self, plan: &Plan) -> Result<(), Error>;

    /// Writes rows to the plan's table of that number.
    fn write(&mut self, table: usize, rows: Rows<'_>) -> Result<(), Error>;

    fn commit(self: Box<Self>, plan: &Plan) -> Result<(), Error>;
}

type Outcome = Result<Box<dyn Sink>, Error>;

pub(super) struct Writer(Option<(SyncSender<Batch>, JoinHandle<Outcome>)>);

impl Writer {
    pub(super) fn start(mut sink: Box<dyn Sink>, plan: Arc<Plan>) -> Result<Self, Error> {
        let (sender, batches) = sync_channel::<Batch>(1);
        let thread = thread::Builder::new().name("store".to_owned()).spawn(move || {
            for batch in batches {
                for (at, rows) in batch.parts(&plan.tables) {
                    sink.write(at, rows).map_err(in_table(&rows.table.name))?;
                }
            }
            Ok(sink)
        });
        let thread = thread.map_err(|cause| Error::Failed(format!("cannot start a thread: {cause}")))?;
        Ok(Self(Some((sender, thread))))
    }

    /// Waits while the thread is behind. An error is that of an earlier batch.
    pub(super) fn send(&mut self, batch: Batch) -> Result<(), Error> {
        match &self.0 {
            Some((sender, _)) if sender.send(batch).is_ok() => Ok(()),
            _ => self.finish().and(Err(failed())),
        }
    }

    /// Waits until all is written, and gives the sink back.
    pub(super) fn finish(&mut self) -> Outcome {
        let (sender, thread) = self.0.take().ok_or_else(failed)?;
        drop(sender);
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

/// The load must be undone before the process can end.
impl Drop for Writer {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.0.take() {
            drop(sender);
            let _ = thread.join();
        }
    }
}

/// The error for going on after another.
pub(super) fn failed() -> Error {
    Error::Failed("the load has failed, and was undone".to_owned())
}
