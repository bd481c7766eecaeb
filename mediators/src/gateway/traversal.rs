//! The traversal of an XTAH over gRPC, which gateways and relaxation mediators serve alike.

use std::time::Duration;

use async_trait::async_trait;
use coxml_net::Link;
use coxml_proto::answer::{read_witness, write_witness};
use coxml_proto::v1::xtah_view_client::XtahViewClient;
use coxml_proto::v1::{TraverseRequest, TraverseResponse, traverse_response, xtah_view_server};
use coxml_proto::{Read, required};
use coxml_relax::xtah::Leaves;
use tonic::Status;

use super::Door;
use crate::relaxation::{Request, Traversal, wire};

#[async_trait]
impl xtah_view_server::XtahView for Door {
    async fn traverse(
        &self,
        call: tonic::Request<TraverseRequest>,
    ) -> Result<tonic::Response<TraverseResponse>, Status> {
        let TraverseRequest { query, group } = call.into_inner();
        let mut request = wire::read_request(required(query)?)?;
        request.timeout.get_or_insert(self.timeout);
        let found = self.relaxation.traverse(&request, &group).await;
        let Traversal { sources, gaps } = found.map_err(|error| error.to_status(&request.query))?;
        let leaves = |(source, Leaves { twigs, has_more })| traverse_response::Leaves {
            source,
            twigs: twigs.iter().map(write_witness).collect(),
            more: has_more,
        };
        Ok(tonic::Response::new(TraverseResponse { sources: sources.into_iter().map(leaves).collect(), gaps }))
    }
}

/// Calls a server with a request that has this long left.
pub(crate) async fn call(
    link: Link,
    request: &Request,
    group: &[String],
    left: Option<Duration>,
) -> Result<tonic::Response<TraverseResponse>, Status> {
    let request = TraverseRequest { query: Some(wire::write_request(request, left)), group: group.to_vec() };
    XtahViewClient::new(link).max_decoding_message_size(usize::MAX).traverse(request).await
}

pub(crate) fn read(reply: tonic::Response<TraverseResponse>) -> Read<Traversal> {
    let TraverseResponse { sources, gaps } = reply.into_inner();
    let leaves = |traverse_response::Leaves { source, twigs, more }| {
        Ok((source, Leaves { twigs: twigs.into_iter().map(read_witness).collect::<Read<_>>()?, has_more: more }))
    };
    Ok(Traversal { sources: sources.into_iter().map(leaves).collect::<Read<_>>()?, gaps })
}
