//! The keys of nodes. They must sort by the name of the document, while BaseX keeps documents as they were added.

use coxml_relax::Key;

use crate::Error;

/// A node's place in the database's table.
pub(super) type Pre = u32;

/// For each document, in the table's order, where it starts and its rank by name.
pub(super) struct Keys(Vec<(Pre, u32)>);

impl Keys {
    /// Takes the documents in the order of their names.
    pub(super) fn new(documents: Vec<Pre>) -> Self {
        let mut ranked: Vec<_> = documents.into_iter().zip(0..).collect();
        ranked.sort_unstable();
        Self(ranked)
    }

    /// Whether keys sort as the server's nodes do.
    pub(super) fn follow_the_table(&self) -> bool {
        self.0.is_sorted_by_key(|(_, rank)| rank)
    }

    pub(super) fn key(&self, node: Pre) -> Key {
        let before = &self.0[..self.0.partition_point(|(start, _)| *start <= node)];
        let rank = before.last().map_or(0, |(_, rank)| *rank);
        rank.to_be_bytes().into_iter().chain(node.to_be_bytes()).collect()
    }

    pub(super) fn node(&self, key: &Key) -> Result<Pre, Error> {
        let node = key.last_chunk().map(|bytes| Pre::from_be_bytes(*bytes));
        Ok(node.filter(|&node| self.key(node) == *key).ok_or(coxml_index::Error::NoSuchNode)?)
    }
}
