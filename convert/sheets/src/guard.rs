//! `rust_xlsxwriter` panics if it cannot write to its temporary files. Here that becomes an error.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::Error;

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Runs a step of writing a workbook. After an error, the workbook is good only to be dropped.
pub(crate) fn guarded<T>(step: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    static QUIET: Once = Once::new();
    QUIET.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_GUARDED.get() {
                report(panic);
            }
        }));
    });
    IS_GUARDED.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(step));
    IS_GUARDED.set(false);
    outcome.unwrap_or_else(|panic| {
        let said = panic.downcast_ref::<String>().map_or("the writer failed", String::as_str);
        // The system's own words lie within the debug form of its error.
        let cause = said.split_once("message: \"").and_then(|(_, rest)| rest.split('"').next()).unwrap_or(said);
        Err(Error::Waiting { folder: std::env::temp_dir(), cause: cause.to_owned() })
    })
}
