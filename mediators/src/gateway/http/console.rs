//! The console's files, which are in the binary.

use axum::Router;
use axum::http::header::{
    CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE, REFERRER_POLICY, X_CONTENT_TYPE_OPTIONS,
};
use axum::routing::get;

/// Nothing comes from elsewhere, no other page may frame it, and the browser refuses to take any string for markup.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
    base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; \
    trusted-types 'none'";

macro_rules! files {
    ($($name:literal),* $(,)?) => {
        &[
            ("/", include_str!("../../../../console/index.html")),
            $((concat!("/console/", $name), include_str!(concat!("../../../../console/", $name)))),*
        ]
    };
}

/// Each path, and its text.
const FILES: &[(&str, &str)] = files![
    "answers.js",
    "api.js",
    "chart.js",
    "cluster.js",
    "completion.js",
    "console.css",
    "dom.js",
    "drawing.js",
    "editor.js",
    "examples.js",
    "icon.svg",
    "main.js",
    "marks.js",
    "markup.js",
    "outline.js",
    "question.js",
    "reading.js",
    "result.js",
    "token.js",
    "xpath.js",
    "xtah.js",
];

pub(super) fn paths() -> impl Iterator<Item = &'static str> {
    FILES.iter().map(|(path, _)| *path)
}

pub(super) fn router() -> Router {
    FILES.iter().fold(Router::new(), |router, &(path, text)| {
        let kind = match path.rsplit('.').next() {
            Some("js") => "text/javascript; charset=utf-8",
            Some("css") => "text/css; charset=utf-8",
            Some("svg") => "image/svg+xml",
            _ => "text/html; charset=utf-8",
        };
        let headers = [
            (CONTENT_TYPE, kind),
            (CONTENT_SECURITY_POLICY, POLICY),
            (X_CONTENT_TYPE_OPTIONS, "nosniff"),
            (REFERRER_POLICY, "same-origin"),
            (CACHE_CONTROL, "no-cache"),
        ];
        router.route(path, get(async move || (headers, text)))
    })
}
