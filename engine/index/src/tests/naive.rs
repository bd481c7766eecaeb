//! The meaning of a query, as plainly as it can be put: walk a tree, and try every relaxed twig.

use std::collections::{BTreeMap, BTreeSet};

use coxml_relax::Matcher;
use coxml_twig::{Axis, Expr, StepId, Twig};

use super::generate::Element;
use super::variants::{Allows, relaxed};

#[derive(Default)]
struct Node {
    label: String,
    place: String,
    parent: Option<usize>,
    /// Attributes first.
    children: Vec<usize>,
    own_text: String,
    /// The text of each leaf below it.
    leaves: Vec<&'static str>,
}

/// Nodes in document order. One without a label is a document.
pub(super) struct Forest(Vec<Node>);

impl Forest {
    pub(super) fn new(documents: &[Element]) -> Self {
        let mut forest = Self(Vec::new());
        for (number, root) in documents.iter().enumerate() {
            forest.0.push(Node { place: format!("{number}.xml"), ..Node::default() });
            forest.add(root, forest.0.len() - 1);
        }
        forest
    }

    fn add(&mut self, element: &Element, parent: usize) {
        let position =
            1 + self.0[parent].children.iter().filter(|&&sibling| self.0[sibling].label == element.label).count();
        let node = self.push(parent, element.label, &format!("{}[{position}]", element.label));
        if let Some(value) = element.attribute {
            let attribute = self.push(node, "@x", "@x");
            self.0[attribute].leaves.push(value);
        }
        self.0[node].own_text = element.text.to_owned();
        self.0[node].leaves.push(element.text);
        element.children.iter().for_each(|child| self.add(child, node));
        let leaves = self.0[node].leaves.clone();
        self.0[parent].leaves.extend(leaves);
    }

    fn push(&mut self, parent: usize, label: &str, step: &str) -> usize {
        let (node, place) = (self.0.len(), format!("{}/{step}", self.0[parent].place));
        self.0.push(Node { label: label.to_owned(), place, parent: Some(parent), ..Node::default() });
        self.0[parent].children.push(node);
        node
    }

    /// The places of a twig's answers, in document order.
    pub(super) fn answers(&self, twig: &Twig) -> Vec<String> {
        let documents = (0..self.0.len()).filter(|&node| self.0[node].parent.is_none());
        let found: BTreeSet<usize> = documents
            .flat_map(|node| twig.firsts().iter().flat_map(move |&first| self.path(twig, first, node)))
            .collect();
        found.into_iter().filter(|&node| self.0[node].parent.is_some()).map(|node| self.0[node].place.clone()).collect()
    }

    fn path(&self, twig: &Twig, step: StepId, from: usize) -> Vec<usize> {
        let above = || std::iter::successors(self.0[from].parent, |&node| self.0[node].parent);
        let families: Vec<Vec<usize>> = match twig[step].axis {
            Axis::Child => vec![self.0[from].children.clone()],
            Axis::Descendant => self.subtree(from).into_iter().map(|node| self.0[node].children.clone()).collect(),
            Axis::Parent => vec![above().take(1).collect()],
            Axis::Ancestor => vec![above().collect()],
            Axis::Id(_) => panic!("the model has no keys"),
        };
        let mut found = Vec::new();
        for mut family in families {
            family.retain(|&node| twig[step].name.fits(&self.0[node].label) || twig.label(step) == "..");
            for predicate in &twig[step].predicates {
                family = match predicate {
                    Expr::Nth(position) => family.get(*position as usize - 1).copied().into_iter().collect(),
                    Expr::Last => family.last().copied().into_iter().collect(),
                    _ => family.into_iter().filter(|&node| self.holds(twig, predicate, node)).collect(),
                };
            }
            found.extend(family);
        }
        twig[step]
            .next
            .map_or(found.clone(), |next| found.iter().flat_map(|&node| self.path(twig, next, node)).collect())
    }

    fn subtree(&self, node: usize) -> Vec<usize> {
        self.0[node].children.iter().flat_map(|&child| self.subtree(child)).chain([node]).collect()
    }

    fn holds(&self, twig: &Twig, expr: &Expr, node: usize) -> bool {
        let Node { own_text, leaves, .. } = &self.0[node];
        match expr {
            Expr::And(parts) => parts.iter().all(|part| self.holds(twig, part, node)),
            Expr::Or(parts) => parts.iter().any(|part| self.holds(twig, part, node)),
            Expr::Not(part) => !self.holds(twig, part, node),
            Expr::Path(first) => !self.path(twig, *first, node).is_empty(),
            Expr::Before(first, second) => {
                self.path(twig, *first, node).iter().any(|a| self.path(twig, *second, node).iter().any(|b| a < b))
            }
            Expr::Condition(condition) if condition.own_text => {
                !own_text.is_empty() && Matcher::new(condition).holds(own_text)
            }
            Expr::Condition(condition) => {
                Matcher::new(condition).holds(&leaves.join(if condition.terms().is_some() { " " } else { "" }))
            }
            Expr::HasText => !own_text.is_empty(),
            Expr::Nth(_) | Expr::Last => panic!("a position stands alone"),
        }
    }

    /// Each answer's least distance under `uniform` costs, where `a` may be relabelled to `b`.
    pub(super) fn distances(&self, twig: &Twig, allows: Allows<'_>) -> BTreeMap<String, u32> {
        let mut distances = BTreeMap::new();
        for (twig, cost) in relaxed(twig, allows) {
            for place in self.answers(&twig) {
                distances.entry(place).and_modify(|known: &mut u32| *known = cost.min(*known)).or_insert(cost);
            }
        }
        distances
    }
}
