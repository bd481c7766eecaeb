//! What every call passes on its way in: its origin and token are checked, its load admitted, its deadline enforced, and its
//! fate counted and traced.

use std::future::poll_fn;
use std::sync::Arc;
use std::task::Poll;
use std::time::{Duration, Instant};

use axum::Router;
use axum::body::{Body, HttpBody, to_bytes};
use axum::extract::{Request, State};
use axum::http::{HeaderMap, HeaderValue, StatusCode};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use futures_util::StreamExt;
use tokio::runtime::Handle;
use tokio::time::{timeout, timeout_at};
use tokio_util::task::AbortOnDropHandle;
use tonic::Status;
use tracing::Instrument;

use crate::load::{Load, Permit};
use crate::metrics::Call;
use crate::sending::Sending;
use crate::{Tokens, site, status, telemetry};

pub(crate) const LOAD_HEADER: &str = "coxml-load";
pub(crate) const TIMEOUT_HEADER: &str = "grpc-timeout";
const TRACE_HEADER: &str = "coxml-trace-id";

/// How many times larger than a request one mediator's call to another may be. It may hold the lists several times.
const CALL_FACTOR: usize = 16;
/// A low limit on requests does not take calls below this, since they also carry evidence and addresses.
const LEAST_CALL: usize = 256 << 20;

/// A call is light while its request is smaller than this and it has run for less than that.
const LIGHT: (usize, Duration) = (1 << 16, Duration::from_millis(25));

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

/// The door of one server.
pub struct Guard {
    /// What errors call the server.
    pub name: String,
    /// The tokens that it takes.
    pub tokens: Tokens,
    /// A path that has no rule is not served, so one that is forgotten here is shut and not open.
    pub rules: Vec<Rule>,
    /// Whether it listens only on this machine.
    pub is_loopback: bool,
    /// How much work may run at once. More is refused, not queued.
    pub most: usize,
    /// The work that does.
    pub load: Arc<Load>,
    /// The most bytes in an application's request.
    pub largest: usize,
    /// Where work goes on once it is no longer light.
    pub workers: Handle,
    /// How long a client may take to send its request, or leave its reply unread.
    pub patience: Duration,
}

impl Guard {
    /// Puts the guard before some routes.
    pub fn around(self, routes: Router) -> Router {
        routes.layer(from_fn_with_state(Arc::new(self), pass))
    }

    fn admit(&self, rule: Option<&Rule>, request: &Request) -> Result<Option<Permit>, Status> {
        site::check(request, self.is_loopback && self.tokens.is_empty())?;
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

    /// Reads a request whole, and runs it. A caller that goes away drops this, and with it every call made in turn.
    async fn run(&self, request: Request, next: Next, access: Access, is_grpc: bool) -> Response {
        let refusal = |http: StatusCode, cause: String| {
            let refusal = status::refusal(Status::invalid_argument(cause), is_grpc);
            if is_grpc { refusal } else { (http, refusal).into_response() }
        };
        let (head, body) = request.into_parts();
        let largest = match access {
            Access::Cluster => self.largest.saturating_mul(CALL_FACTOR).max(LEAST_CALL),
            _ => self.largest,
        };
        let limit = || format!("past the limit of {largest} bytes; raise it with the server's --max-request");
        if body.size_hint().lower() > largest as u64 {
            drain(body).await;
            return refusal(StatusCode::PAYLOAD_TOO_LARGE, format!("the request is {}", limit()));
        }
        let body = match timeout(self.patience, to_bytes(body, largest)).await {
            Ok(Ok(body)) => body,
            Ok(Err(_)) => {
                return refusal(StatusCode::PAYLOAD_TOO_LARGE, format!("the request broke off, or is {}", limit()));
            }
            Err(_) => {
                return refusal(
                    StatusCode::REQUEST_TIMEOUT,
                    format!("the request did not arrive within {:?}", self.patience),
                );
            }
        };

        // Handing over to another thread takes longer than most calls. But a call that has much to read or write must
        // not keep this one from answering pings and refusing at once; and it is always slow before it has.
        let (is_small, began) = (body.len() < LIGHT.0, Instant::now());
        let mut work = Box::pin(next.run(Request::from_parts(head, body.into())).in_current_span());
        let while_light = poll_fn(|context| match is_small && began.elapsed() < LIGHT.1 {
            true => work.as_mut().poll(context).map(Some),
            false => Poll::Ready(None),
        });
        if let Some(response) = while_light.await {
            return response;
        }
        let ended = AbortOnDropHandle::new(self.workers.spawn(work)).await;
        ended.unwrap_or_else(|failure| {
            status::refusal(Status::internal(format!("the work stopped: {failure}")), is_grpc)
        })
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
    let access = rule.map_or(Access::Application, |rule| rule.access);
    let work = guard.run(request, next, access, is_grpc).instrument(span.clone());
    let late = |_| status::refusal(Status::deadline_exceeded("the time ran out"), is_grpc);
    let mut response = call.ends_with(match deadline {
        Some(deadline) => timeout_at(deadline.into(), work).await.unwrap_or_else(late),
        None => work.await,
    });

    let trace = telemetry::close(&span, &call);
    response.headers_mut().insert(LOAD_HEADER, guard.load.running().saturating_sub(1).into());
    if let Some(trace) = trace.and_then(|trace| HeaderValue::try_from(trace).ok()) {
        response.headers_mut().insert(TRACE_HEADER, trace);
    }
    response.map(|body| Body::new(Sending::new(body, permit, guard.patience)))
}

/// Closing a connection with a request unread resets it, and the caller may never see why it was refused.
async fn discard(body: Body) {
    let _ = timeout(Duration::from_secs(1), to_bytes(body, 1 << 16)).await;
}

/// Like [`discard`], for a caller who was let in: it gets the time to send much more, none of which is kept.
async fn drain(body: Body) {
    let mut pieces = body.into_data_stream();
    let _ = timeout(Duration::from_secs(1), async { while let Some(Ok(_)) = pieces.next().await {} }).await;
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
