//! Why a database was not published.

/// Why a database was not published.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// It could not be read.
    #[error(transparent)]
    Database(#[from] coxml_sql::Error),
    /// Mostly, the disk is full.
    #[error("cannot keep a copy of the rows in the temporary folder, which TMPDIR names")]
    Spool(#[from] rusqlite::Error),
    /// The document could not be written.
    #[error(transparent)]
    Write(#[from] std::io::Error),
}
