//! One call's view of a store: it moves sets of nodes between paths, and remembers what it has read.

use std::rc::Rc;

use coxml_relax::{Budget, PathId, Paths, Route, Test};
use hashbrown::HashMap;

use super::keywords::Occurrences;
use super::links::Links;
use super::nodes::{Builder, Nodes};
use super::scores::Scoring;
use crate::Store;
use crate::error::{Error, Result};
use crate::format::Column;
use crate::format::packed::gallop;
use crate::read::TextReader;

/// Looking one node's parent up costs about as much as reading this many in a row.
const LOOKUP_COST: usize = 64;

pub(super) struct Session<'a> {
    pub(super) store: &'a Store,
    pub(super) paths: &'a Paths,
    pub(super) reader: TextReader<'a>,
    /// Set if scores are wanted.
    pub(super) scoring: Option<Scoring<'a>>,
    pub(super) selected: HashMap<PathId, HashMap<Test, Nodes>>,
    pub(super) occurrences: Occurrences,
    pub(super) links: Links,
    pub(super) budget: &'a Budget,
    parents: HashMap<PathId, Rc<Vec<u32>>>,
    /// For a path, the parents that have one of its nodes.
    having: HashMap<PathId, Nodes>,
}

impl<'a> Session<'a> {
    pub(super) fn new(store: &'a Store, budget: &'a Budget) -> Self {
        Self {
            store,
            paths: &store.paths,
            reader: TextReader::new(store),
            scoring: None,
            selected: HashMap::new(),
            occurrences: Occurrences::default(),
            links: Links::default(),
            budget,
            parents: HashMap::new(),
            having: HashMap::new(),
        }
    }

    pub(super) fn check_deadline(&self) -> Result<()> {
        if self.budget.is_overdue() { Err(Error::Deadline) } else { Ok(()) }
    }

    pub(super) fn all(&self, path: PathId) -> Nodes {
        Nodes::first(self.store.count(path))
    }

    fn is_all(&self, nodes: &Nodes, path: PathId) -> bool {
        nodes.len() == self.store.count(path) as usize
    }

    /// Each node's parent.
    pub(super) fn parents(&mut self, path: PathId) -> Result<Rc<Vec<u32>>> {
        if let Some(parents) = self.parents.get(&path) {
            return Ok(Rc::clone(parents));
        }
        let (mut parents, limit) =
            (Vec::with_capacity(self.store.count(path) as usize), self.store.count(self.paths.parent(path)));
        for piece in self.store.pieces(path) {
            let start = parents.len().saturating_sub(1);
            self.store
                .column(piece, Column::Parent)?
                .for_each(|_, parent| parents.push(piece.first_parent.wrapping_add(parent as u32)));
            // Everything else indexes by these without looking.
            if !parents[start..].is_sorted() || parents.last().is_some_and(|&last| last >= limit) {
                return Err(self.store.segments[piece.segment].pages.damaged());
            }
        }
        Ok(Rc::clone(self.parents.entry(path).or_insert(Rc::new(parents))))
    }

    /// Puts the parent of each of some sorted nodes in its place.
    fn raise(&mut self, nodes: &mut [u32], path: PathId) -> Result<()> {
        let is_few = nodes.len() * LOOKUP_COST < self.store.count(path) as usize;
        if !is_few || self.parents.contains_key(&path) {
            let parents = self.parents(path)?;
            nodes.iter_mut().for_each(|node| *node = parents[*node as usize]);
            return Ok(());
        }
        let mut possible = 0..self.store.count(self.paths.parent(path));
        for node in nodes {
            let parent = self.store.parent(path, *node)?;
            if !possible.contains(&parent) {
                return Err(self.reader.damaged(self.store.locate(path, *node)?.segment));
            }
            (*node, possible.start) = (parent, parent);
        }
        Ok(())
    }

    /// For each of some nodes, its ancestor-or-self on the path `above`.
    pub(super) fn ancestors(&mut self, nodes: &Nodes, path: PathId, above: PathId) -> Result<Vec<u32>> {
        let mut ancestors: Vec<u32> = nodes.iter().map(|(node, _)| node).collect();
        for level in self.paths.upward(path).take_while(|&level| level != above) {
            self.raise(&mut ancestors, level)?;
        }
        Ok(ancestors)
    }

    /// The ancestors-or-self on the path `above`, each at the least price of the nodes below it.
    pub(super) fn lift(&mut self, nodes: &Nodes, path: PathId, above: PathId) -> Result<Nodes> {
        let mut nodes = nodes.clone();
        for level in self.paths.upward(path).take_while(|&level| level != above) {
            nodes = match nodes.common_price() {
                _ if nodes.is_empty() => break,
                Some(price) if self.is_all(&nodes, level) => self.having(level)?.shifted(price),
                _ => {
                    let parents = self.ancestors(&nodes, level, self.paths.parent(level))?;
                    parents.into_iter().zip(nodes.iter()).map(|(parent, (_, price))| (parent, price)).collect()
                }
            };
        }
        Ok(nodes)
    }

    fn having(&mut self, path: PathId) -> Result<Nodes> {
        if !self.having.contains_key(&path) {
            let having = self.parents(path)?.iter().copied().collect();
            self.having.insert(path, having);
        }
        Ok(self.having[&path].clone())
    }

    /// The nodes of `within`, on `path`, that lie at or below one of `nodes`, on `above`; at the sum of both prices.
    pub(super) fn spread(&mut self, nodes: &Nodes, above: PathId, path: PathId, within: &Nodes) -> Result<Nodes> {
        if nodes.is_empty() || within.is_empty() {
            return Ok(Nodes::default());
        }
        if let Some(price) = nodes.common_price().filter(|_| self.is_all(nodes, above)) {
            return Ok(within.clone().shifted(price));
        }
        // Start from the side that holds the smaller share of its path.
        let (count, count_above) = (u64::from(self.store.count(path)), u64::from(self.store.count(above)));
        if above != path && within.len() as u64 * count_above < nodes.len() as u64 * count {
            let (ancestors, mut cursor) = (self.ancestors(within, path, above)?, 0);
            let under = |((node, price), ancestor): ((u32, _), u32)| {
                Some((node, nodes.advance(&mut cursor, ancestor)?.plus(price)))
            };
            return Ok(within.iter().zip(ancestors).filter_map(under).collect());
        }
        let mut nodes = nodes.clone();
        for level in self.paths.between(above, path) {
            let (parents, mut children, mut child) = (self.parents(level)?, Builder::default(), 0);
            for (node, price) in nodes.iter() {
                child = gallop(child, parents.len(), |child| parents[child] < node);
                while parents.get(child) == Some(&node) {
                    children.push(child as u32, price);
                    child += 1;
                }
            }
            nodes = children.finish();
        }
        Ok(nodes.join(within))
    }

    /// Follows a route from nodes of its anchor to those of `within`, on `path`.
    pub(super) fn forth(
        &mut self,
        nodes: &Nodes,
        anchor: PathId,
        route: Route,
        path: PathId,
        within: &Nodes,
    ) -> Result<Nodes> {
        match route {
            Route::Via(turn) => {
                let turned = self.lift(nodes, anchor, turn)?;
                self.spread(&turned, turn, path, within)
            }
            Route::Link { source, key } => {
                let sources = self.spread(nodes, anchor, source, &self.all(source))?;
                Ok(self.resolve(&sources, source, key)?.join(within))
            }
        }
    }

    /// Follows a route back, from nodes of `path` to those of `within`, on its anchor.
    pub(super) fn back(
        &mut self,
        nodes: &Nodes,
        path: PathId,
        route: Route,
        anchor: PathId,
        within: &Nodes,
    ) -> Result<Nodes> {
        match route {
            Route::Via(_) => self.forth(nodes, path, route, anchor, within),
            Route::Link { source, key } => {
                let sources = self.referrers(nodes, source, key)?;
                Ok(self.lift(&sources, source, anchor)?.join(within))
            }
        }
    }
}
