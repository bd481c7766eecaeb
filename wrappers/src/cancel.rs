//! A thread cannot be stopped from outside, so work is told through its budget when nobody waits for it any more.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use coxml_relax::Budget;

/// Cancels a budget when it is dropped.
pub struct Cancel(Arc<AtomicBool>);

impl Drop for Cancel {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// A budget of the same size, which is cancelled when the guard is dropped.
pub fn cancellable(budget: Budget) -> (Budget, Cancel) {
    let cancel = Cancel(Arc::default());
    (Budget { cancelled: Arc::clone(&cancel.0), ..budget }, cancel)
}
