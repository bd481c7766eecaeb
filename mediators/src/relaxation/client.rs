//! The relaxation mediators of a cluster.

use std::time::{Duration, Instant};

use async_trait::async_trait;
use coxml_directory::Pool;
use coxml_net::Link;
use coxml_proto::receive;
use coxml_proto::v1::relaxation_client::RelaxationClient;
use coxml_relax::Budget;
use tonic::Status;

use super::{Explanation, Relaxation, Request, Response, Traversal, explain, outline, similar, wire};
use crate::Error;
use crate::gateway::traversal;

/// How long past a query's deadline its result, or the reason that there is none, may take to arrive.
const GRACE: Duration = Duration::from_millis(500);

pub(crate) struct Client(pub(crate) Pool);

impl Client {
    /// Makes a call about some query on a replica, and on others if that fails. Each try is told how long is left.
    pub(crate) async fn call<T: Send, F: Future<Output = Result<T, Status>> + Send>(
        &self,
        budget: Budget,
        query: &str,
        call: impl Fn(Link, Option<Duration>) -> F + Send + Sync,
    ) -> Result<T, Error> {
        let left = || budget.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        let reply =
            self.0.call(budget.deadline.and_then(|deadline| deadline.checked_add(GRACE)), |link| call(link, left()));
        reply.await.map_err(|failure| Error::from_status(&failure, query))
    }
}

fn stub(link: Link) -> RelaxationClient<Link> {
    RelaxationClient::new(link).max_decoding_message_size(usize::MAX)
}

#[async_trait]
impl Relaxation for Client {
    async fn query(&self, request: &Request) -> Result<Response, Error> {
        let call = |link, left| async move {
            let (mut stub, message) = (stub(link), wire::write_request(request, left));
            receive(if request.is_search { stub.search(message).await } else { stub.query(message).await }).await
        };
        Ok(wire::read_response(self.call(request.budget(), &request.query, call).await?)?)
    }

    async fn traverse(&self, request: &Request, group: &[String]) -> Result<Traversal, Error> {
        let call = |link, left| traversal::call(link, request, group, left);
        Ok(traversal::read(self.call(request.budget(), &request.query, call).await?)?)
    }

    async fn similar(&self, request: &similar::Request) -> Result<similar::Response, Error> {
        let call = |link, left| async move {
            receive(stub(link).similar(similar::wire::write_request(request, left)).await).await
        };
        Ok(similar::wire::read_response(self.call(request.budget(), request.twig(), call).await?)?)
    }

    async fn explain(&self, request: &Request) -> Result<Explanation, Error> {
        let call = |link, left| async move {
            receive(stub(link).explain(explain::wire::write_request(request, left)).await).await
        };
        Ok(explain::wire::read(self.call(request.budget(), &request.query, call).await?)?)
    }

    async fn outline(&self, request: &outline::Request) -> Result<outline::Outline, Error> {
        let call = |link, left| async move {
            receive(stub(link).outline(outline::wire::write_request(request, left)).await).await
        };
        Ok(outline::wire::read(self.call(request.budget(), "", call).await?)?)
    }
}
