//! A reply of any size, as a stream of messages whose repeated fields join up.

use std::collections::HashMap;
use std::sync::Arc;
use std::vec::IntoIter;

use prost::Message;
use tonic::codegen::tokio_stream::{self, Iter};
use tonic::{Response, Status, Streaming};

/// The size past which another message is begun. Most gRPC libraries refuse one above 4 MiB unless told otherwise.
const PART_SIZE: usize = 1 << 20;

/// The stream that a call returns.
pub type Reply<M> = Iter<IntoIter<Result<M, Status>>>;

/// The messages of one reply. There is always one.
#[derive(Default)]
pub struct Parts<M> {
    full: Vec<M>,
    /// The message that is being filled.
    pub last: M,
    size: usize,
}

impl<M: Message + Default> Parts<M> {
    /// Starts with a message's single fields.
    pub fn new(first: M) -> Self {
        Self { full: Vec::new(), last: first, size: 0 }
    }

    /// Adds to a repeated field.
    pub fn add<T: Message>(&mut self, field: fn(&mut M) -> &mut Vec<T>, items: impl IntoIterator<Item = T>) {
        for item in items {
            let size = item.encoded_len();
            if self.size > 0 && self.size + size > PART_SIZE {
                self.full.push(std::mem::take(&mut self.last));
                self.size = 0;
            }
            self.size += size;
            field(&mut self.last).push(item);
        }
    }

    /// The messages, in order.
    pub fn finish(mut self) -> Vec<M> {
        self.full.push(self.last);
        self.full
    }

    /// The messages, to be sent.
    pub fn reply(self) -> Response<Reply<M>> {
        Response::new(tokio_stream::iter(self.finish().into_iter().map(Ok).collect::<Vec<_>>()))
    }
}

/// All the messages of a reply. One that breaks off is an error, never a shorter reply.
pub async fn receive<M>(reply: Result<Response<Streaming<M>>, Status>) -> Result<Vec<M>, Status> {
    let (mut stream, mut parts) = (reply?.into_inner(), Vec::new());
    while let Some(part) = stream.message().await? {
        parts.push(part);
    }
    // A stream that is reset ends as quietly as a whole one, but for its trailers.
    if parts.is_empty() || stream.trailers().await?.is_none() {
        return Err(Status::unavailable("the reply broke off"));
    }
    Ok(parts)
}

/// Takes a repeated field out of all the messages of a reply.
pub(crate) fn joined<M, T>(parts: &mut [M], field: fn(&mut M) -> &mut Vec<T>) -> impl Iterator<Item = T> {
    parts.iter_mut().flat_map(move |part| std::mem::take(field(part)))
}

/// Shared values, which a reply lists once and then names by their places.
pub(crate) struct Interned<T> {
    places: HashMap<*const T, u32>,
    /// Holding each keeps its address from being used again.
    values: Vec<Arc<T>>,
}

impl<T> Interned<T> {
    pub(crate) fn new() -> Self {
        Self { places: HashMap::new(), values: Vec::new() }
    }

    pub(crate) fn place(&mut self, value: &Arc<T>) -> u32 {
        *self.places.entry(Arc::as_ptr(value)).or_insert_with(|| {
            self.values.push(Arc::clone(value));
            self.values.len() as u32 - 1
        })
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &T> {
        self.values.iter().map(Arc::as_ref)
    }
}
