//! A segment's table of contents.

use super::packed::Packed;
use super::strings::Strings;
use super::wire::{Put, Take};
use super::{Column, Extent};

/// The nodes of one path in one chunk. Pieces follow each other in the chunk's columns and dictionary.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PieceSize {
    pub(crate) path: u32,
    pub(crate) rows: u32,
    pub(crate) values: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Chunk {
    pub(crate) pieces: Vec<PieceSize>,
    pub(crate) columns: [Packed; Column::COUNT],
    pub(crate) values: Strings,
    /// The [cues](coxml_text::cue) of the values, if they were kept.
    pub(crate) cues: Strings,
    /// For each cue, the gaps between the places of its values, as varints.
    pub(crate) cued: Strings,
    /// The folded words, sorted.
    pub(crate) words: Strings,
    /// For each word, the gaps between its positions in the segment, as varints.
    pub(crate) postings: Strings,
}

#[derive(Debug, Default)]
pub(crate) struct Footer {
    /// The parent and label of each path after the top, which is path 0. A parent comes before its children.
    pub(crate) paths: Vec<(u32, String)>,
    /// Prefixes, each with its namespace. The first has neither.
    pub(crate) names: Vec<(String, String)>,
    pub(crate) text: Vec<Extent>,
    pub(crate) markup: Vec<Extent>,
    pub(crate) chunks: Vec<Chunk>,
    pub(crate) documents: Strings,
    pub(crate) statistics: Extent,
}

impl Footer {
    pub(crate) fn encode(&self) -> Vec<u8> {
        let mut out = Vec::new();
        out.size(self.paths.len());
        for (parent, label) in &self.paths {
            out.number((*parent).into());
            out.text(label);
        }
        out.size(self.names.len());
        for (prefix, namespace) in &self.names {
            out.text(prefix);
            out.text(namespace);
        }
        for blocks in [&self.text, &self.markup] {
            out.size(blocks.len());
            blocks.iter().for_each(|&block| out.extent(block));
        }
        out.size(self.chunks.len());
        for chunk in &self.chunks {
            out.size(chunk.pieces.len());
            chunk
                .pieces
                .iter()
                .flat_map(|piece| [piece.path, piece.rows, piece.values])
                .for_each(|n| out.number(n.into()));
            chunk.columns.iter().for_each(|column| column.put(&mut out));
            [chunk.values, chunk.cues, chunk.cued, chunk.words, chunk.postings]
                .iter()
                .for_each(|strings| strings.put(&mut out));
        }
        self.documents.put(&mut out);
        out.extent(self.statistics);
        out
    }

    pub(crate) fn decode(bytes: &[u8]) -> Option<Self> {
        let take = &mut Take(bytes);
        let footer = Self {
            paths: take.list(|take| Some((take.small()?, take.text()?.to_owned())))?,
            names: take.list(|take| Some((take.text()?.to_owned(), take.text()?.to_owned())))?,
            text: take.list(Take::extent)?,
            markup: take.list(Take::extent)?,
            chunks: take.list(chunk)?,
            documents: Strings::take(take)?,
            statistics: take.extent()?,
        };
        let parents_come_first =
            footer.paths.iter().zip(1..).all(|((parent, label), own)| *parent < own && !label.is_empty());
        let mut pieces = footer.chunks.iter().flat_map(|chunk| &chunk.pieces);
        (parents_come_first && pieces.all(|piece| piece.path as usize <= footer.paths.len())).then_some(footer)
    }

    /// Whether so many bytes can hold its nodes. Memory is set aside for them before any is read.
    pub(crate) fn fits(&self, bytes: u64) -> bool {
        let rows = self.chunks.iter().flat_map(|chunk| &chunk.pieces).map(|piece| u64::from(piece.rows));
        Packed::least_size(rows.sum()) <= bytes / Column::COUNT as u64
    }
}

fn chunk(take: &mut Take<'_>) -> Option<Chunk> {
    let pieces =
        take.list(|take| Some(PieceSize { path: take.small()?, rows: take.small()?, values: take.small()? }))?;
    let mut columns = [Packed::default(); Column::COUNT];
    for column in &mut columns {
        *column = Packed::take(take)?;
    }
    Some(Chunk {
        pieces,
        columns,
        values: Strings::take(take)?,
        cues: Strings::take(take)?,
        cued: Strings::take(take)?,
        words: Strings::take(take)?,
        postings: Strings::take(take)?,
    })
}
