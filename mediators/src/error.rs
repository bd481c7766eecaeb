//! Why a query has no result, here and over gRPC.

use coxml_net::status;
use coxml_proto::{Malformed, query, v1};
use coxml_twig::SyntaxError;
use prost::Message;
use tonic::metadata::MetadataValue;
use tonic::{Code, Status};

const SYNTAX_TRAILER: &str = "coxml-syntax-error-bin";
/// A longer trailer might be refused, and the status with it.
const LONGEST_TRAILER: usize = 2000;

/// Why a query has no result.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The query does not parse.
    #[error(transparent)]
    Syntax(#[from] SyntaxError),
    /// The rest of the request is at fault.
    #[error("{0}")]
    Invalid(String),
    /// More answers are wanted than a server gives at once.
    #[error("{0}")]
    TooMany(String),
    /// A mediator did not answer; or a source did not, and no other had an answer. An outage must not look like "none".
    #[error("{0}")]
    Unavailable(String),
    /// The result lacks something, and the request is strict.
    #[error("{0}")]
    Incomplete(String),
    /// A mediator is too busy. That never gives a partial result, since asking again will do.
    #[error("{0}")]
    Overloaded(String),
    /// The deadline passed before any answer was found.
    #[error("{0}")]
    Deadline(String),
}

impl Error {
    pub(crate) fn deadline() -> Self {
        Self::Deadline(coxml_wrappers::Error::Deadline.to_string())
    }

    /// The status for a query with this text.
    pub(crate) fn to_status(&self, text: &str) -> Status {
        let code = match self {
            Self::Syntax(_) | Self::Invalid(_) => Code::InvalidArgument,
            Self::TooMany(_) => Code::OutOfRange,
            Self::Unavailable(_) => Code::Unavailable,
            Self::Incomplete(_) => Code::FailedPrecondition,
            Self::Overloaded(_) => Code::ResourceExhausted,
            Self::Deadline(_) => Code::DeadlineExceeded,
        };
        let mut status = status::new(code, &self.to_string());
        if code == Code::ResourceExhausted {
            status::mark_relayed(&mut status);
        }
        if let Self::Syntax(error) = self
            && let trailer = query::write_error(error, text).encode_to_vec()
            && trailer.len() <= LONGEST_TRAILER
        {
            status.metadata_mut().insert_bin(SYNTAX_TRAILER, MetadataValue::from_bytes(&trailer));
        }
        status
    }

    /// The inverse of [`Self::to_status`].
    pub(crate) fn from_status(failure: &Status, text: &str) -> Self {
        let trailer = failure.metadata().get_bin(SYNTAX_TRAILER).and_then(|trailer| trailer.to_bytes().ok());
        if let Some(error) = trailer.and_then(|trailer| v1::SyntaxError::decode(trailer).ok()) {
            return query::read_error(error, text).into();
        }
        let cause = status::cause(failure);
        match failure.code() {
            Code::InvalidArgument => Self::Invalid(cause),
            Code::OutOfRange => Self::TooMany(cause),
            Code::FailedPrecondition => Self::Incomplete(cause),
            Code::ResourceExhausted => Self::Overloaded(cause),
            Code::DeadlineExceeded => Self::Deadline(cause),
            _ => Self::Unavailable(cause),
        }
    }
}

/// A reply that breaks the protocol is none of the caller's doing.
impl From<Malformed> for Error {
    fn from(Malformed(fault): Malformed) -> Self {
        Self::Unavailable(format!("a mediator's reply has {fault}"))
    }
}
