//! The edit distance of ordered trees (Zhang and Shasha, 1989). The roots always match each other.

use crate::costs::Costs;
use crate::differences::Pair;
use crate::tree::{Node, Tree};

/// The most pairs of nodes in one comparison. Each takes eight bytes.
const MOST_PAIRS: usize = 4_000_000;
/// The most steps in one.
const MOST_STEPS: u64 = 400_000_000;

/// How many steps comparing two trees takes, unless that is past a limit.
pub(crate) fn steps(a: &Tree, b: &Tree) -> Option<u64> {
    let spans = |tree: &Tree| key_roots(&tree.0).map(|at| (at + 1 - tree.0[at].first) as u64).sum::<u64>();
    let words = |tree: &Tree, other: &Tree| tree.0.iter().map(|node| (node.words.len() * other.0.len()) as u64).sum();
    let steps = [words(a, b), words(b, a)].into_iter().fold(spans(a).saturating_mul(spans(b)), u64::saturating_add);
    (a.0.len().saturating_mul(b.0.len()) <= MOST_PAIRS && steps <= MOST_STEPS).then_some(steps)
}

/// The root, and each node that has a sibling before it.
fn key_roots(nodes: &[Node]) -> impl Iterator<Item = usize> {
    (0..nodes.len()).filter(|&at| nodes[at].parent.is_none_or(|parent| nodes[parent].first != nodes[at].first))
}

/// The distances between all subtrees of two trees.
pub(crate) struct Comparison<'a> {
    a: &'a [Node],
    b: &'a [Node],
    costs: &'a Costs,
    deletions: Vec<u32>,
    insertions: Vec<u32>,
    /// For a node of each, the distance between their subtrees.
    trees: Vec<u32>,
    /// For the latest pair of subtrees, the distance between their first `i` and `j` nodes, as forests.
    forests: Vec<u32>,
}

impl<'a> Comparison<'a> {
    pub(crate) fn new(Tree(a): &'a Tree, Tree(b): &'a Tree, costs: &'a Costs) -> Self {
        let [deletions, insertions] = [a, b].map(|nodes| nodes.iter().map(|node| costs.presence(node)).collect());
        let (trees, forests) = (vec![0; a.len() * b.len()], vec![0; (a.len() + 1) * (b.len() + 1)]);
        let mut comparison = Self { a, b, costs, deletions, insertions, trees, forests };
        let others: Vec<usize> = key_roots(b).collect();
        for x in key_roots(a) {
            others.iter().for_each(|&y| comparison.fill(x, y));
        }
        comparison
    }

    /// The roots were filled last.
    pub(crate) fn distance(&self) -> u32 {
        let (x, y) = (self.a.len() - 1, self.b.len() - 1);
        self.forests[x * (y + 2) + y] + self.costs.change(&self.a[x], &self.b[y])
    }

    /// What becomes of each node of either tree under the cheapest edits, in postorder.
    pub(crate) fn pairs(mut self) -> Vec<Pair> {
        let (x, y) = (self.a.len() - 1, self.b.len() - 1);
        let mut pairs = vec![(Some(x), Some(y))];
        // Two subtrees, and how many of their nodes are left to trace.
        let mut pending = vec![(x, y, x, y)];
        while let Some((x, y, mut i, mut j)) = pending.pop() {
            self.fill(x, y);
            let (left, top) = (self.a[x].first, self.b[y].first);
            let cell = |i: usize, j: usize| self.forests[i * (y + 2 - top) + j];
            while i > 0 || j > 0 {
                if i > 0 && cell(i, j) == cell(i - 1, j) + self.deletions[left + i - 1] {
                    i -= 1;
                    pairs.push((Some(left + i), None));
                } else if j > 0 && cell(i, j) == cell(i, j - 1) + self.insertions[top + j - 1] {
                    j -= 1;
                    pairs.push((None, Some(top + j)));
                } else {
                    let (u, v) = (left + i - 1, top + j - 1);
                    let before = (self.a[u].first - left, self.b[v].first - top);
                    if before == (0, 0) {
                        pairs.push((Some(u), Some(v)));
                        (i, j) = (i - 1, j - 1);
                    } else {
                        pending.push((u, v, i - before.0, j - before.1));
                        (i, j) = before;
                    }
                }
            }
        }
        pairs.sort_by_key(|&(ours, theirs)| (ours.is_none(), ours, theirs));
        pairs
    }

    fn fill(&mut self, x: usize, y: usize) {
        let (left, top) = (self.a[x].first, self.b[y].first);
        let (width, forests) = (y + 2 - top, &mut self.forests);
        for v in top..=y {
            forests[v + 1 - top] = forests[v - top] + self.insertions[v];
        }
        for u in left..=x {
            let row = (u + 1 - left) * width;
            forests[row] = forests[row - width] + self.deletions[u];
            for v in top..=y {
                let (at, tree) = (row + v + 1 - top, &mut self.trees[u * self.b.len() + v]);
                let apart = (forests[at - width] + self.deletions[u]).min(forests[at - 1] + self.insertions[v]);
                let before = (self.a[u].first - left) * width + self.b[v].first - top;
                if before == 0 {
                    *tree = apart.min(forests[at - width - 1] + self.costs.change(&self.a[u], &self.b[v]));
                }
                forests[at] = apart.min(forests[before] + *tree);
            }
        }
    }
}
