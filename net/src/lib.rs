//! How mediators listen and call: tokens, TLS, limits, metrics and traces.
//!
//! Every call that comes in passes one [`Guard`], and every call that goes out one [`Link`]. A secret can be neither
//! printed nor put in a URL. The crate knows nothing of queries, and offers no API outside coxml.

mod guard;
mod health;
mod link;
mod listener;
mod load;
mod log;
pub mod metrics;
mod secret;
mod sending;
mod site;
pub mod status;
mod telemetry;
mod tls;
mod url;

use std::io;
use std::net::SocketAddr;
use std::path::PathBuf;

pub use guard::{Access, Guard, Rule, deadline_of};
pub use health::{Readiness, is_serving, standard_routes};
pub use link::{Dialer, Link, Patience};
pub use listener::Listener;
pub use load::Load;
pub use secret::{Secret, Tokens};
pub use telemetry::Telemetry;
pub use tls::{Certificate, Trust};
pub use url::Url;

/// Why a process cannot listen or call as it is told to.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A URL is at fault. It is not shown, as it may hold a password.
    #[error("{0}; write it as http://HOST:PORT or https://HOST:PORT")]
    Url(&'static str),
    /// A token is at fault.
    #[error("a token must be one word of ASCII letters, digits and punctuation")]
    Token,
    /// A token, certificate or key cannot be read or used.
    #[error("{}: {cause}", path.display())]
    File {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// The address cannot be had.
    #[error("cannot listen on {address}: {cause}")]
    Listen {
        /// The address.
        address: SocketAddr,
        /// What the system said.
        cause: io::Error,
    },
    /// A library refused its settings.
    #[error("cannot set up {what}: {cause}")]
    Setup {
        /// What was being set up.
        what: &'static str,
        /// What the library said.
        cause: String,
    },
}

impl Error {
    fn file<E: ToString>(path: &std::path::Path) -> impl Fn(E) -> Self {
        move |cause| Self::File { path: path.to_owned(), cause: cause.to_string() }
    }

    fn setup<E: std::error::Error + 'static>(what: &'static str) -> impl Fn(E) -> Self {
        move |cause| Self::Setup { what, cause: status::root_cause(&cause) }
    }
}
