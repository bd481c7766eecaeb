//! The gateway: what applications call, by gRPC or HTTP.

mod client;
mod explain;
mod export;
pub(crate) mod http;
mod outline;
mod similar;
pub(crate) mod traversal;

use std::time::{Duration, Instant};

use async_trait::async_trait;
use coxml_net::{deadline_of, metrics};
use coxml_proto::Reply;
use coxml_proto::v1::{
    ExplainRequest, ExplainResponse, OutlineRequest, OutlineResponse, QueryRequest, QueryResponse, SimilarRequest,
    SimilarResponse, gateway_server, relaxation_server,
};
use tonic::Status;

pub use self::client::Client;
use crate::Error;
use crate::relaxation::{Relaxation, Request, Response, wire};

/// Lets requests from outside in to a relaxation mediator, in this process or in a cluster.
pub(crate) struct Door {
    pub(crate) relaxation: Box<dyn Relaxation>,
    /// For a request that sets no deadline.
    pub(crate) timeout: Duration,
}

impl Door {
    async fn ask(&self, request: &mut Request) -> Result<Response, Error> {
        request.check()?;
        request.timeout.get_or_insert(self.timeout);
        let response = self.relaxation.query(request).await?;
        let best = match response {
            Response { count: 0, .. } => "none",
            Response { exact: 0, .. } => "relaxed",
            _ => "exact",
        };
        metrics::count_result(best, response.gaps.is_empty());
        Ok(response)
    }

    async fn call(
        &self,
        call: tonic::Request<QueryRequest>,
        is_search: bool,
    ) -> Result<tonic::Response<Reply<QueryResponse>>, Status> {
        let left = deadline_of(&call).map(|deadline| deadline.saturating_duration_since(Instant::now()));
        let mut request = Request { is_search, ..wire::read_request(call.into_inner())? };
        request.timeout = request.timeout.into_iter().chain(left).min();
        let response = self.ask(&mut request).await.map_err(|error| error.to_status(&request.query))?;
        Ok(wire::write_response(response).reply())
    }
}

/// Applications and the cluster make the same calls, each with its own token, so each has a service.
macro_rules! serve {
    ($service:path) => {
        #[async_trait]
        impl $service for Door {
            type QueryStream = Reply<QueryResponse>;
            type ExplainStream = Reply<ExplainResponse>;

            async fn query(
                &self,
                call: tonic::Request<QueryRequest>,
            ) -> Result<tonic::Response<Self::QueryStream>, Status> {
                self.call(call, false).await
            }

            type SearchStream = Reply<QueryResponse>;

            async fn search(
                &self,
                call: tonic::Request<QueryRequest>,
            ) -> Result<tonic::Response<Self::SearchStream>, Status> {
                self.call(call, true).await
            }

            type SimilarStream = Reply<SimilarResponse>;

            async fn similar(
                &self,
                call: tonic::Request<SimilarRequest>,
            ) -> Result<tonic::Response<Self::SimilarStream>, Status> {
                self.call_similar(call).await
            }

            async fn explain(
                &self,
                call: tonic::Request<ExplainRequest>,
            ) -> Result<tonic::Response<Self::ExplainStream>, Status> {
                explain::call(self, call).await
            }

            type OutlineStream = Reply<OutlineResponse>;

            async fn outline(
                &self,
                call: tonic::Request<OutlineRequest>,
            ) -> Result<tonic::Response<Self::OutlineStream>, Status> {
                outline::call(self, call).await
            }
        }
    };
}

serve!(gateway_server::Gateway);
serve!(relaxation_server::Relaxation);
