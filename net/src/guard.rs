//! What every call passes on its way in: its token is checked, its load admitted, its deadline enforced, and its
//! fate counted and traced.

use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use axum::Router;
use axum::body::{Body, Bytes, HttpBody};
use axum::extract::{Request, State};
use axum::http::{HeaderMap, HeaderValue};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::Response;
use http_body::{Frame, SizeHint};
use tokio::runtime::Handle;
use tokio::time::{timeout, timeout_at};
use tokio_util::task::AbortOnDropHandle;
use tonic::Status;
use tracing::Instrument;

use crate::metrics::{self, Call};
use crate::{Tokens, status, telemetry};

pub(crate) const LOAD_HEADER: &str = "coxml-load";
pub(crate) const TIMEOUT_HEADER: &str = "grpc-timeout";
const TRACE_HEADER: &str = "coxml-trace-id";

/// Who may make a call. Each may do all that those before it may.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Access {
    /// No token is needed.
    Anyone,
    /// The holder of either token.
    Application,
    /// The holder of the cluster's.
    Cluster,
}

/// How the calls to one path are treated.
#[derive(Clone, Copy, Debug)]
pub struct Rule {
    /// An HTTP path, or `/package.Service/Method`.
    pub path: &'static str,
    /// Who may call it.
    pub access: Access,
    /// Whether it is part of a query, and so is traced and counts as load. The others get through under any load.
    pub is_work: bool,
}

/// The work that a server is doing.
#[derive(Debug, Default)]
pub struct Load {
    running: AtomicUsize,
    begun: AtomicUsize,
}

impl Load {
    /// How many calls are running.
    pub fn running(&self) -> usize {
        self.running.load(Ordering::Relaxed)
    }

    /// Waits until no call has run for a while.
    pub async fn lull(&self, quiet: Duration) {
        loop {
            let before = (self.running(), self.begun.load(Ordering::Relaxed));
            tokio::time::sleep(quiet).await;
            if before == (0, self.begun.load(Ordering::Relaxed)) {
                return;
            }
        }
    }
}

/// A call's place among those that run.
struct Permit(Arc<Load>);

impl Permit {
    fn take(load: &Arc<Load>, most: usize) -> Option<Self> {
        let one_more = |running| (running < most).then_some(running + 1);
        load.running.fetch_update(Ordering::Relaxed, Ordering::Relaxed, one_more).ok()?;
        load.begun.fetch_add(1, Ordering::Relaxed);
        metrics::all().running.inc();
        Some(Self(Arc::clone(load)))
    }
}

impl Drop for Permit {
    fn drop(&mut self) {
        self.0.running.fetch_sub(1, Ordering::Relaxed);
        metrics::all().running.dec();
    }
}

/// The door of one server.
pub struct Guard {
    /// What errors call the server.
    pub name: String,
    /// The tokens that it takes.
    pub tokens: Tokens,
    /// A path that has no rule is not served, so one that is forgotten here is shut and not open.
    pub rules: &'static [Rule],
    /// How much work may run at once. More is refused, not queued.
    pub most: usize,
    /// The work that does.
    pub load: Arc<Load>,
    /// Where it runs. Connections are served elsewhere, so that a busy server still answers pings and refuses at once.
    pub workers: Handle,
}

impl Guard {
    /// Puts the guard before some routes.
    pub fn around(self, routes: Router) -> Router {
        routes.layer(from_fn_with_state(Arc::new(self), pass))
    }

    fn admit(&self, rule: Option<&Rule>, request: &Request) -> Result<Option<Permit>, Status> {
        match (self.tokens.access(request.headers()), rule.map_or(Access::Application, |rule| rule.access)) {
            (has, needs) if has >= needs => {}
            (Access::Anyone, _) => {
                return Err(Status::unauthenticated(format!("the token for {} is missing or wrong", self.name)));
            }
            _ => return Err(Status::permission_denied("this takes the cluster's token, not an application's")),
        }
        let Some(rule) = rule else { return Err(Status::unimplemented("there is no such path")) };
        let busy = || {
            Status::resource_exhausted(format!(
                "{} is at its limit of {} calls at once; try again",
                self.name, self.most
            ))
        };
        rule.is_work.then(|| Permit::take(&self.load, self.most).ok_or_else(busy)).transpose()
    }
}

#[derive(Clone, Copy)]
struct Deadline(Option<Instant>);

/// When the caller of a gRPC method gives up.
pub fn deadline_of<T>(request: &tonic::Request<T>) -> Option<Instant> {
    request.extensions().get().and_then(|&Deadline(deadline)| deadline)
}

async fn pass(State(guard): State<Arc<Guard>>, mut request: Request, next: Next) -> Response {
    let rule = guard.rules.iter().find(|rule| rule.path == request.uri().path());
    let mut call = Call::begin(rule.map_or("other", |rule| rule.path));
    let is_grpc = status::is_grpc(request.headers());
    let permit = match guard.admit(rule, &request) {
        Ok(Some(permit)) => permit,
        Ok(None) => return call.ends_with(next.run(request).await),
        Err(status) => {
            discard(request.into_body()).await;
            return call.ends_with(status::refusal(status, is_grpc));
        }
    };

    let (span, deadline) = (telemetry::span(call.path, request.headers()), deadline(request.headers()));
    request.extensions_mut().insert(Deadline(deadline));
    // A caller that goes away drops this, and with it every call that the work has made in turn.
    let work = AbortOnDropHandle::new(guard.workers.spawn(next.run(request).instrument(span.clone())));
    let ended = match deadline {
        Some(deadline) => timeout_at(deadline.into(), work).await,
        None => Ok(work.await),
    };
    let mut response = call.ends_with(match ended {
        Ok(Ok(response)) => response,
        Ok(Err(failure)) => status::refusal(Status::internal(format!("the work stopped: {failure}")), is_grpc),
        Err(_) => status::refusal(Status::deadline_exceeded("the time ran out"), is_grpc),
    });

    let trace = telemetry::close(&span, &call);
    response.headers_mut().insert(LOAD_HEADER, guard.load.running().saturating_sub(1).into());
    if let Some(trace) = trace.and_then(|trace| HeaderValue::try_from(trace).ok()) {
        response.headers_mut().insert(TRACE_HEADER, trace);
    }
    response.map(|body| Body::new(Sending { body, _permit: permit }))
}

/// Closing a connection with a request unread resets it, and the caller may never see why it was refused.
async fn discard(body: Body) {
    let _ = timeout(Duration::from_secs(1), axum::body::to_bytes(body, 1 << 16)).await;
}

fn deadline(headers: &HeaderMap) -> Option<Instant> {
    let text = headers.get(TIMEOUT_HEADER)?.to_str().ok()?;
    let (count, unit) = text.split_at_checked(text.len().checked_sub(1)?)?;
    let unit = match unit {
        "H" => Duration::from_secs(3600),
        "M" => Duration::from_secs(60),
        "S" => Duration::from_secs(1),
        "m" => Duration::from_millis(1),
        "u" => Duration::from_micros(1),
        "n" => Duration::from_nanos(1),
        _ => return None,
    };
    Instant::now().checked_add(unit.checked_mul(count.parse().ok()?)?)
}

/// A reply takes memory until it is sent, so its call runs until then.
struct Sending {
    body: Body,
    _permit: Permit,
}

impl HttpBody for Sending {
    type Data = Bytes;
    type Error = axum::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Self::Error>>> {
        Pin::new(&mut self.body).poll_frame(context)
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}
