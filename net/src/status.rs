//! gRPC statuses: what they mean to a caller, and how they look over HTTP.

use std::error::Error;
use std::io::Write;

use axum::http::header::{CONTENT_TYPE, RETRY_AFTER, WWW_AUTHENTICATE};
use axum::http::{HeaderMap, HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use coxml_text::PrintableJson;
use serde_json::{Value, json};
use tonic::metadata::MetadataValue;
use tonic::{Code, Status};

const RELAYED: &str = "coxml-relayed";

/// A status travels in a header, and peers refuse long ones.
const LONGEST_MESSAGE: usize = 1500;

/// A status whose message is cut short if it must be.
pub fn new(code: Code, message: &str) -> Status {
    let end = message.floor_char_boundary(LONGEST_MESSAGE);
    Status::new(code, format!("{}{}", &message[..end], if end < message.len() { "…" } else { "" }))
}

/// Whether the connection failed, so that the status is not the server's word.
pub fn is_transport(status: &Status) -> bool {
    status.source().is_some()
}

/// Marks a failure that is passed on from a mediator whose replicas have all been tried.
pub fn mark_relayed(status: &mut Status) {
    status.metadata_mut().insert(RELAYED, MetadataValue::from_static("1"));
}

/// Whether [`mark_relayed`] has marked a failure.
pub fn is_relayed(status: &Status) -> bool {
    status.metadata().contains_key(RELAYED)
}

/// What went wrong, without the layers that it passed through.
pub fn cause(status: &Status) -> String {
    match status.message() {
        "" if !is_transport(status) => status.code().description().to_lowercase(),
        message => status.source().map_or_else(|| message.to_owned(), root_cause),
    }
}

pub(crate) fn root_cause(error: &(dyn Error + 'static)) -> String {
    std::iter::successors(Some(error), |&error| error.source()).last().unwrap_or(error).to_string()
}

/// A code as the gRPC specification spells it, in lower case.
pub fn name(code: Code) -> &'static str {
    spelling(code).0
}

fn spelling(code: Code) -> (&'static str, StatusCode) {
    match code {
        Code::Ok => ("ok", StatusCode::OK),
        Code::Cancelled => ("cancelled", StatusCode::SERVICE_UNAVAILABLE),
        Code::Unknown => ("unknown", StatusCode::INTERNAL_SERVER_ERROR),
        Code::InvalidArgument => ("invalid_argument", StatusCode::BAD_REQUEST),
        Code::DeadlineExceeded => ("deadline_exceeded", StatusCode::GATEWAY_TIMEOUT),
        Code::NotFound => ("not_found", StatusCode::NOT_FOUND),
        Code::AlreadyExists => ("already_exists", StatusCode::CONFLICT),
        Code::PermissionDenied => ("permission_denied", StatusCode::FORBIDDEN),
        Code::ResourceExhausted => ("resource_exhausted", StatusCode::TOO_MANY_REQUESTS),
        Code::FailedPrecondition => ("failed_precondition", StatusCode::CONFLICT),
        Code::Aborted => ("aborted", StatusCode::CONFLICT),
        Code::OutOfRange => ("out_of_range", StatusCode::UNPROCESSABLE_ENTITY),
        Code::Unimplemented => ("unimplemented", StatusCode::NOT_FOUND),
        Code::Internal => ("internal", StatusCode::INTERNAL_SERVER_ERROR),
        Code::Unavailable => ("unavailable", StatusCode::SERVICE_UNAVAILABLE),
        Code::DataLoss => ("data_loss", StatusCode::INTERNAL_SERVER_ERROR),
        Code::Unauthenticated => ("unauthenticated", StatusCode::UNAUTHORIZED),
    }
}

/// An HTTP error, whose JSON has the status as `code` and `error`, and perhaps one more field.
pub fn to_http(status: &Status, more: Option<(&str, Value)>) -> Response {
    let (code, http) = spelling(status.code());
    let mut body = json!({ "code": code, "error": status.message() });
    if let Some((key, value)) = more {
        body[key] = value;
    }
    let mut json = Vec::new();
    // Writing to memory cannot fail.
    let _ = writeln!(PrintableJson(&mut json), "{body}");
    let mut response = (http, [(CONTENT_TYPE, "application/json")], json).into_response();
    let advice = match status.code() {
        Code::ResourceExhausted => Some((RETRY_AFTER, "1")),
        Code::Unauthenticated => Some((WWW_AUTHENTICATE, "Bearer")),
        _ => None,
    };
    response.headers_mut().extend(advice.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response.extensions_mut().insert(status.code());
    response
}

pub(crate) fn is_grpc(headers: &HeaderMap) -> bool {
    headers.get(CONTENT_TYPE).is_some_and(|kind| kind.as_bytes().starts_with(b"application/grpc"))
}

/// An error in the caller's protocol.
pub(crate) fn refusal(status: Status, is_grpc: bool) -> Response {
    if is_grpc { status.into_http() } else { to_http(&status, None) }
}
