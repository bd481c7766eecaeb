//! Serves the knowledge base of a server that runs every mediator.

use async_trait::async_trait;
use coxml_directory::{check_knowledge, overtaken, replace_in};
use coxml_knowledge::Folder;
use coxml_proto::v1::knowledge_server::Knowledge;
use coxml_proto::v1::{ReadKnowledgeRequest, ReadKnowledgeResponse, WriteKnowledgeRequest, WriteKnowledgeResponse};
use tonic::{Request, Response, Status};

/// Its queries read the same folder, so nobody has to be told of an edit.
pub(crate) struct Lone(pub(crate) Option<Folder>);

#[async_trait]
impl Knowledge for Lone {
    async fn read(&self, _: Request<ReadKnowledgeRequest>) -> Result<Response<ReadKnowledgeResponse>, Status> {
        let edition = self.0.as_ref().map(Folder::read).transpose();
        let edition = edition.map_err(|error| Status::unavailable(error.to_string()))?.unwrap_or_default();
        let (text, revision) = (edition.text().to_owned(), edition.revision());
        Ok(Response::new(ReadKnowledgeResponse { text, revision, shared: false }))
    }

    async fn write(&self, request: Request<WriteKnowledgeRequest>) -> Result<Response<WriteKnowledgeResponse>, Status> {
        let WriteKnowledgeRequest { text, replaces } = request.into_inner();
        check_knowledge(&text)?;
        let is_written = replace_in(self.0.as_ref(), replaces, &text).await?;
        is_written.then(|| Response::new(WriteKnowledgeResponse::default())).ok_or_else(overtaken)
    }
}
