//! The knowledge base, as commands read and change it, and as queries follow it.

mod clustering;
mod inference;
mod lone;
mod reader;

use std::sync::Arc;
use std::time::Duration;

use coxml_directory::check_knowledge;
use coxml_knowledge::{Base, Edition, Folder, Refusal};
use coxml_net::status;
use coxml_proto::v1::knowledge_client::KnowledgeClient;
use coxml_proto::v1::knowledge_server::Knowledge;
use coxml_proto::v1::{ReadKnowledgeRequest, WriteKnowledgeRequest};
use tonic::{Code, Status};

pub use self::clustering::Field;
pub(crate) use self::inference::infer;
pub(crate) use self::lone::Lone;
pub(crate) use self::reader::Reader;
use crate::{Error, gateway};

/// How often an edit is made again because another came first. Each such round lets one writer through.
const ATTEMPTS: usize = 200;
/// How long a server may take over a call. It waits for its replicas for less.
const PATIENCE: Duration = Duration::from_secs(30);

/// Where a knowledge base is kept.
pub enum Keeper {
    /// In a state folder.
    Folder(Folder),
    /// By a server.
    Server(gateway::Client),
    /// By this server, or by the directory that it stands before.
    Service(Arc<dyn Knowledge>),
}

impl Keeper {
    /// The base as it is now.
    pub async fn read(&self) -> Result<Base, Error> {
        self.parse(&self.edition().await?)
    }

    /// Changes the base, all at once or not at all. If another edit comes first, the change is made again on that.
    /// Gives the addresses of the replicas that have not confirmed it.
    pub async fn update(&self, change: impl Fn(&mut Base) -> Result<(), Refusal>) -> Result<Vec<String>, Error> {
        self.swap(|edition| {
            let mut base = self.parse(edition)?;
            change(&mut base)?;
            Ok(base.to_string())
        })
        .await
    }

    /// Puts a base in place of the one that is there, even if that cannot be parsed.
    pub async fn replace(&self, base: &Base) -> Result<Vec<String>, Error> {
        self.swap(|_| Ok(base.to_string())).await
    }

    /// The file, or the server, in words.
    pub fn place(&self) -> String {
        match self {
            Self::Folder(folder) => folder.file().display().to_string(),
            Self::Server(server) => format!("the knowledge base of {}", server.url),
            Self::Service(_) => "the knowledge base".to_owned(),
        }
    }

    fn error(&self, failure: &Status) -> Error {
        if let Self::Server(server) = self { server.error(failure, "") } else { Error::from_status(failure, "") }
    }

    fn parse(&self, edition: &Edition) -> Result<Base, Error> {
        Base::read(edition.text()).map_err(|error| Error::Invalid(format!("{}, {error}", self.place())))
    }

    async fn edition(&self) -> Result<Edition, Error> {
        match self {
            Self::Folder(folder) => folder.read().map_err(|error| Error::Unavailable(error.to_string())),
            Self::Server(server) => {
                let reply = patiently(KnowledgeClient::new(server.link.clone()).read(ReadKnowledgeRequest {})).await;
                Ok(Edition::of(&reply.map_err(|failure| self.error(&failure))?.get_ref().text))
            }
            Self::Service(service) => {
                let reply = patiently(service.read(tonic::Request::new(ReadKnowledgeRequest {}))).await;
                Ok(Edition::of(&reply.map_err(|failure| self.error(&failure))?.get_ref().text))
            }
        }
    }

    async fn swap(&self, next: impl Fn(&Edition) -> Result<String, Error>) -> Result<Vec<String>, Error> {
        for _ in 0..ATTEMPTS {
            let last = self.edition().await?;
            if let Some(behind) = self.write(last.revision(), next(&last)?).await? {
                return Ok(behind);
            }
        }
        Err(Error::Overloaded("the knowledge base keeps changing, and this edit was not made; try again".to_owned()))
    }

    /// Gives nothing if the base no longer has this revision.
    async fn write(&self, replaces: u64, text: String) -> Result<Option<Vec<String>>, Error> {
        check_knowledge(&text).map_err(|refusal| Error::Invalid(refusal.message().to_owned()))?;
        let request = WriteKnowledgeRequest { text, replaces };
        let reply = match self {
            Self::Server(server) => patiently(KnowledgeClient::new(server.link.clone()).write(request)).await,
            Self::Service(service) => patiently(service.write(tonic::Request::new(request))).await,
            Self::Folder(folder) => {
                let is_written =
                    folder.replace(replaces, &request.text).map_err(|error| Error::Unavailable(error.to_string()));
                return Ok(is_written?.then(Vec::new));
            }
        };
        match reply {
            Ok(reply) => Ok(Some(reply.into_inner().behind)),
            Err(failure) if failure.code() == Code::Aborted => Ok(None),
            Err(failure) if matches!(failure.code(), Code::Unauthenticated | Code::PermissionDenied) => {
                let advice = "give it in COXML_CLUSTER_TOKEN or with --cluster-token-file, here and to the server";
                Err(Error::Invalid(format!("{}; {advice}", status::cause(&failure))))
            }
            Err(failure) => Err(self.error(&failure)),
        }
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        Self::Invalid(refusal.to_string())
    }
}

async fn patiently<T>(call: impl Future<Output = Result<T, Status>>) -> Result<T, Status> {
    let late = |_| Err(Status::deadline_exceeded(format!("the server gave no reply within {PATIENCE:?}")));
    tokio::time::timeout(PATIENCE, call).await.unwrap_or_else(late)
}
