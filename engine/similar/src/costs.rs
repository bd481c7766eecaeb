//! The variable costs of edits (§4.5.3): the mean of what the operation, the node's level, its branching and the change
//! of its meaning each cost.

use crate::tree::{Node, Tree};
use crate::{UNIT, sets};

/// Inserting or deleting a node.
const PRESENCE: u32 = 800;
/// Changing its text.
const UPDATE: u32 = 200;
/// Changing its name.
const RENAME: u32 = 800;
/// The meaning of a text that comes or goes. With it, a field that differs is nearer than one that is missing.
const TEXT: u32 = 500;

/// No insertion costs less.
pub(crate) const LEAST_INSERTION: u32 = mean(PRESENCE, 0, 0, 0);

/// Equation 4.6, with equal weights.
pub(crate) const fn mean(operation: u32, level: u32, branching: u32, meaning: u32) -> u32 {
    (operation + level + branching + meaning) / 4
}

/// An edit near the root costs more.
pub(crate) fn of_level(level: usize) -> u32 {
    (UNIT as usize / level.saturating_mul(level)) as u32
}

/// So does one on a node with many children.
pub(crate) fn of_branching(children: usize, base: usize) -> u32 {
    (children.min(base) * UNIT as usize / base) as u32
}

/// The prices of edits from one example.
pub(crate) struct Costs {
    /// The most children that a node of the example has.
    base: usize,
}

impl Costs {
    pub(crate) fn new(example: &Tree) -> Self {
        Self { base: example.0.iter().map(|node| node.children).fold(1, usize::max) }
    }

    /// Of inserting or deleting a node.
    pub(crate) fn presence(&self, node: &Node) -> u32 {
        self.of(PRESENCE, node, if node.words.is_empty() { 0 } else { TEXT })
    }

    /// Of turning a node of the example into another.
    pub(crate) fn change(&self, from: &Node, to: &Node) -> u32 {
        if from.identity == to.identity {
            return 0;
        }
        let words = sets::distance(&from.words, &to.words);
        // Fields that share neither name nor word are not one field, so this must lose to a deletion and an insertion.
        if from.name != to.name && words == UNIT {
            return self.presence(from) + self.presence(to) + 1;
        }
        self.changing(from, from.name == to.name, words)
    }

    /// Of changing a node of the example, given whether it keeps its name, and the share of words that differ.
    pub(crate) fn changing(&self, node: &Node, keeps_name: bool, words: u32) -> u32 {
        self.of(if keeps_name { UPDATE } else { RENAME }, node, words)
    }

    fn of(&self, operation: u32, node: &Node, meaning: u32) -> u32 {
        mean(operation, of_level(node.level), of_branching(node.children, self.base), meaning)
    }
}
