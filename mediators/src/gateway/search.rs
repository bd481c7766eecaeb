//! `POST /v1/search`. It is a query's request, with `words` in place of `query`.

use std::sync::Arc;

use axum::body::Bytes;
use axum::extract::State;
use axum::http::StatusCode;
use axum::response::Response;
use axum::routing::{MethodRouter, post};

use super::{Door, http};
use crate::json;
use crate::relaxation::Request;

const SAMPLE: &str = r#"{"words": "white whale"}"#;
/// The fields of a query's request that have no meaning without a twig.
const OF_TWIGS: [&str; 7] = ["query", "exact", "vars", "ns", "costs", "profile", "alpha"];

pub(super) fn route() -> MethodRouter<Arc<Door>> {
    post(search).fallback(async || http::other_method(SAMPLE))
}

async fn search(State(door): State<Arc<Door>>, body: Bytes) -> Response {
    match read(&body) {
        Ok(mut request) => http::reply(door.ask(&mut request).await, "", |out, found| json::write(out, found, false)),
        Err(cause) => http::refusal(StatusCode::BAD_REQUEST, &cause),
    }
}

fn read(body: &[u8]) -> Result<Request, String> {
    let mut fields: serde_json::Map<String, serde_json::Value> = http::object(body, SAMPLE)?;
    if let Some(field) = OF_TWIGS.iter().find(|field| fields.contains_key(**field)) {
        return Err(format!("a search takes no field `{field}`; it is asked as in {SAMPLE}"));
    }
    let words = fields.remove("words").filter(|words| words.is_string());
    fields.insert("query".to_owned(), words.ok_or("the field `words` is missing, or is no string")?);
    let request = http::read(serde_json::Value::Object(fields).to_string().as_bytes())?;
    Ok(Request { is_search: true, ..request })
}
