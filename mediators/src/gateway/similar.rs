//! `Gateway.Similar`

use std::time::Instant;

use coxml_net::deadline_of;
use coxml_proto::Reply;
use coxml_proto::v1::{SimilarRequest, SimilarResponse};
use tonic::Status;

use super::Door;
use crate::Error;
use crate::relaxation::similar::{Request, Response, wire};

impl Door {
    pub(super) async fn ask_similar(&self, request: &mut Request) -> Result<Response, Error> {
        request.timeout.get_or_insert(self.timeout);
        self.relaxation.similar(request).await
    }

    pub(super) async fn call_similar(
        &self,
        call: tonic::Request<SimilarRequest>,
    ) -> Result<tonic::Response<Reply<SimilarResponse>>, Status> {
        let left = deadline_of(&call).map(|deadline| deadline.saturating_duration_since(Instant::now()));
        let mut request = wire::read_request(call.into_inner())?;
        request.timeout = request.timeout.into_iter().chain(left).min();
        let response = self.ask_similar(&mut request).await.map_err(|error| error.to_status(request.twig()))?;
        Ok(wire::write_response(response).reply())
    }
}
