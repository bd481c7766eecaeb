//! The relaxation mediators of a cluster.

use std::time::{Duration, Instant};

use async_trait::async_trait;
use coxml_directory::Pool;
use coxml_proto::receive;
use coxml_proto::v1::relaxation_client::RelaxationClient;

use super::{Explanation, Relaxation, Request, Response, Traversal, explain, similar, wire};
use crate::Error;
use crate::gateway::traversal;

/// How long past a query's deadline its result, or the reason that there is none, may take to arrive.
const GRACE: Duration = Duration::from_millis(500);

pub(crate) struct Client(pub(crate) Pool);

#[async_trait]
impl Relaxation for Client {
    async fn query(&self, request: &Request) -> Result<Response, Error> {
        let deadline = request.budget().deadline;
        let parts = self.0.call(deadline.and_then(|deadline| deadline.checked_add(GRACE)), |link| async move {
            let left = deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
            let mut client = RelaxationClient::new(link).max_decoding_message_size(usize::MAX);
            receive(client.query(wire::write_request(request, left)).await).await
        });
        Ok(wire::read_response(parts.await.map_err(|failure| Error::from_status(&failure, &request.query))?)?)
    }

    async fn traverse(&self, request: &Request, group: &[String]) -> Result<Traversal, Error> {
        let deadline = request.budget().deadline;
        let left = || deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        let call = |link| traversal::call(link, request, group, left());
        let reply = self.0.call(deadline.and_then(|deadline| deadline.checked_add(GRACE)), call).await;
        Ok(traversal::read(reply.map_err(|failure| Error::from_status(&failure, &request.query))?)?)
    }

    async fn similar(&self, request: &similar::Request) -> Result<similar::Response, Error> {
        let deadline = request.budget().deadline;
        let parts = self.0.call(deadline.and_then(|deadline| deadline.checked_add(GRACE)), |link| async move {
            let left = deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
            let mut client = RelaxationClient::new(link).max_decoding_message_size(usize::MAX);
            receive(client.similar(similar::wire::write_request(request, left)).await).await
        });
        Ok(similar::wire::read_response(parts.await.map_err(|failure| Error::from_status(&failure, request.twig()))?)?)
    }
}
