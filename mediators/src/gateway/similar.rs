//! `POST /v1/similar`, and the same call by gRPC.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Instant;

use axum::body::Bytes;
use axum::extract::State;
use axum::http::StatusCode;
use axum::routing::{MethodRouter, post};
use coxml_net::deadline_of;
use coxml_proto::Reply;
use coxml_proto::v1::{SimilarRequest, SimilarResponse};
use coxml_relax::Wanted;
use coxml_similar::{Measure, Metric};
use serde::Deserialize;
use serde_json::value::RawValue;
use tonic::Status;

use super::{Door, http};
use crate::Error;
use crate::relaxation::similar::{Request, Response, json, wire};

const SAMPLE: &str = r#"{"example": "<book><title>Emma</title></book>"}"#;

impl Door {
    async fn ask_similar(&self, request: &mut Request) -> Result<Response, Error> {
        request.timeout.get_or_insert(self.timeout);
        self.relaxation.similar(request).await
    }

    pub(super) async fn call_similar(
        &self,
        call: tonic::Request<SimilarRequest>,
    ) -> Result<tonic::Response<Reply<SimilarResponse>>, Status> {
        let left = deadline_of(&call).map(|deadline| deadline.saturating_duration_since(Instant::now()));
        let mut request = wire::read_request(call.into_inner())?;
        request.timeout = request.timeout.into_iter().chain(left).min();
        let response = self.ask_similar(&mut request).await.map_err(|error| error.to_status(request.twig()))?;
        Ok(wire::write_response(response).reply())
    }
}

pub(super) fn route() -> MethodRouter<Arc<Door>> {
    post(similar).fallback(async || http::other_method(SAMPLE))
}

async fn similar(State(door): State<Arc<Door>>, body: Bytes) -> axum::response::Response {
    let mut request = match read(&body) {
        Ok(request) => request,
        Err(cause) => return http::refusal(StatusCode::BAD_REQUEST, &cause),
    };
    let outcome = door.ask_similar(&mut request).await;
    http::reply(outcome, request.twig(), |out, response| json::write(out, response, false))
}

/// A request as JSON spells it.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Fields {
    example: Option<String>,
    limit: Option<usize>,
    among: Option<String>,
    vars: BTreeMap<String, Box<RawValue>>,
    ns: BTreeMap<String, String>,
    sources: Option<Vec<String>>,
    timeout: Option<Box<RawValue>>,
    strict: bool,
    distance: Option<Distance>,
    ignore_values: bool,
    xml: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Distance {
    Edit,
    Paths,
    Edges,
}

fn read(body: &[u8]) -> Result<Request, String> {
    let fields: Fields = http::object(body, SAMPLE)?;
    let metric = match fields.distance {
        None | Some(Distance::Edit) => Metric::Edit,
        Some(Distance::Paths) => Metric::Paths,
        Some(Distance::Edges) => Metric::Edges,
    };
    Ok(Request {
        example: fields.example.ok_or("the field `example` is missing")?,
        among: fields.among,
        bindings: http::bindings(fields.vars, fields.ns)?,
        sources: http::sources(fields.sources)?,
        measure: Measure { metric, ignore_values: fields.ignore_values },
        limit: fields.limit,
        wanted: Wanted { xml: fields.xml, readable: false },
        strict: fields.strict,
        timeout: fields.timeout.as_deref().map(http::timeout).transpose()?,
    })
}
