//! Why a database did not answer.

/// Why a database did not answer. No message holds a password.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// Its server is down or refuses the login.
    #[error("{0}")]
    Unreachable(String),
    /// Its file cannot be read.
    #[error("{0}")]
    Unreadable(String),
    /// It refused a statement.
    #[error("{0}")]
    Failed(String),
    /// The twig has no SQL.
    #[error("{0}")]
    Unsupported(String),
    /// Its tables changed, or an answer's row is gone.
    #[error("the database changed while it was asked")]
    Changed,
    /// The deadline passed, and the statement was cancelled.
    #[error("the deadline passed")]
    Deadline,
}
