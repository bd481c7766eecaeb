//! Walks, and where they end.

use coxml_relax::{Address, Walk};

use crate::answer::{read_address, write_address};
use crate::parts::joined;
use crate::v1::follow_response::Ends;
use crate::v1::{FollowRequest, FollowResponse, Pin};
use crate::{Malformed, Parts, Read, required, twig};

/// Writes a walk from some of its starts.
pub fn write(walk: &Walk, starts: &[Address], pin: Pin) -> FollowRequest {
    FollowRequest {
        pin: Some(pin),
        twig: Some(twig::write(&walk.twig)),
        from: walk.from.index() as u32,
        starts: starts.iter().map(write_address).collect(),
    }
}

/// Reads a walk.
pub fn read(request: FollowRequest) -> Read<Walk> {
    let twig = twig::read(required(request.twig)?)?;
    let from =
        twig.step_at(request.from).filter(|&step| twig[step].main).ok_or(Malformed("a walk from no main step"))?;
    Ok(Walk { twig, from, starts: request.starts.into_iter().map(read_address).collect() })
}

/// Writes the ends of each start.
pub fn write_ends(ends: &[Vec<Address>]) -> Parts<FollowResponse> {
    let mut parts = Parts::<FollowResponse>::default();
    parts.add(|part| &mut part.ends, ends.iter().map(|one| Ends { nodes: one.iter().map(write_address).collect() }));
    parts
}

/// Reads the ends of so many starts.
pub fn read_ends(mut parts: Vec<FollowResponse>, asked: usize) -> Read<Vec<Vec<Address>>> {
    let read = |ends: Ends| ends.nodes.into_iter().map(read_address).collect();
    let all: Vec<_> = joined(&mut parts, |part| &mut part.ends).map(read).collect();
    if all.len() == asked { Ok(all) } else { Err(Malformed("other ends than those of each start")) }
}
