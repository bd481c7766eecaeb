//! Logs, and one trace for each query, carried between mediators in the W3C `traceparent` header.

use std::time::Duration;

use axum::http::{HeaderMap, HeaderName};
use opentelemetry::propagation::{Extractor, Injector, TextMapPropagator};
use opentelemetry::trace::{self, TraceContextExt, TracerProvider};
use opentelemetry_otlp::{SpanExporter, WithTonicConfig};
use opentelemetry_sdk::Resource;
use opentelemetry_sdk::propagation::TraceContextPropagator;
use opentelemetry_sdk::trace::SdkTracerProvider;
use tonic::Code;
use tracing::level_filters::LevelFilter;
use tracing::{Span, debug, info_span};
use tracing_opentelemetry::OpenTelemetrySpanExt;
use tracing_subscriber::Layer;
use tracing_subscriber::filter::{Targets, filter_fn};
use tracing_subscriber::layer::SubscriberExt;

use crate::log::Log;
use crate::metrics::Call;
use crate::{Dialer, Error, Url, status};

/// How long a process that ends waits for the collector.
const LAST_EXPORT: Duration = Duration::from_secs(2);

/// The logs and traces of this process.
pub struct Telemetry(SdkTracerProvider);

impl Telemetry {
    /// Logs to standard error from now on, and sends spans to an OTLP collector if there is one.
    pub fn start(service: String, level: LevelFilter, collector: Option<(&Url, &Dialer)>) -> Result<Self, Error> {
        let mut provider =
            SdkTracerProvider::builder().with_resource(Resource::builder().with_service_name(service).build());
        if let Some((url, dialer)) = collector {
            let exporter = SpanExporter::builder().with_tonic().with_channel(dialer.channel(url)?).build();
            provider = provider.with_batch_exporter(exporter.map_err(Error::setup("OTLP"))?);
        }
        let provider = provider.build();
        // Libraries are not heard, so that no header of a call can reach a log.
        let own = |level| Targets::new().with_target("coxml", level);
        let log = tracing_subscriber::fmt::layer().with_writer(|| Log).with_target(false).log_internal_errors(false);
        let spans = tracing_opentelemetry::layer()
            .with_tracer(provider.tracer("coxml"))
            .with_location(false)
            .with_threads(false);
        let subscriber = tracing_subscriber::registry()
            .with(log.with_filter(filter_fn(|what| what.is_event())).with_filter(own(level)))
            .with(spans.with_tracked_inactivity(false).with_filter(own(LevelFilter::INFO)));
        tracing::subscriber::set_global_default(subscriber).map_err(Error::setup("logging"))?;
        Ok(Self(provider))
    }

    /// Sends the last spans.
    pub async fn stop(self) {
        let _ = tokio::task::spawn_blocking(move || self.0.shutdown_with_timeout(LAST_EXPORT)).await;
    }
}

/// The span of a call, inside its caller's.
pub(crate) fn span(path: &'static str, headers: &HeaderMap) -> Span {
    let span = info_span!("call", otel.name = path.trim_start_matches('/'), otel.kind = "server");
    // This fails only where no telemetry was started.
    let _ = span.set_parent(TraceContextPropagator::new().extract(&Headers(headers)));
    span
}

/// Records how a call ended, and gives the id of its trace.
pub(crate) fn close(span: &Span, call: &Call) -> Option<String> {
    let code = status::name(call.code);
    if call.code != Code::Ok {
        span.set_status(trace::Status::error(code));
    }
    let context = span.context().span().span_context().clone();
    let trace = context.is_valid().then(|| context.trace_id().to_string());
    debug!("{} {code} in {:.1?}, trace {}", call.path, call.began.elapsed(), trace.as_deref().unwrap_or("none"));
    trace
}

pub(crate) fn inject(headers: &mut HeaderMap) {
    TraceContextPropagator::new().inject_context(&Span::current().context(), &mut Headers(headers));
}

struct Headers<H>(H);

impl Extractor for Headers<&HeaderMap> {
    fn get(&self, key: &str) -> Option<&str> {
        self.0.get(key)?.to_str().ok()
    }

    fn keys(&self) -> Vec<&str> {
        self.0.keys().map(HeaderName::as_str).collect()
    }
}

impl Injector for Headers<&mut HeaderMap> {
    fn set(&mut self, key: &str, value: String) {
        if let (false, Ok(name), Ok(value)) = (value.is_empty(), HeaderName::try_from(key), value.try_into()) {
            self.0.insert(name, value);
        }
    }
}
