//! The directories that a mediator is told of.

use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use coxml_net::{Dialer, Link, Url, status};
use coxml_proto::v1::directory_client::DirectoryClient;
use coxml_proto::v1::{ForgetRequest, ForgetResponse, LookupRequest, LookupResponse, directory_server};
use futures_util::future::{join_all, select_ok};
use tonic::{Code, Request, Response, Status};

use crate::within;

/// How long an operator's call waits for a directory.
const PATIENCE: Duration = Duration::from_secs(5);

/// Links to one directory or more. As a `Directory` service, it passes calls on to them.
#[derive(Clone)]
pub struct Directories(pub(crate) Arc<[(Url, Link)]>);

impl Directories {
    /// It needs a tokio runtime.
    pub fn new(urls: &[Url], dialer: &Dialer) -> Result<Self, coxml_net::Error> {
        if urls.is_empty() {
            return Err(coxml_net::Error::Url("the directory has no URL"));
        }
        Ok(Self(urls.iter().map(|url| Ok((url.clone(), dialer.link(url)?))).collect::<Result<_, _>>()?))
    }
}

/// A directory's word, or else that it cannot be reached. Its refusal of a token is none of the caller's doing.
fn relayed(url: &Url, failure: &Status) -> Status {
    match failure.code() {
        Code::NotFound | Code::FailedPrecondition => Status::new(failure.code(), failure.message()),
        _ => Status::unavailable(format!("the directory at {url} did not answer: {}", status::cause(failure))),
    }
}

#[async_trait]
impl directory_server::Directory for Directories {
    async fn lookup(&self, request: Request<LookupRequest>) -> Result<Response<LookupResponse>, Status> {
        let ask = async |(url, link): &(Url, Link)| {
            let mut client = DirectoryClient::new(link.clone()).max_decoding_message_size(usize::MAX);
            within(PATIENCE, client.lookup(request.get_ref().clone())).await.map_err(|failure| relayed(url, &failure))
        };
        let asked: Vec<_> = self.0.iter().map(ask).map(Box::pin).collect();
        Ok(Response::new(select_ok(asked).await?.0.into_inner()))
    }

    /// Directories that share no etcd must each be told.
    async fn forget(&self, request: Request<ForgetRequest>) -> Result<Response<ForgetResponse>, Status> {
        let tell = async |(url, link): &(Url, Link)| {
            let mut client = DirectoryClient::new(link.clone());
            within(PATIENCE, client.forget(request.get_ref().clone())).await.map_err(|failure| relayed(url, &failure))
        };
        let told: Vec<_> = self.0.iter().map(tell).collect();
        let outcome = join_all(told).await.into_iter().reduce(Result::or).transpose()?;
        Ok(Response::new(outcome.map(Response::into_inner).unwrap_or_default()))
    }
}
