//! The values that a literal may be taken for, found by their cues and not by reading them all.

use coxml_relax::Cues;
use rayon::prelude::*;

use crate::Store;
use crate::error::Result;
use crate::format::footer::Chunk;
use crate::format::pages::Pages;
use crate::format::wire::Take;
use crate::store::Piece;

/// For each chunk of each segment that has cues, the places of some of its values, sorted.
#[derive(Default)]
pub(super) struct Shortlist(Vec<Vec<Option<Vec<u32>>>>);

impl Shortlist {
    pub(super) fn new(store: &Store, cues: &Cues<'_>) -> Result<Self> {
        let segments = store.segments.par_iter().map(|segment| {
            let chunks = segment.footer.chunks.par_iter();
            chunks.map(|chunk| (chunk.cues.count > 0).then(|| cued(&segment.pages, chunk, cues)).transpose()).collect()
        });
        segments.collect::<Result<_>>().map(Self)
    }

    /// The entries of a piece's dictionary that are worth a look, or `None` if all are.
    pub(super) fn entries(&self, piece: &Piece) -> Option<impl Iterator<Item = u32>> {
        let places = self.0.get(piece.segment)?.get(piece.chunk)?.as_ref()?;
        let (start, end) = (piece.values.start, piece.values.end);
        let own =
            places[places.partition_point(|&place| place < start)..].iter().take_while(move |&&place| place < end);
        Some(own.map(move |place| place - start))
    }
}

fn cued(pages: &Pages, chunk: &Chunk, cues: &Cues<'_>) -> Result<Vec<u32>> {
    let (mut fitting, mut numbers, mut places) = (Vec::new(), 0.., Vec::new());
    chunk
        .cues
        .texts(pages, 0..chunk.cues.count)?
        .for_each(|cue| fitting.extend(numbers.next().filter(|_| cues.has(cue))));
    for number in fitting {
        let (mut gaps, mut place) = (Take(chunk.cued.bytes(pages, number)?), 0_u32);
        while !gaps.0.is_empty() {
            place = gaps.small().and_then(|gap| place.checked_add(gap)).ok_or_else(|| pages.damaged())?;
            places.push(place);
        }
    }
    places.sort_unstable();
    places.dedup();
    Ok(places)
}
