//! The tree of some rows, as plainly as it can be put. It has no end, so a node makes its children when asked.

use std::collections::BTreeSet;
use std::iter::successors;
use std::rc::Rc;

use coxml_relax::Matcher;
use coxml_text::normalize;
use coxml_twig::{Axis, Expr, StepId, Twig};

use super::generate::Table;

/// What a node shows, however it was reached. Answers sort as these do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Item {
    Document,
    Root,
    /// A table, a row of it, and perhaps a column.
    In(usize, usize, Option<usize>),
}

struct Node {
    item: Item,
    parent: Option<Rc<Node>>,
    /// Its place among its parent's children.
    place: usize,
}

fn upward(node: &Rc<Node>) -> impl Iterator<Item = Rc<Node>> {
    successors(Some(Rc::clone(node)), |node| node.parent.clone())
}

fn table_of(node: &Node) -> Option<usize> {
    if let Item::In(table, _, None) = node.item { Some(table) } else { None }
}

pub(super) struct Tree<'a>(pub(super) &'a [Table]);

impl Tree<'_> {
    fn label(&self, item: Item) -> &str {
        match item {
            Item::Document => "",
            Item::Root => "db",
            Item::In(table, _, column) => column.map_or(self.0[table].name, |column| self.0[table].columns[column]),
        }
    }

    fn text(&self, item: Item) -> String {
        let Item::In(table, row, column) = item else { return String::new() };
        let row = &self.0[table].rows[row];
        let values = column.map_or(&row[..], |column| &row[column..=column]);
        normalize(&values.iter().flatten().cloned().collect::<Vec<_>>().join(" ")).into_owned()
    }

    /// The path of an answer, without its quotes, and the text.
    pub(super) fn shown(&self, item: Item) -> String {
        let Item::In(table, row, column) = item else { return "/db ".to_owned() };
        let Table { name, columns, key, rows, .. } = &self.0[table];
        let values = columns.iter().zip(&rows[row]).filter_map(|(name, value)| Some((name, value.as_ref()?)));
        let predicate = |(name, value): (&&str, &String)| format!("[{name} = {}]", normalize(value));
        let predicates: String = values.take(if *key == 0 { 3 } else { *key }).map(predicate).collect();
        let column = column.map(|column| format!("/{}", columns[column])).unwrap_or_default();
        format!("/db/{name}{predicates}{column} {}", self.text(item))
    }

    fn refers(&self, (from, own): (usize, usize), columns: &[usize], (to, other): (usize, usize)) -> bool {
        let (own, other) = (&self.0[from].rows[own], &self.0[to].rows[other]);
        columns.iter().zip(other).all(|(&column, key)| own[column] == *key)
    }

    fn children(&self, node: &Rc<Node>) -> Vec<Rc<Node>> {
        let rows = |table: usize| (0..self.0[table].rows.len()).map(move |row| (table, row));
        let whole = |(table, row)| Item::In(table, row, None);
        let mut items = Vec::new();
        match node.item {
            Item::Document => items.push(Item::Root),
            Item::Root => items.extend((0..self.0.len()).flat_map(rows).map(whole)),
            Item::In(table, row, column) => {
                let values = self.0[table].rows[row].iter().enumerate().filter(|_| column.is_none());
                items.extend(values.filter(|(_, value)| value.is_some()).map(|(at, _)| Item::In(table, row, Some(at))));
                for other in 0..self.0.len() {
                    let keys = |from: usize, to: usize| self.0[from].references.iter().filter(move |key| key.1 == to);
                    for (columns, _) in keys(other, table).filter(|_| column.is_none()) {
                        items.extend(rows(other).filter(|&one| self.refers(one, columns, (table, row))).map(whole));
                    }
                    for (columns, _) in keys(table, other).filter(|key| column.is_none_or(|own| key.0.contains(&own))) {
                        items.extend(rows(other).filter(|&one| self.refers((table, row), columns, one)).map(whole));
                    }
                }
            }
        }
        let child = |(place, item)| Rc::new(Node { item, parent: Some(Rc::clone(node)), place });
        items.into_iter().enumerate().map(child).collect()
    }

    /// Every way through the tables that passes none twice, but for a single step to the first itself.
    fn walks(&self, so_far: &[usize], all: &mut Vec<Vec<usize>>) {
        let refers = |from: usize, to: usize| self.0[from].references.iter().any(|key| key.1 == to);
        let last = so_far[so_far.len() - 1];
        for next in (0..self.0.len()).filter(|&next| refers(last, next) || refers(next, last)) {
            let walk = [so_far, &[next]].concat();
            if !so_far.contains(&next) {
                self.walks(&walk, all);
            }
            all.extend((!so_far.contains(&next) || so_far.len() == 1).then_some(walk));
        }
    }

    fn descendants(&self, node: &Rc<Node>) -> Vec<Rc<Node>> {
        let with_columns = |row: Rc<Node>| {
            self.children(&row).into_iter().filter(|child| table_of(child).is_none()).chain([row]).collect::<Vec<_>>()
        };
        let children = self.children(node).into_iter();
        let Some(table) = table_of(node) else {
            return match node.item {
                Item::Root => children.flat_map(with_columns).collect(),
                _ => children.flat_map(|child| self.descendants(&child).into_iter().chain([child])).collect(),
            };
        };
        let (came_from, mut walks) = (upward(node).skip(1).find_map(|above| table_of(&above)), Vec::new());
        self.walks(&[table], &mut walks);
        walks.retain(|walk| Some(walk[1]) != came_from);
        let is_shortest = |walk: &&Vec<_>| walks.iter().all(|one| one.last() != walk.last() || one.len() >= walk.len());
        let mut found: Vec<_> = children.filter(|child| table_of(child).is_none()).collect();
        for walk in walks.iter().filter(is_shortest) {
            let mut rows = vec![Rc::clone(node)];
            for &next in &walk[1..] {
                rows =
                    rows.iter().flat_map(|row| self.children(row)).filter(|one| table_of(one) == Some(next)).collect();
            }
            found.extend(rows.into_iter().flat_map(with_columns));
        }
        found
    }

    pub(super) fn answers(&self, twig: &Twig) -> BTreeSet<Item> {
        let document = Rc::new(Node { item: Item::Document, parent: None, place: 0 });
        let found = twig.firsts().iter().flat_map(|&first| self.path(twig, first, &document));
        found.map(|node| node.item).filter(|&item| item != Item::Document).collect()
    }

    fn path(&self, twig: &Twig, step: StepId, from: &Rc<Node>) -> Vec<Rc<Node>> {
        let mut found = match twig[step].axis {
            Axis::Child => self.children(from),
            Axis::Descendant => self.descendants(from),
            Axis::Parent => from.parent.iter().cloned().collect(),
            Axis::Ancestor => upward(from).skip(1).collect(),
            Axis::Id(_) => panic!("a database has no attributes"),
        };
        found.retain(|node| self.passes(twig, step, twig[step].predicates.len(), node));
        match twig[step].next {
            Some(next) => found.iter().flat_map(|node| self.path(twig, next, node)).collect(),
            None => found,
        }
    }

    /// Whether a node has a step's name and meets so many of its predicates.
    fn passes(&self, twig: &Twig, step: StepId, predicates: usize, node: &Rc<Node>) -> bool {
        let Some(last) = predicates.checked_sub(1) else {
            return twig[step].name.fits(self.label(node.item)) || twig.label(step) == "..";
        };
        let places = || {
            let siblings = node.parent.iter().flat_map(|parent| self.children(parent));
            siblings.filter(|one| self.passes(twig, step, last, one)).map(|one| one.place)
        };
        self.passes(twig, step, last, node)
            && match &twig[step].predicates[last] {
                Expr::Nth(position) => places().nth(*position as usize - 1) == Some(node.place),
                Expr::Last => places().next_back() == Some(node.place),
                predicate => self.holds(twig, predicate, node),
            }
    }

    fn holds(&self, twig: &Twig, expr: &Expr, node: &Rc<Node>) -> bool {
        let has_text = || matches!(node.item, Item::In(_, _, Some(_))) && !self.text(node.item).is_empty();
        let places = |first: &StepId| {
            let down =
                |end: Rc<Node>| upward(&end).map(|node| node.place).collect::<Vec<_>>().into_iter().rev().collect();
            self.path(twig, *first, node).into_iter().map(down).collect::<BTreeSet<Vec<usize>>>()
        };
        match expr {
            Expr::And(parts) => parts.iter().all(|part| self.holds(twig, part, node)),
            Expr::Or(parts) => parts.iter().any(|part| self.holds(twig, part, node)),
            Expr::Not(part) => !self.holds(twig, part, node),
            Expr::Path(first) => !self.path(twig, *first, node).is_empty(),
            Expr::Before(first, second) => places(first).first().zip(places(second).last()).is_some_and(|(a, b)| a < b),
            Expr::Condition(condition) => {
                (!condition.own_text || has_text()) && Matcher::new(condition).holds(&self.text(node.item))
            }
            Expr::HasText => has_text(),
            Expr::Nth(_) | Expr::Last => panic!("a position stands alone"),
        }
    }
}
