//! One way down the tree of a database, with the joins that it takes and the tests that it must pass.

use coxml_relax::{ONLY_COLUMNS, ONLY_ROWS};
use coxml_twig::Name;

use super::Compiler;
use super::test::{Join, Test, atom};
use crate::catalogue::Edge;
use crate::key::Field;
use crate::statement::Alias;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Node {
    Document,
    Root,
    /// The row of an alias, or a column of it.
    In(Field, Alias),
}

/// One level of a trail.
#[derive(Clone, Debug)]
pub(super) struct Frame {
    pub(super) node: Node,
    /// Its place among its parent's columns and edges, which is the order of the document.
    pub(super) rank: usize,
    /// Whether one row may be reached here from several parents.
    is_shared: bool,
    joins: Vec<Join>,
    test: Test,
}

#[derive(Clone, Debug)]
pub(super) struct Trail {
    /// From the document down.
    pub(super) frames: Vec<Frame>,
    /// The node that the compiler's marked step matched. Its joins must stay in sight.
    pub(super) marked: Option<Node>,
}

impl Trail {
    pub(super) fn start() -> Self {
        Self { frames: Vec::new(), marked: None }.then(Node::Document, 0)
    }

    fn then(&self, node: Node, rank: usize) -> Self {
        let mut next = self.clone();
        next.frames.push(Frame { node, rank, is_shared: false, joins: Vec::new(), test: Test::Always });
        next
    }

    pub(super) fn node(&self) -> Node {
        self.frames.last().map_or(Node::Document, |frame| frame.node)
    }

    /// The same place, as a predicate sees it: what led here is taken as given.
    pub(super) fn context(&self) -> Self {
        let bare = |frame: &Frame| Frame { joins: Vec::new(), test: Test::Always, ..*frame };
        Self { frames: self.frames.iter().map(bare).collect(), marked: None }
    }

    /// Adds some joins and a test to its last level, unless no row can pass that.
    pub(super) fn with(mut self, joins: Vec<Join>, test: Test) -> Option<Self> {
        let frame = self.frames.last_mut().filter(|_| !test.is_never())?;
        frame.joins.extend(joins);
        frame.test = std::mem::replace(&mut frame.test, Test::Always).and(test);
        Some(self)
    }

    /// Goes up a level. What was asked of the level left is now asked of its parent.
    pub(super) fn parent(mut self) -> Option<Self> {
        let Frame { joins, test, .. } = self.frames.pop()?;
        match self.marked.is_none() && joins.iter().any(|join| join.multiplies) {
            true => self.with(Vec::new(), Test::exists(joins, test)),
            false => self.with(joins, test),
        }
    }

    pub(super) fn multiplies(&self) -> bool {
        self.frames.iter().flat_map(|frame| &frame.joins).any(|join| join.multiplies)
    }

    /// Whether its joins may give its last node more than once.
    pub(super) fn repeats(&self) -> bool {
        self.frames.iter().any(|frame| frame.is_shared)
    }

    pub(super) fn into_parts(self) -> (Vec<Join>, Test) {
        let (joins, tests): (Vec<_>, Vec<_>) = self.frames.into_iter().map(|frame| (frame.joins, frame.test)).unzip();
        (joins.concat(), Test::all(tests))
    }

    pub(super) fn exists(self) -> Test {
        let (joins, test) = self.into_parts();
        Test::exists(joins, test)
    }

    /// The table of the row above the one that it ends in.
    fn came_from(&self) -> Option<usize> {
        let row = |frame: &Frame| match frame.node {
            Node::In(Field { table, column: None }, _) => Some(table),
            _ => None,
        };
        self.frames.iter().rev().filter_map(row).nth(1)
    }
}

/// A database has neither attributes nor namespaces, but for those that tell a row from a column of the same name.
fn fits(name: &Name, label: &str, sense: &str) -> bool {
    let narrowed = name.namespace.as_deref().and_then(|namespace| namespace.strip_prefix(sense));
    name.fits(label) && narrowed.map_or(name.fits_namespace("", ""), |only| only.is_empty() || only == label)
}

impl Compiler<'_> {
    pub(super) fn is_named(&self, node: Node, name: &Name) -> bool {
        match node {
            Node::Document => false,
            Node::Root => fits(name, &self.catalogue.root, ONLY_ROWS),
            Node::In(field, _) => {
                fits(name, self.catalogue.label(field), field.column.map_or(ONLY_ROWS, |_| ONLY_COLUMNS))
            }
        }
    }

    /// The children with a name, in the order of the document.
    pub(super) fn children(&mut self, from: &Trail, name: &Name) -> Vec<Trail> {
        let (mut found, tables) = (self.cells(from, name), &self.catalogue.tables);
        match from.node() {
            Node::Document => found.extend(self.is_named(Node::Root, name).then(|| from.then(Node::Root, 0))),
            _ => found.extend(self.rows(from, |table| fits(name, &tables[table].label, ONLY_ROWS))),
        }
        found
    }

    /// The descendants with a name.
    pub(super) fn descendants(&mut self, from: &Trail, name: &Name) -> Vec<Trail> {
        let tables = &self.catalogue.tables;
        let is_wanted = |table: usize| {
            fits(name, &tables[table].label, ONLY_ROWS)
                || tables[table].columns.iter().any(|column| fits(name, &column.label, ONLY_COLUMNS))
        };
        let (mut found, mut rows) = (self.cells(from, name), Vec::new());
        match from.node() {
            Node::Document => {
                return [self.children(from, name), self.descendants(&from.then(Node::Root, 0), name)].concat();
            }
            Node::Root => rows = self.rows(from, is_wanted),
            Node::In(Field { column: Some(_), .. }, _) => {
                for row in self.rows(from, |_| true) {
                    found.extend(self.descendants(&row, name));
                    found.extend(self.is_named(row.node(), name).then_some(row));
                }
            }
            Node::In(Field { table, column: None }, _) => {
                let routes = self.catalogue.joins.routes(table, from.came_from());
                for route in routes.iter().filter(|route| route.last().copied().is_some_and(is_wanted)) {
                    let mut reached = vec![from.clone()];
                    for &next in route {
                        reached = reached.iter().flat_map(|trail| self.rows(trail, |table| table == next)).collect();
                    }
                    rows.extend(reached);
                }
            }
        }
        for row in rows {
            found.extend(self.cells(&row, name));
            found.extend(self.is_named(row.node(), name).then_some(row));
        }
        found
    }

    fn cells(&mut self, from: &Trail, name: &Name) -> Vec<Trail> {
        let Node::In(Field { table, column: None }, alias) = from.node() else { return Vec::new() };
        let columns = self.catalogue.tables[table].columns.iter().enumerate();
        let cell = |(column, _)| from.then(Node::In(Field { table, column: Some(column) }, alias), column);
        let cells: Vec<Trail> =
            columns.filter(|(_, column)| fits(name, &column.label, ONLY_COLUMNS)).map(cell).collect();
        if self.spend(cells.len()) { cells } else { Vec::new() }
    }

    /// The rows of some tables that are children of a node.
    fn rows(&mut self, from: &Trail, is_wanted: impl Fn(usize) -> bool) -> Vec<Trail> {
        let tables = &self.catalogue.tables;
        let ways: Vec<(usize, usize, Option<&Edge>)> = match from.node() {
            Node::Document => Vec::new(),
            Node::Root => (0..tables.len()).map(|table| (table, table, None)).collect(),
            Node::In(Field { table, column }, _) => {
                let leads =
                    |edge: &Edge| column.is_none_or(|own| edge.refers && edge.pairs.iter().any(|pair| pair.0 == own));
                let edges = tables[table].edges.iter().zip(tables[table].columns.len()..);
                edges.filter(|(edge, _)| leads(edge)).map(|(edge, rank)| (edge.to, rank, Some(edge))).collect()
            }
        };
        let mut rows = Vec::new();
        for (table, rank, edge) in ways.into_iter().filter(|(table, ..)| is_wanted(*table)) {
            if !self.spend(1) {
                break;
            }
            let alias = self.alias();
            let on = match (from.node(), edge) {
                (Node::In(above, outer), Some(edge)) => Test::all(edge.pairs.iter().map(|&(here, there)| {
                    let (new, old) =
                        (tables[table].columns[there].raw(alias), tables[above.table].columns[here].raw(outer));
                    // SQLite compares by the collation of the left side, and a key by that of the column referred to.
                    atom("{} = {}", if edge.refers { [new, old] } else { [old, new] })
                })),
                _ => Test::Always,
            };
            let join =
                Join { table: tables[table].named(alias), alias, on, multiplies: edge.is_none_or(|edge| edge.to_many) };
            let (node, is_shared) =
                (Node::In(Field { table, column: None }, alias), edge.is_some_and(|edge| edge.from_many));
            let mut row = from.clone();
            row.frames.push(Frame { node, rank, is_shared, joins: vec![join], test: Test::Always });
            rows.push(row);
        }
        rows
    }
}
