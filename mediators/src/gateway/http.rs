//! `POST /v1/query`, and what other routes share with it.

use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::body::Bytes;
use axum::extract::{DefaultBodyLimit, State};
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use axum::routing::post;
use coxml_net::status;
use coxml_proto::answer::write_span;
use coxml_relax::{Costs, Ranker, Ranking, Wanted};
use coxml_twig::Bindings;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::json;
use serde_json::value::RawValue;
use tonic::Status;

use super::Door;
use crate::relaxation::{Pricing, Request, Shape};
use crate::{Error, json, parse_duration};

pub(crate) const QUERY: &str = "/v1/query";
pub(crate) const EXPLAIN: &str = "/v1/explain";
pub(crate) const SIMILAR: &str = "/v1/similar";
pub(crate) const OUTLINE: &str = "/v1/outline";
pub(crate) const SEARCH: &str = "/v1/search";
const SAMPLE: &str = r#"{"query": "//title"}"#;

/// The guard has read each request whole, and bounded its size.
pub(crate) fn routes(door: Arc<Door>) -> Router {
    let routes = Router::new().route(QUERY, post(query).fallback(async || other_method(SAMPLE)));
    let routes = routes.route(EXPLAIN, post(super::explain::post).fallback(async || other_method(SAMPLE)));
    let routes = routes.route(OUTLINE, super::outline::route()).route(SEARCH, super::search::route());
    routes.route(SIMILAR, super::similar::route()).layer(DefaultBodyLimit::disable()).with_state(door)
}

pub(super) fn other_method(sample: &str) -> Response {
    refusal(StatusCode::METHOD_NOT_ALLOWED, &format!("POST a JSON object, such as {sample}"))
}

async fn query(State(door): State<Arc<Door>>, body: Bytes) -> Response {
    let mut request = match read(&body) {
        Ok(request) => request,
        Err(cause) => return refusal(StatusCode::BAD_REQUEST, &cause),
    };
    let outcome = door.ask(&mut request).await;
    reply(outcome, &request.query, |out, response| json::write(out, response, false))
}

/// A result as JSON, or the error of a request with this query.
pub(super) fn reply<T>(
    outcome: Result<T, Error>,
    query: &str,
    write: fn(&mut Vec<u8>, &T) -> io::Result<()>,
) -> Response {
    let mut out = Vec::new();
    match outcome.map(|response| write(&mut out, &response)) {
        Ok(Ok(())) => ([(CONTENT_TYPE, "application/json")], out).into_response(),
        Ok(Err(cause)) => status::to_http(&Status::internal(cause.to_string()), None),
        Err(error) => {
            let span = if let Error::Syntax(error) = &error { Some(write_span(&error.span, query)) } else { None };
            status::to_http(&error.to_status(query), span.map(|span| ("span", json!([span.start, span.end]))))
        }
    }
}

pub(super) fn refusal(http: StatusCode, cause: &str) -> Response {
    (http, status::to_http(&status::new(tonic::Code::InvalidArgument, cause), None)).into_response()
}

/// A request as JSON spells it.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Fields {
    query: Option<String>,
    limit: Option<usize>,
    all: bool,
    count: bool,
    exact: bool,
    vars: BTreeMap<String, Box<RawValue>>,
    ns: BTreeMap<String, String>,
    sources: Option<Vec<String>>,
    timeout: Option<Box<RawValue>>,
    strict: bool,
    costs: Option<Model>,
    profile: Option<Profile>,
    alpha: Option<f64>,
    required_weight: Option<f64>,
    ranker: Option<Scoring>,
    weights: BTreeMap<String, f64>,
    feedback: Option<bool>,
    xml: bool,
    select: Option<Columns>,
    sort: Option<Columns>,
    reverse: bool,
    distinct: bool,
    count_by: Option<String>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "give a column, or a list of columns")]
enum Columns {
    One(String),
    Several(Vec<String>),
}

fn columns(given: Option<Columns>) -> Vec<String> {
    match given {
        None => Vec::new(),
        Some(Columns::One(list)) => vec![list],
        Some(Columns::Several(lists)) => lists,
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Scoring {
    Bm25f,
    Paper,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "give the name of a profile, or an object of factors")]
enum Profile {
    Named(String),
    Given(BTreeMap<String, f64>),
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Model {
    Context,
    Cosine,
    Uniform,
}

pub(super) fn read(body: &[u8]) -> Result<Request, String> {
    let fields: Fields = object(body, SAMPLE)?;
    if fields.all && fields.limit.is_some() {
        return Err("give `all` or `limit`, not both".to_owned());
    }
    let usual = Ranking::default();
    Ok(Request {
        query: fields.query.ok_or("the field `query` is missing")?,
        is_search: false,
        bindings: bindings(fields.vars, fields.ns)?,
        sources: sources(fields.sources)?,
        exact: fields.exact,
        costs: match fields.costs {
            None | Some(Model::Context) => Costs::Context,
            Some(Model::Cosine) => Costs::Cosine,
            Some(Model::Uniform) => Costs::Uniform,
        },
        ranking: Ranking {
            alpha: fields.alpha.unwrap_or(usual.alpha),
            required: fields.required_weight.unwrap_or(usual.required),
            ranker: match fields.ranker {
                None | Some(Scoring::Bm25f) => Ranker::Bm25f,
                Some(Scoring::Paper) => Ranker::Paper,
            },
            weights: fields.weights,
            feedback: fields.feedback.unwrap_or(usual.feedback),
        },
        limit: if fields.count { Some(0) } else { fields.limit },
        shape: Shape {
            select: columns(fields.select),
            sort: columns(fields.sort),
            reverse: fields.reverse,
            distinct: fields.distinct,
            count_by: fields.count_by,
        },
        wanted: Wanted { xml: fields.xml, readable: false },
        snippets: true,
        alternatives: true,
        pricing: match fields.profile {
            None => Pricing::Usual,
            Some(Profile::Named(name)) => Pricing::Named(name),
            Some(Profile::Given(factors)) => Pricing::Given(factors),
        },
        strict: fields.strict,
        timeout: fields.timeout.as_deref().map(timeout).transpose()?,
    })
}

pub(super) fn object<T: DeserializeOwned>(body: &[u8], sample: &str) -> Result<T, String> {
    let body = body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(body);
    if !body.trim_ascii_start().starts_with(b"{") {
        return Err(format!("the request must be a JSON object, such as {sample}"));
    }
    let mut reader = serde_json::Deserializer::from_slice(body);
    let fields = serde_path_to_error::deserialize(&mut reader).map_err(|error| error.to_string())?;
    reader.end().map_err(|error| error.to_string())?;
    Ok(fields)
}

pub(super) fn sources(names: Option<Vec<String>>) -> Result<Vec<String>, String> {
    if names.as_ref().is_some_and(Vec::is_empty) {
        return Err("sources: the list is empty; leave it out to ask them all".to_owned());
    }
    Ok(names.unwrap_or_default())
}

pub(super) fn bindings(
    vars: BTreeMap<String, Box<RawValue>>,
    ns: BTreeMap<String, String>,
) -> Result<Bindings, String> {
    let bind = |(name, value): (String, Box<RawValue>)| {
        let values =
            values(&value).ok_or_else(|| format!("vars.{name}: give a string, a number, or a list of those"))?;
        Ok((name.trim_start_matches('$').to_owned(), values))
    };
    Ok(Bindings { variables: vars.into_iter().map(bind).collect::<Result<_, String>>()?, namespaces: ns })
}

pub(super) fn timeout(raw: &RawValue) -> Result<Duration, String> {
    parse_duration(&scalar(raw).unwrap_or_default()).map_err(|advice| format!("timeout: {advice}"))
}

fn values(raw: &RawValue) -> Option<Vec<String>> {
    match serde_json::from_str::<Vec<&RawValue>>(raw.get()) {
        Ok(list) => list.into_iter().map(scalar).collect(),
        Err(_) => Some(vec![scalar(raw)?]),
    }
}

/// A string, or a number with the digits that it was written with.
fn scalar(raw: &RawValue) -> Option<String> {
    let is_number = raw.get().starts_with(|first: char| first == '-' || first.is_ascii_digit());
    if is_number { Some(raw.get().to_owned()) } else { serde_json::from_str(raw.get()).ok() }
}
