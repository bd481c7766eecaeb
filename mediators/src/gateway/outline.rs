//! `Gateway.Outline`

use std::time::Instant;

use coxml_net::deadline_of;
use coxml_proto::Reply;
use coxml_proto::v1::{OutlineRequest, OutlineResponse};
use tonic::Status;

use super::Door;
use crate::Error;
use crate::relaxation::outline::{Outline, Request, wire};

impl Door {
    pub(super) async fn ask_outline(&self, mut request: Request) -> Result<Outline, Error> {
        request.timeout.get_or_insert(self.timeout);
        self.relaxation.outline(&request).await
    }
}

pub(super) async fn call(
    door: &Door,
    call: tonic::Request<OutlineRequest>,
) -> Result<tonic::Response<Reply<OutlineResponse>>, Status> {
    let left = deadline_of(&call).map(|deadline| deadline.saturating_duration_since(Instant::now()));
    let request = wire::read_request(call.into_inner())?;
    let timeout = request.timeout.into_iter().chain(left).min();
    let outline = door.ask_outline(Request { timeout, ..request }).await.map_err(|error| error.to_status(""))?;
    Ok(wire::write(outline).reply())
}
