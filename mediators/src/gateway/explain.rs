//! `Gateway.Explain`

use std::time::Instant;

use coxml_net::deadline_of;
use coxml_proto::Reply;
use coxml_proto::v1::{ExplainRequest, ExplainResponse};
use tonic::Status;

use super::Door;
use crate::Error;
use crate::relaxation::explain::wire;
use crate::relaxation::{Explanation, Request};

impl Door {
    pub(super) async fn ask_why(&self, request: &mut Request) -> Result<Explanation, Error> {
        request.timeout.get_or_insert(self.timeout);
        self.relaxation.explain(request).await
    }
}

pub(super) async fn call(
    door: &Door,
    call: tonic::Request<ExplainRequest>,
) -> Result<tonic::Response<Reply<ExplainResponse>>, Status> {
    let left = deadline_of(&call).map(|deadline| deadline.saturating_duration_since(Instant::now()));
    let mut request = wire::read_request(call.into_inner())?;
    request.timeout = request.timeout.into_iter().chain(left).min();
    let explanation = door.ask_why(&mut request).await.map_err(|error| error.to_status(&request.query))?;
    Ok(wire::write(explanation).reply())
}
