//! A progress bar on a terminal, for reading that takes long enough to want one.

use std::io::{self, IsTerminal};
use std::sync::{Arc, Once};
use std::time::Duration;

use coxml_index::Progress;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const PATIENCE: Duration = Duration::from_millis(300);

/// The bar goes when this is dropped.
pub(crate) struct Bar(ProgressBar);

impl Bar {
    /// A total of 0 is an unknown one.
    pub(crate) fn new(verb: &'static str, total: u64) -> Self {
        let template = match total {
            0 => "{spinner} {msg} {decimal_bytes}, {decimal_bytes_per_sec}",
            _ => "{msg} {wide_bar} {decimal_bytes} of {decimal_total_bytes}, {eta} left",
        };
        let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        Self(
            ProgressBar::with_draw_target(Some(total), ProgressDrawTarget::hidden())
                .with_style(style)
                .with_message(verb),
        )
    }

    pub(crate) fn progress(&self) -> Arc<Progress> {
        let (bar, shown, is_terminal) = (self.0.clone(), Once::new(), io::stderr().is_terminal());
        Arc::new(move |bytes| {
            bar.inc(bytes);
            if is_terminal && bar.elapsed() > PATIENCE {
                shown.call_once(|| bar.set_draw_target(ProgressDrawTarget::stderr()));
            }
        })
    }

    /// The same bytes are read once more.
    pub(crate) fn restart(&self, verb: &'static str) {
        self.0.set_message(verb);
        self.0.set_position(0);
        self.0.reset_eta();
    }

    /// How many bytes were read.
    pub(crate) fn done(&self) -> u64 {
        self.0.position()
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
