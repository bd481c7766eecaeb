//! `Gateway.Explain` and `POST /v1/explain`.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Instant;

use axum::body::Bytes;
use axum::extract::State;
use axum::http::StatusCode;
use axum::response::Response;
use coxml_net::deadline_of;
use coxml_proto::Reply;
use coxml_proto::v1::{ExplainRequest, ExplainResponse};
use serde::de::IgnoredAny;
use tonic::Status;

use super::{Door, http};
use crate::Error;
use crate::relaxation::explain::wire;
use crate::relaxation::{Explanation, Request};

/// The fields of a query's request that an explanation takes. The others only shape answers.
const FIELDS: [&str; 10] =
    ["query", "limit", "exact", "vars", "ns", "sources", "timeout", "strict", "costs", "profile"];

async fn ask(door: &Door, request: &mut Request) -> Result<Explanation, Error> {
    request.timeout.get_or_insert(door.timeout);
    door.relaxation.explain(request).await
}

pub(super) async fn call(
    door: &Door,
    call: tonic::Request<ExplainRequest>,
) -> Result<tonic::Response<Reply<ExplainResponse>>, Status> {
    let left = deadline_of(&call).map(|deadline| deadline.saturating_duration_since(Instant::now()));
    let mut request = wire::read_request(call.into_inner())?;
    request.timeout = request.timeout.into_iter().chain(left).min();
    let explanation = ask(door, &mut request).await.map_err(|error| error.to_status(&request.query))?;
    Ok(wire::write(explanation).reply())
}

pub(super) async fn post(State(door): State<Arc<Door>>, body: Bytes) -> Response {
    let mut request = match read(&body) {
        Ok(request) => request,
        Err(cause) => return http::refusal(StatusCode::BAD_REQUEST, &cause),
    };
    let outcome = ask(&door, &mut request).await;
    http::reply(outcome, &request.query, |out, explanation| explanation.write_json(out, false))
}

fn read(body: &[u8]) -> Result<Request, String> {
    // What is no object at all is told so by the query's reader.
    let object = body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(body);
    let fields: BTreeMap<String, IgnoredAny> = serde_json::from_slice(object).unwrap_or_default();
    match fields.keys().find(|field| !FIELDS.contains(&field.as_str())) {
        Some(field) => Err(format!("unknown field `{field}`; the fields are {}", FIELDS.join(", "))),
        None => http::read(body),
    }
}
