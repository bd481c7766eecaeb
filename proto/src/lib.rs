//! The protocol's messages and services, and the engine's types as those.
//!
//! The `.proto` files are the interface; the crate offers no API outside coxml. Whatever is read is checked, so that
//! every step and path that the engine is given exists. The crate opens no connection.

pub mod answer;
pub mod evidence;
mod guidance;
mod parts;
pub mod plan;
pub mod query;
pub mod scan;
pub mod search;
pub mod statement;
pub mod summary;
pub mod survey;
pub mod twig;
pub mod walk;

pub use parts::{Parts, Reply, receive};

/// The package `coxml.v1`.
#[expect(missing_docs, reason = "the comment on a message or a call says what most of its fields are")]
#[expect(clippy::large_enum_variant, reason = "a parsed query is larger than an error, and is made once")]
pub mod v1 {
    tonic::include_proto!("coxml.v1");
}

/// What a directory uses of etcd.
#[expect(missing_docs, reason = "etcd documents its API")]
pub mod etcd {
    tonic::include_proto!("etcdserverpb");
}

/// The encoded descriptors of `coxml.v1`, with their comments, for reflection.
pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));

/// A message that breaks the protocol, and what it has that it must not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a message has {0}")]
pub struct Malformed(pub &'static str);

impl From<Malformed> for tonic::Status {
    fn from(error: Malformed) -> Self {
        Self::invalid_argument(error.to_string())
    }
}

/// What reading a message gives.
pub type Read<T> = Result<T, Malformed>;

/// A field that must be there.
pub fn required<T>(field: Option<T>) -> Read<T> {
    field.ok_or(Malformed("a field missing"))
}

/// An enum's value, which must be one that this build knows.
pub fn known<T: TryFrom<i32>>(value: i32) -> Read<T> {
    T::try_from(value).map_err(|_| Malformed("an unknown value of an enum"))
}

/// A count of things that must fit in memory, or stands for "all".
pub fn size(count: u64) -> usize {
    usize::try_from(count).unwrap_or(usize::MAX)
}

#[cfg(test)]
mod tests;
