//! The directory mediator, and the clients that find replicas through it.
//!
//! | part           | runs in          | job                                                        |
//! |----------------|------------------|------------------------------------------------------------|
//! | [`Service`]    | a directory      | keeps the registry in a [`Store`]: in memory, or in etcd   |
//! | [`Membership`] | every mediator   | holds a lease at every directory                           |
//! | [`View`]       | those that call  | follows one directory, and outlasts it                     |
//! | [`Pool`]       | those that call  | picks a replica, and tries another within the deadline     |
//!
//! No query passes through a directory, so none fails with it. The crate has no consensus code, knows nothing of
//! queries, and offers no API outside coxml.

mod client;
mod knowledge;
mod membership;
mod pool;
mod replica;
mod service;
mod store;
mod view;

use std::time::Duration;

use coxml_proto::v1::Role;

pub use crate::client::Directories;
pub use crate::knowledge::{check_knowledge, overtaken};
pub use crate::membership::Membership;
pub use crate::pool::Pool;
pub use crate::service::{Service, lookup};
pub use crate::store::{Etcd, Memory, Store, replace_in};
pub use crate::view::View;

/// For how long a member is believed in after it was last heard of, unless a directory is told otherwise.
pub const LEASE: Duration = Duration::from_secs(5);

/// How many times a lease is renewed before it would run out.
const RENEWALS: u32 = 5;

/// How soon a server that failed is tried again.
const RETRY: Duration = Duration::from_millis(200);

/// A role as users spell it.
pub fn role_name(role: Role) -> &'static str {
    match role {
        Role::Unspecified => "unknown",
        Role::Gateway => "gateway",
        Role::Relaxation => "relaxation",
        Role::Parser => "parser",
        Role::Xtah => "xtah",
        Role::Source => "source",
        Role::Directory => "directory",
    }
}

/// Logs that a server cannot be reached, and that it can again, once each.
#[derive(Default)]
struct Outage(Option<String>);

impl Outage {
    fn begin(&mut self, what: impl std::fmt::Display, status: &tonic::Status) {
        let cause = coxml_net::status::cause(status);
        if self.0.as_ref() != Some(&cause) {
            tracing::warn!("cannot {what}: {cause}");
            self.0 = Some(cause);
        }
    }

    fn end(&mut self, what: impl std::fmt::Display) {
        if self.0.take().is_some() {
            tracing::info!("can {what}");
        }
    }
}

/// Gives a call some time.
async fn within<T>(time: Duration, call: impl Future<Output = Result<T, tonic::Status>>) -> Result<T, tonic::Status> {
    let late = || Err(tonic::Status::unavailable(format!("no reply within {time:?}")));
    tokio::time::timeout(time, call).await.unwrap_or_else(|_| late())
}

fn read_lease(lease: Option<prost_types::Duration>) -> Duration {
    lease.and_then(|lease| lease.try_into().ok()).unwrap_or(LEASE)
}
