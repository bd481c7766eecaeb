//! `Gateway.Outline` and `POST /v1/outline`.

use std::sync::Arc;
use std::time::Instant;

use axum::body::Bytes;
use axum::extract::State;
use axum::http::StatusCode;
use axum::response::Response;
use axum::routing::{MethodRouter, post};
use coxml_net::deadline_of;
use coxml_proto::Reply;
use coxml_proto::v1::{OutlineRequest, OutlineResponse};
use serde::Deserialize;
use serde_json::value::RawValue;
use tonic::Status;

use super::{Door, http};
use crate::Error;
use crate::relaxation::outline::{Outline, Request, wire};

const SAMPLE: &str = r#"{"depth": 3}"#;

async fn ask(door: &Door, mut request: Request) -> Result<Outline, Error> {
    request.timeout.get_or_insert(door.timeout);
    door.relaxation.outline(&request).await
}

pub(super) async fn call(
    door: &Door,
    call: tonic::Request<OutlineRequest>,
) -> Result<tonic::Response<Reply<OutlineResponse>>, Status> {
    let left = deadline_of(&call).map(|deadline| deadline.saturating_duration_since(Instant::now()));
    let request = wire::read_request(call.into_inner())?;
    let timeout = request.timeout.into_iter().chain(left).min();
    let outline = ask(door, Request { timeout, ..request }).await.map_err(|error| error.to_status(""))?;
    Ok(wire::write(outline).reply())
}

pub(super) fn route() -> MethodRouter<Arc<Door>> {
    post(outline).fallback(async || http::other_method(SAMPLE))
}

async fn outline(State(door): State<Arc<Door>>, body: Bytes) -> Response {
    match read(&body) {
        Ok(request) => http::reply(ask(&door, request).await, "", |out, outline| outline.write_json(out, false)),
        Err(cause) => http::refusal(StatusCode::BAD_REQUEST, &cause),
    }
}

/// A request as JSON spells it.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Fields {
    label: Option<String>,
    value: Option<String>,
    depth: Option<usize>,
    limit: Option<usize>,
    sources: Option<Vec<String>>,
    timeout: Option<Box<RawValue>>,
    strict: bool,
}

fn read(body: &[u8]) -> Result<Request, String> {
    let Fields { label, value, depth, limit, sources, timeout, strict } = http::object(body, SAMPLE)?;
    let timeout = timeout.as_deref().map(http::timeout).transpose()?;
    Ok(Request { label, value, depth, limit, sources: http::sources(sources)?, strict, timeout })
}
