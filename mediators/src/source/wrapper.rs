//! The `Wrapper` service, which a source mediator speaks for sources of every kind.

use async_trait::async_trait;
use coxml_proto::summary::write_path;
use coxml_proto::v1::describe_response::{Path, Value};
use coxml_proto::v1::{
    DescribeRequest, DescribeResponse, FetchRequest, FetchResponse, MatchRequest, MatchResponse, wrapper_server,
};
use coxml_proto::{Parts, Reply, answer, required, size, twig};
use coxml_relax::{Inquiry, PathId, Wanted};
use coxml_wrappers::{Call, Columns};
use tonic::{Request, Response, Status};

use super::Service;
use super::server::received;

#[async_trait]
impl wrapper_server::Wrapper for Service {
    type DescribeStream = Reply<DescribeResponse>;
    type MatchStream = Reply<MatchResponse>;
    type FetchStream = Reply<FetchResponse>;

    async fn describe(&self, request: Request<DescribeRequest>) -> Result<Response<Self::DescribeStream>, Status> {
        let (budget, request) = received(request);
        let wrapper = self.wrapper(&request.source)?;
        let generation = wrapper.open(Columns::ALL, budget.clone()).await?;
        let mut parts = Parts::new(DescribeResponse { generation: Some(generation.id), ..Default::default() });
        if request.known_generation == Some(generation.id) {
            return Ok(parts.reply());
        }
        let summary = wrapper.describe(Inquiry::default(), Call::new(generation.id, budget)).await?.summary;
        let path = |path: PathId| {
            let (parent, label, stats) =
                (write_path(summary.parent(path)), summary.label(path).to_owned(), summary.stats(path));
            Path { parent, label, nodes: stats.nodes, holders: stats.holders, texts: stats.texts }
        };
        let values = |path: PathId| {
            let sample = summary.stats(path).sample.entries().iter().filter(|one| !one.text.is_empty());
            sample.map(move |one| Value { path: write_path(path), text: one.text.to_string(), nodes: one.times })
        };
        parts.add(|part| &mut part.paths, summary.all().map(path));
        parts.add(|part| &mut part.values, summary.all().flat_map(values));
        parts.add(|part| &mut part.warnings, generation.remarks.warnings);
        parts.add(|part| &mut part.skipped, generation.remarks.skipped);
        Ok(parts.reply())
    }

    async fn r#match(&self, request: Request<MatchRequest>) -> Result<Response<Self::MatchStream>, Status> {
        let (budget, MatchRequest { source, generation, twig, limit }) = received(request);
        let (twig, limit) = (twig::read(required(twig)?)?, limit.map_or(usize::MAX, size));
        Ok(answer::write_matches(&self.wrapper(&source)?.matches(twig, limit, Call::new(generation, budget)).await?)
            .reply())
    }

    async fn fetch(&self, request: Request<FetchRequest>) -> Result<Response<Self::FetchStream>, Status> {
        let (budget, FetchRequest { source, generation, nodes, xml, readable }) = received(request);
        let (addresses, call) = (nodes.into_iter().map(answer::read_address).collect(), Call::new(generation, budget));
        let contents = self.wrapper(&source)?.fetch(addresses, Wanted { xml, readable }, call).await?;
        let mut parts = Parts::<FetchResponse>::default();
        parts.add(|part| &mut part.contents, contents.into_iter().map(answer::write_content));
        Ok(parts.reply())
    }
}
