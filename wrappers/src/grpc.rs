//! The three calls of the `Wrapper` service, as made to a wrapper in any language or to a source mediator.

use std::pin::Pin;
use std::time::Instant;

use async_trait::async_trait;
use coxml_net::Link;
use coxml_proto::v1::wrapper_client::WrapperClient;
use coxml_proto::v1::{DescribeRequest, DescribeResponse, FetchRequest, MatchRequest};
use coxml_proto::{answer, receive, twig};
use coxml_relax::{Address, Content, Tier, Wanted};
use coxml_twig::Twig;
use tonic::Status;

use crate::{Call, Error};

/// How many nodes one request names, so that it stays small.
pub const BATCH: usize = 10_000;

/// A call's reply, on its way.
pub type Pending<M> = Pin<Box<dyn Future<Output = Result<Vec<M>, Status>> + Send>>;

/// A way to a source's server.
#[async_trait]
pub trait Route: Send + Sync {
    /// The name that the server knows the source by.
    fn source(&self) -> &str;

    /// Makes a call, more than once if it must.
    async fn call<M: Send>(
        &self,
        deadline: Option<Instant>,
        call: impl Fn(Link) -> Pending<M> + Send + Sync,
    ) -> Result<Vec<M>, Error>;
}

fn client(link: Link) -> WrapperClient<Link> {
    WrapperClient::new(link).max_decoding_message_size(usize::MAX)
}

pub(crate) async fn describe(
    route: &impl Route,
    known_generation: Option<u64>,
    deadline: Option<Instant>,
) -> Result<Vec<DescribeResponse>, Error> {
    let ask = |link| -> Pending<_> {
        let request = DescribeRequest { source: route.source().to_owned(), known_generation };
        Box::pin(async move { receive(client(link).describe(request).await).await })
    };
    route.call(deadline, ask).await
}

/// The answers of a twig as written.
pub async fn matches(route: &impl Route, twig: &Twig, limit: usize, call: &Call) -> Result<Tier, Error> {
    let ask = |link| -> Pending<_> {
        let request = MatchRequest {
            source: route.source().to_owned(),
            generation: call.generation,
            twig: Some(twig::write(twig)),
            limit: (limit < usize::MAX).then_some(limit as u64),
        };
        Box::pin(async move { receive(client(link).r#match(request).await).await })
    };
    Ok(answer::read_matches(route.call(call.budget.deadline, ask).await?, twig, limit)?)
}

/// The content of some nodes.
pub async fn fetch(
    route: &impl Route,
    addresses: &[Address],
    wanted: Wanted,
    call: &Call,
) -> Result<Vec<Content>, Error> {
    let mut contents = Vec::new();
    for batch in addresses.chunks(BATCH) {
        let ask = |link| -> Pending<_> {
            let request = FetchRequest {
                source: route.source().to_owned(),
                generation: call.generation,
                nodes: batch.iter().map(answer::write_address).collect(),
                xml: wanted.xml,
                readable: wanted.readable,
            };
            Box::pin(async move { receive(client(link).fetch(request).await).await })
        };
        contents.extend(answer::read_contents(route.call(call.budget.deadline, ask).await?, batch.len())?);
    }
    Ok(contents)
}
