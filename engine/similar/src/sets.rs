//! Trees as sets of edges or of paths (§4.5.1). Each word of a node's text is a leaf below it.

use std::cmp::Ordering;

use crate::UNIT;
use crate::tree::{Node, Tree, joined, set};

/// An edge is known by the names at its ends.
pub(crate) fn edges(Tree(nodes): &Tree) -> Vec<u64> {
    let above = nodes.iter().filter_map(|node| Some(joined(nodes[node.parent?].name, node.name)));
    set(above.chain(nodes.iter().flat_map(|node| to_words(node.name, node))))
}

/// The paths from the root to each leaf.
pub(crate) fn paths(tree: &Tree) -> Vec<u64> {
    let leaves = tree.0.iter().zip(tree.paths()).flat_map(|(node, path)| {
        to_words(path, node).chain((node.children == 0 && node.words.is_empty()).then_some(path))
    });
    set(leaves)
}

fn to_words(from: u64, node: &Node) -> impl Iterator<Item = u64> {
    node.words.iter().map(move |&word| joined(from, word))
}

/// The share of the members of two sorted sets that only one has.
pub(crate) fn distance(a: &[u64], b: &[u64]) -> u32 {
    let (mut i, mut j, mut common) = (0, 0, 0);
    while i < a.len() && j < b.len() {
        match a[i].cmp(&b[j]) {
            Ordering::Less => i += 1,
            Ordering::Greater => j += 1,
            Ordering::Equal => (i, j, common) = (i + 1, j + 1, common + 1),
        }
    }
    unshared(common, a.len() + b.len() - common)
}

/// Rounded up, so that only equal sets are at no distance.
pub(crate) fn unshared(common: usize, all: usize) -> u32 {
    ((all - common) as u64 * u64::from(UNIT)).div_ceil(all.max(1) as u64) as u32
}
