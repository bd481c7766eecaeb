//! A reply on its way out. It takes memory until it is sent, so its call runs until then.

use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use axum::body::{Body, Bytes, HttpBody};
use http_body::{Frame, SizeHint};
use tokio_util::task::AbortOnDropHandle;

use crate::load::Permit;

/// The connection is handed this much at a time, so that what the client has not read stays here.
const PIECE: usize = 1 << 16;

pub(crate) struct Sending {
    /// Nothing, once the client has stopped reading.
    state: Arc<Mutex<Option<State>>>,
    _watchdog: AbortOnDropHandle<()>,
}

struct State {
    body: Body,
    /// What is left of the last frame.
    rest: Bytes,
    has_moved: bool,
    _permit: Permit,
}

impl Sending {
    /// A reply that is dropped if its client reads none of it for some time.
    pub(crate) fn new(body: Body, permit: Permit, patience: Duration) -> Self {
        let state = Arc::new(Mutex::new(Some(State { body, rest: Bytes::new(), has_moved: false, _permit: permit })));
        let watched = Arc::clone(&state);
        // A connection that is blocked does not poll its body, so the body cannot keep the time itself.
        let watchdog = tokio::spawn(async move {
            loop {
                tokio::time::sleep(patience).await;
                if lock(&watched).take_if(|state| !std::mem::take(&mut state.has_moved)).is_some() {
                    return;
                }
            }
        });
        Self { state, _watchdog: AbortOnDropHandle::new(watchdog) }
    }
}

impl Drop for Sending {
    fn drop(&mut self) {
        // The watchdog shares the state, and is dropped only later.
        *lock(&self.state) = None;
    }
}

fn lock(state: &Mutex<Option<State>>) -> MutexGuard<'_, Option<State>> {
    state.lock().unwrap_or_else(PoisonError::into_inner)
}

impl HttpBody for Sending {
    type Data = Bytes;
    type Error = axum::Error;

    fn poll_frame(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Result<Frame<Bytes>, Self::Error>>> {
        let mut state = lock(&self.state);
        let Some(State { body, rest, has_moved, .. }) = &mut *state else {
            return Poll::Ready(Some(Err(axum::Error::new("the client stopped reading"))));
        };
        *has_moved = true;
        if rest.is_empty() {
            match ready!(Pin::new(body).poll_frame(context)) {
                Some(Ok(frame)) if frame.is_data() => *rest = frame.into_data().unwrap_or_default(),
                other => return Poll::Ready(other),
            }
        }
        // A slice of a large frame would keep all of it alive.
        let piece = Bytes::copy_from_slice(&rest.split_to(rest.len().min(PIECE)));
        Poll::Ready(Some(Ok(Frame::data(piece))))
    }

    fn is_end_stream(&self) -> bool {
        lock(&self.state).as_ref().is_some_and(|state| state.rest.is_empty() && state.body.is_end_stream())
    }

    fn size_hint(&self) -> SizeHint {
        let exact = |state: &State| Some(state.body.size_hint().exact()? + state.rest.len() as u64);
        lock(&self.state).as_ref().and_then(exact).map_or_else(SizeHint::default, SizeHint::with_exact)
    }
}
