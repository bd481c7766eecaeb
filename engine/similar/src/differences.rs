//! What differs between the example and a record.

use std::collections::VecDeque;

use hashbrown::HashMap;

use crate::tree::{Tree, joined};

/// How many differences are spelt out.
const SPELT: usize = 100;

/// A node of the example and the node of the record that it becomes. Either may have no partner.
pub(crate) type Pair = (Option<usize>, Option<usize>);

/// An element or an attribute of a record.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    /// The names from below the record down to it, or `.` for the record itself.
    pub path: String,
    /// Its own text.
    pub text: String,
}

/// A field that only one has, or that has another name or text in each.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    /// The example's.
    pub example: Option<Field>,
    /// The record's.
    pub record: Option<Field>,
}

/// All that differs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Differences {
    /// The first hundred.
    pub listed: Vec<Difference>,
    /// How many there are.
    pub count: u64,
}

impl Differences {
    pub(crate) fn new(example: &Tree, record: &Tree, mut pairs: Vec<Pair>) -> Self {
        let field = |tree: &Tree, at: usize| Field { path: tree.spell(at), text: tree.0[at].text.clone() };
        let difference = |&(ours, theirs): &Pair| Difference {
            example: ours.map(|at| field(example, at)),
            record: theirs.map(|at| field(record, at)),
        };
        pairs.retain(|(ours, theirs)| ours.map(|at| example.0[at].identity) != theirs.map(|at| record.0[at].identity));
        Self { listed: pairs.iter().take(SPELT).map(difference).collect(), count: pairs.len() as u64 }
    }
}

/// Pairs the nodes of one path: first those with the same text, and then the rest in order.
pub(crate) fn by_path(example: &Tree, record: &Tree) -> Vec<Pair> {
    let (mut partners, mut is_taken) = (vec![None; example.0.len()], vec![false; record.0.len()]);
    for by_text in [true, false] {
        let keys = |tree: &Tree| -> Vec<u64> {
            let nodes = tree.paths().into_iter().zip(&tree.0);
            nodes.map(|(path, node)| if by_text { joined(path, node.identity) } else { path }).collect()
        };
        let mut free = HashMap::<u64, VecDeque<usize>>::new();
        for (at, key) in keys(record).into_iter().enumerate().filter(|&(at, _)| !is_taken[at]) {
            free.entry(key).or_default().push_back(at);
        }
        for (partner, key) in partners.iter_mut().zip(keys(example)).filter(|(partner, _)| partner.is_none()) {
            *partner = free.get_mut(&key).and_then(VecDeque::pop_front);
            partner.iter().for_each(|&at| is_taken[at] = true);
        }
    }
    let extra = (0..record.0.len()).filter(|&at| !is_taken[at]).map(|at| (None, Some(at)));
    partners.into_iter().enumerate().map(|(at, partner)| (Some(at), partner)).chain(extra).collect()
}
