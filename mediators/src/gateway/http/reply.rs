//! Results and errors as HTTP replies.

use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use coxml_net::status;
use coxml_proto::answer::write_span;
use serde::Serialize;
use serde_json::json;
use tonic::{Code, Status};

use crate::Error;

pub(super) type Reply = Result<Response, Failure>;

/// The reply to a request that has no result.
pub(super) struct Failure(Box<Response>);

pub(super) fn json(value: &impl Serialize) -> Reply {
    let mut out = Vec::new();
    crate::json::write_line(&mut out, value).map_err(|cause| Status::internal(cause.to_string()))?;
    Ok(([(CONTENT_TYPE, "application/json")], out).into_response())
}

impl Failure {
    pub(super) fn invalid(http: StatusCode, cause: &str) -> Self {
        Self(Box::new((http, status::to_http(&status::new(Code::InvalidArgument, cause), None)).into_response()))
    }

    /// For the errors of a request with this query.
    pub(super) fn about<E: Into<Error>>(query: &str) -> impl Fn(E) -> Self {
        move |error| {
            let error = error.into();
            let span = if let Error::Syntax(error) = &error { Some(write_span(&error.span, query)) } else { None };
            let span = span.map(|span| ("span", json!([span.start, span.end])));
            Self(Box::new(status::to_http(&error.to_status(query), span)))
        }
    }
}

/// What is wrong with a request.
impl From<String> for Failure {
    fn from(cause: String) -> Self {
        Self::invalid(StatusCode::BAD_REQUEST, &cause)
    }
}

impl From<Status> for Failure {
    fn from(status: Status) -> Self {
        Self(Box::new(status::to_http(&status, None)))
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        *self.0
    }
}
