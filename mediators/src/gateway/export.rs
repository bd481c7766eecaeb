//! The export of sources over gRPC, which gateways and relaxation mediators serve alike.

use std::sync::Arc;
use std::time::{Duration, Instant};

use async_trait::async_trait;
use coxml_net::{Link, deadline_of};
use coxml_proto::v1::export_client::ExportClient;
use coxml_proto::v1::{BeginRequest, BeginResponse, Outcome, Pin, ScanRequest, ScanResponse, export_server};
use coxml_proto::{Parts, Read, Reply, receive, required, scan, summary};
use coxml_relax::{Scan, Scanned};
use tonic::{Request, Response, Status};

use super::Door;
use super::client::{Client, patiently};
use crate::relaxation::export::{Export, Exported, Exports, budget};
use crate::{Error, relaxation};

impl Door {
    /// What the caller allows, or else the server's default.
    fn time_for<T>(&self, call: &Request<T>) -> Option<Duration> {
        Some(deadline_of(call).map_or(self.timeout, |deadline| deadline.saturating_duration_since(Instant::now())))
    }
}

#[async_trait]
impl export_server::Export for Door {
    type BeginStream = Reply<BeginResponse>;

    async fn begin(&self, call: Request<BeginRequest>) -> Result<Response<Self::BeginStream>, Status> {
        let (timeout, BeginRequest { sources, strict }) = (self.time_for(&call), call.into_inner());
        let begun = self.relaxation.begin(&sources, strict, timeout).await;
        let Exports { sources, gaps, warnings } = begun.map_err(|error| error.to_status(""))?;
        let source = |Exported { pin, summary }| coxml_proto::v1::begin_response::Source {
            pin: Some(pin),
            summary: summary::write(&summary).finish(),
        };
        let mut parts = Parts::<BeginResponse>::default();
        parts.add(|part| &mut part.sources, sources.into_iter().map(source));
        parts.last.outcome = Some(Outcome { gaps, warnings, ..Outcome::default() });
        Ok(parts.reply())
    }

    async fn scan(&self, call: Request<ScanRequest>) -> Result<Response<ScanResponse>, Status> {
        let (timeout, (asked, pin)) = (self.time_for(&call), scan::read_request(call.into_inner())?);
        let page = self.relaxation.scan(&pin, asked, timeout).await;
        Ok(Response::new(scan::write(page.map_err(|error| error.to_status(""))?)))
    }
}

fn stub(link: Link, left: Option<Duration>) -> ExportClient<Link> {
    ExportClient::new(link.until(budget(left).deadline)).max_decoding_message_size(usize::MAX)
}

async fn begin(
    link: Link,
    sources: &[String],
    strict: bool,
    left: Option<Duration>,
) -> Result<Vec<BeginResponse>, Status> {
    receive(stub(link, left).begin(BeginRequest { sources: sources.to_vec(), strict }).await).await
}

fn read_exports(mut parts: Vec<BeginResponse>) -> Read<Exports> {
    let Outcome { gaps, warnings, .. } = required(parts.last_mut().and_then(|last| last.outcome.take()))?;
    let mut sources = Vec::new();
    for source in parts.into_iter().flat_map(|part| part.sources) {
        sources.push(Exported { pin: required(source.pin)?, summary: Arc::new(summary::read(source.summary)?) });
    }
    Ok(Exports { sources, gaps, warnings })
}

#[async_trait]
impl Export for Client {
    async fn begin(&self, sources: &[String], strict: bool, timeout: Option<Duration>) -> Result<Exports, Error> {
        let parts = patiently(timeout, begin(self.link.clone(), sources, strict, timeout)).await?;
        Ok(read_exports(parts.map_err(|failure| self.error(&failure, ""))?)?)
    }

    async fn scan(&self, pin: &Pin, scan: Scan, timeout: Option<Duration>) -> Result<Scanned, Error> {
        let page =
            patiently(timeout, stub(self.link.clone(), timeout).scan(scan::write_request(scan, pin.clone()))).await?;
        Ok(scan::read(page.map_err(|failure| self.error(&failure, ""))?.into_inner())?)
    }
}

#[async_trait]
impl Export for relaxation::Client {
    async fn begin(&self, sources: &[String], strict: bool, timeout: Option<Duration>) -> Result<Exports, Error> {
        Ok(read_exports(self.call(budget(timeout), "", |link, left| begin(link, sources, strict, left)).await?)?)
    }

    async fn scan(&self, pin: &Pin, scan: Scan, timeout: Option<Duration>) -> Result<Scanned, Error> {
        let request = &scan::write_request(scan, pin.clone());
        let call = |link, left| async move { stub(link, left).scan(request.clone()).await };
        Ok(scan::read(self.call(budget(timeout), "", call).await?.into_inner())?)
    }
}
