//! Why a source did not answer, here and over gRPC.

use coxml_net::status;
use coxml_proto::Malformed;
use tokio::task::JoinError;
use tonic::{Code, Status};

/// Why a source did not answer.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// Its files or its index could not be read. The message names them.
    #[error("{0}")]
    Unreadable(String),
    /// It is down, or broke the protocol.
    #[error("{0}")]
    Unreachable(String),
    /// It cannot answer this call, nor could any replica.
    #[error("{0}")]
    Refused(String),
    /// It is too busy.
    #[error("{0}")]
    Overloaded(String),
    /// Its files have not been read yet.
    #[error("it is still loading")]
    Loading,
    /// Its data is not the generation that the call is pinned to.
    #[error("the source changed while it was asked")]
    Stale,
    /// The deadline passed.
    #[error("{}", coxml_index::Error::Deadline)]
    Deadline,
}

impl From<coxml_index::Error> for Error {
    fn from(error: coxml_index::Error) -> Self {
        match error {
            coxml_index::Error::Deadline => Self::Deadline,
            coxml_index::Error::TooManyRelaxations | coxml_index::Error::NoSuchNode => Self::Refused(error.to_string()),
            _ => Self::Unreadable(error.to_string()),
        }
    }
}

impl From<JoinError> for Error {
    fn from(error: JoinError) -> Self {
        Self::Unreachable(format!("the work stopped: {error}"))
    }
}

impl From<Malformed> for Error {
    fn from(Malformed(fault): Malformed) -> Self {
        Self::Unreachable(format!("its reply has {fault}"))
    }
}

impl From<Status> for Error {
    fn from(failure: Status) -> Self {
        let cause = status::cause(&failure);
        match failure.code() {
            _ if status::is_transport(&failure) => Self::Unreachable(cause),
            Code::InvalidArgument | Code::OutOfRange | Code::FailedPrecondition | Code::Unimplemented => {
                Self::Refused(cause)
            }
            Code::ResourceExhausted => Self::Overloaded(cause),
            Code::Aborted => Self::Stale,
            Code::DeadlineExceeded => Self::Deadline,
            _ => Self::Unreachable(cause),
        }
    }
}

impl From<Error> for Status {
    fn from(error: Error) -> Self {
        let code = match error {
            Error::Unreadable(_) => Code::DataLoss,
            Error::Unreachable(_) | Error::Loading => Code::Unavailable,
            Error::Refused(_) => Code::FailedPrecondition,
            Error::Overloaded(_) => Code::ResourceExhausted,
            Error::Stale => Code::Aborted,
            Error::Deadline => Code::DeadlineExceeded,
        };
        status::new(code, &error.to_string())
    }
}
