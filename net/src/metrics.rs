//! What a process counts, for Prometheus.

use std::sync::LazyLock;
use std::time::Instant;

use axum::response::Response;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;
use tonic::Code;

use crate::status;

type Label = (&'static str, &'static str);

pub(crate) struct Metrics {
    registry: Registry,
    calls: Family<[Label; 2], Counter>,
    seconds: Family<[Label; 1], Histogram>,
    pub(crate) running: Gauge,
    retries: Family<[Label; 1], Counter>,
    results: Family<[Label; 2], Counter>,
}

pub(crate) fn all() -> &'static Metrics {
    static ALL: LazyLock<Metrics> = LazyLock::new(|| {
        let mut all = Metrics {
            registry: Registry::with_prefix("coxml"),
            calls: Family::default(),
            seconds: Family::new_with_constructor(|| Histogram::new(exponential_buckets(0.000_5, 2.0, 17))),
            running: Gauge::default(),
            retries: Family::default(),
            results: Family::default(),
        };
        all.registry.register("calls", "Calls that have ended, by their gRPC status", all.calls.clone());
        all.registry.register("call_seconds", "The time until a reply began", all.seconds.clone());
        all.registry.register("running", "Calls that count against --max-calls", all.running.clone());
        all.registry.register("retries", "Calls that were made again, by the role called", all.retries.clone());
        all.registry.register("results", "Queries that had a result, by their best answers", all.results.clone());
        all
    });
    &ALL
}

/// Counts a call to a role that is made again.
pub fn count_retry(role: &'static str) {
    all().retries.get_or_create(&[("role", role)]).inc();
}

/// Counts a result, whose best answers are `exact`, `relaxed` or `none`.
pub fn count_result(answers: &'static str, is_complete: bool) {
    all()
        .results
        .get_or_create(&[("answers", answers), ("complete", if is_complete { "true" } else { "false" })])
        .inc();
}

pub(crate) fn text() -> String {
    let mut text = String::new();
    // Writing to a string cannot fail.
    let _ = prometheus_client::encoding::text::encode(&mut text, &all().registry);
    text
}

/// A call, which is counted when it is dropped: as cancelled, unless it ends with a reply.
pub(crate) struct Call {
    pub(crate) path: &'static str,
    pub(crate) code: Code,
    pub(crate) began: Instant,
}

impl Call {
    pub(crate) fn begin(path: &'static str) -> Self {
        Self { path, code: Code::Cancelled, began: Instant::now() }
    }

    /// Calls do their work before they reply, so a failure shows in the headers.
    pub(crate) fn ends_with(&mut self, response: Response) -> Response {
        let grpc = response.headers().get("grpc-status").map(|code| Code::from_bytes(code.as_bytes()));
        let otherwise = if response.status().is_success() { Code::Ok } else { Code::Unknown };
        self.code = grpc.or(response.extensions().get().copied()).unwrap_or(otherwise);
        response
    }
}

impl Drop for Call {
    fn drop(&mut self) {
        all().calls.get_or_create(&[("path", self.path), ("code", status::name(self.code))]).inc();
        all().seconds.get_or_create(&[("path", self.path)]).observe(self.began.elapsed().as_secs_f64());
    }
}
