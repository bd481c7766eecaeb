//! Keeps the pages of other sites away. A browser lets any page send requests to this machine.

use std::net::IpAddr;

use axum::extract::Request;
use axum::http::header::{HOST, ORIGIN};
use axum::http::uri::Authority;
use tonic::Status;

use crate::status;

/// `is_unguarded` says that being on this machine is all that a caller needs. A page can then pass for one of the
/// server's own, by making its site's name lead here.
pub(crate) fn check(request: &Request, is_unguarded: bool) -> Result<(), Status> {
    let header = |name: &str| request.headers().get(name).map(|value| value.to_str().unwrap_or_default());
    let (host, origin) =
        (request.uri().authority().map(Authority::as_str).or(header(HOST.as_str())), header(ORIGIN.as_str()));
    // A proxy may have changed the host, but no page can change what its browser says of it.
    let is_own = |origin: &str| {
        header("sec-fetch-site") == Some("same-origin")
            || origin.split_once("://").zip(host).is_some_and(|((_, site), host)| site.eq_ignore_ascii_case(host))
    };
    if !origin.is_none_or(is_own) {
        return Err(Status::permission_denied("a page from another site may not call this server"));
    }
    // A browser names the origin of every POST, so this is no page.
    let is_program = origin.is_none() && request.method() == "POST" && status::is_grpc(request.headers());
    if is_unguarded && !is_program && !host.is_none_or(is_local) {
        let advice = "call it as localhost or 127.0.0.1, or give it a token to serve under other names";
        return Err(Status::permission_denied(format!("this server is only for its own machine; {advice}")));
    }
    Ok(())
}

fn is_local(host: &str) -> bool {
    let Ok(authority) = host.parse::<Authority>() else { return false };
    let name = authority.host().to_ascii_lowercase();
    // An address, unlike a name, cannot be made to lead elsewhere.
    name == "localhost" || name.ends_with(".localhost") || name.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
}
