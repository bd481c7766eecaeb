//! Calls to a server.

use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use axum::http::{HeaderValue, Request, Response};
use futures_util::future::BoxFuture;
use tonic::body::Body;
use tonic::codegen::Service;
use tonic::transport::{self, Channel, Endpoint};

use crate::guard::{LOAD_HEADER, TIMEOUT_HEADER};
use crate::{Error, Secret, Trust, Url, telemetry};

/// For how long the load that a server reported is believed.
const LOAD_LIFE: Duration = Duration::from_millis(500);

/// How soon a server that is frozen or cut off is given up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Patience {
    /// Within seconds, as there may be another replica.
    Mediator,
    /// Within half a minute, as it may be far away.
    Client,
    /// Only at the deadline. Other gRPC libraries hang up on a client that pings often.
    Foreign,
}

/// The settings for calling servers of one kind.
#[derive(Clone)]
pub struct Dialer {
    /// Sent with every call.
    pub token: Option<Secret>,
    /// For `https` URLs.
    pub trust: Trust,
    /// When to give up.
    pub patience: Patience,
}

impl Dialer {
    /// A link that connects when it is first used, and again whenever it must. It needs a tokio runtime.
    pub fn link(&self, url: &Url) -> Result<Link, Error> {
        Ok(Link { channel: self.channel(url)?, token: self.token.clone(), deadline: None, load: Arc::default() })
    }

    pub(crate) fn channel(&self, url: &Url) -> Result<Channel, Error> {
        let (wait, ping) = match self.patience {
            Patience::Mediator => (Duration::from_secs(2), Some(Duration::from_millis(500))),
            Patience::Client => (Duration::from_secs(15), Some(Duration::from_secs(15))),
            Patience::Foreign => (Duration::from_secs(5), None),
        };
        let mut endpoint = Endpoint::from_shared(url.to_string()).map_err(Error::setup("a connection"))?;
        endpoint = endpoint.connect_timeout(wait).keep_alive_timeout(wait).tcp_keepalive(Some(Duration::from_secs(30)));
        if let Some(ping) = ping {
            endpoint = endpoint.http2_keep_alive_interval(ping);
        }
        if url.is_secure() {
            endpoint = endpoint.tls_config(self.trust.config().timeout(wait)).map_err(Error::setup("TLS"))?;
        }
        Ok(endpoint.connect_lazy())
    }
}

/// A connection for generated clients. Each call takes along the token, the deadline and the current trace.
#[derive(Clone)]
pub struct Link {
    channel: Channel,
    token: Option<Secret>,
    deadline: Option<Instant>,
    load: Arc<Mutex<Option<(usize, Instant)>>>,
}

impl Link {
    /// The same connection, for calls with this deadline.
    pub fn until(&self, deadline: Option<Instant>) -> Self {
        Self { deadline, ..self.clone() }
    }

    /// How many calls, from all its clients, the server was running when it last replied; 0 if that is long ago.
    pub fn load(&self) -> usize {
        let report = *self.load.lock().unwrap_or_else(PoisonError::into_inner);
        report.filter(|(_, when)| when.elapsed() < LOAD_LIFE).map_or(0, |(load, _)| load)
    }
}

impl Service<Request<Body>> for Link {
    type Response = Response<Body>;
    type Error = transport::Error;
    type Future = BoxFuture<'static, Result<Self::Response, Self::Error>>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), Self::Error>> {
        self.channel.poll_ready(context)
    }

    fn call(&mut self, mut request: Request<Body>) -> Self::Future {
        let headers = request.headers_mut();
        self.token.iter().for_each(|token| token.present(headers));
        if let Some(timeout) = self.deadline.and_then(timeout) {
            headers.insert(TIMEOUT_HEADER, timeout);
        }
        telemetry::inject(headers);
        let (reply, report) = (self.channel.call(request), Arc::clone(&self.load));
        Box::pin(async move {
            let reply = reply.await?;
            if let Some(load) = reply.headers().get(LOAD_HEADER).and_then(|load| load.to_str().ok()?.parse().ok()) {
                *report.lock().unwrap_or_else(PoisonError::into_inner) = Some((load, Instant::now()));
            }
            Ok(reply)
        })
    }
}

/// The header has at most eight digits. Rounding up keeps the server from giving up before its caller.
fn timeout(deadline: Instant) -> Option<HeaderValue> {
    let milliseconds = deadline.saturating_duration_since(Instant::now()).as_millis() + 1;
    (milliseconds < 100_000_000).then(|| format!("{milliseconds}m").try_into().ok())?
}
