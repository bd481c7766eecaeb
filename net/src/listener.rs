//! Serves gRPC and HTTP on one port.

use std::net::SocketAddr;
use std::time::Duration;

use axum::Router;
use hyper_util::rt::{TokioExecutor, TokioIo, TokioTimer};
use hyper_util::server::conn::auto;
use hyper_util::server::graceful::{GracefulShutdown, Watcher};
use hyper_util::service::TowerToHyperService;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};
use tokio_rustls::TlsAcceptor;
use tracing::warn;

use crate::{Certificate, Error};

/// How long a client may take to speak, to shake hands, or to answer a ping.
const PATIENCE: Duration = Duration::from_secs(10);
/// Calls past `--max-calls` must reach the guard to be refused. Below this limit they do not wait in the client.
const STREAMS: u32 = 10_000;

/// A socket that is bound.
pub struct Listener {
    socket: TcpListener,
    address: SocketAddr,
    tls: Option<TlsAcceptor>,
}

impl Listener {
    /// Binds an address. With a certificate, every connection is TLS.
    pub async fn bind(address: SocketAddr, certificate: Option<&Certificate>) -> Result<Self, Error> {
        let failed = |cause| Error::Listen { address, cause };
        let socket = TcpListener::bind(address).await.map_err(failed)?;
        Ok(Self {
            address: socket.local_addr().map_err(failed)?,
            socket,
            tls: certificate.map(|one| one.acceptor.clone()),
        })
    }

    /// The address, with the port that the system chose for 0.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Whether it speaks TLS.
    pub fn is_secure(&self) -> bool {
        self.tls.is_some()
    }

    /// Serves until `stop`, and then gives the calls that are running some time to end. Dropping it cuts them off.
    pub async fn serve(self, routes: Router, stop: impl Future<Output = ()>, drain: Duration) {
        let (graceful, mut connections) = (GracefulShutdown::new(), JoinSet::new());
        let mut stop = std::pin::pin!(stop);
        loop {
            tokio::select! {
                accepted = self.socket.accept() => match accepted {
                    Ok((stream, _)) => _ = connections.spawn(greet(stream, self.tls.clone(), routes.clone(), graceful.watcher())),
                    // Mostly this is a lack of file descriptors, which passes.
                    Err(cause) => {
                        warn!("cannot accept a connection: {cause}");
                        sleep(Duration::from_millis(100)).await;
                    }
                },
                Some(_) = connections.join_next() => {}
                () = &mut stop => break,
            }
        }
        drop(self.socket);
        if timeout(drain, graceful.shutdown()).await.is_err() {
            warn!("cut off the calls that still ran after {drain:?}");
        }
    }
}

async fn greet(stream: TcpStream, tls: Option<TlsAcceptor>, routes: Router, watcher: Watcher) {
    let _ = stream.set_nodelay(true);
    // A client that never speaks must not hold a socket for good.
    if timeout(PATIENCE, stream.readable()).await.is_err() {
        return;
    }
    match tls {
        None => converse(stream, routes, watcher).await,
        Some(tls) => {
            if let Ok(Ok(stream)) = timeout(PATIENCE, tls.accept(stream)).await {
                converse(stream, routes, watcher).await;
            }
        }
    }
}

async fn converse(stream: impl AsyncRead + AsyncWrite + Send + Unpin + 'static, routes: Router, watcher: Watcher) {
    let mut builder = auto::Builder::new(TokioExecutor::new());
    builder.http1().timer(TokioTimer::new());
    builder
        .http2()
        .timer(TokioTimer::new())
        .keep_alive_interval(PATIENCE)
        .keep_alive_timeout(PATIENCE)
        .max_concurrent_streams(STREAMS)
        .max_pending_accept_reset_streams(STREAMS as usize);
    // A connection that fails is its client's affair.
    let _ = watcher.watch(builder.serve_connection(TokioIo::new(stream), TowerToHyperService::new(routes))).await;
}
