//! The prices of Chu and Liu, "CoXML", §8.2: one minus the cosine of two sets of nodes' tf-idf vectors.

use std::collections::BTreeMap;

use coxml_twig::Name;

use crate::{Cost, Description, PathId};

/// Every operation costs something, however alike the texts are.
const LEAST: f64 = 0.01;

/// Ordered, so that sums are taken in one order.
type Vector = BTreeMap<u32, f64>;

pub(super) struct Cosines<'a> {
    description: &'a Description,
    /// By label id.
    labels: Vec<Vector>,
}

impl<'a> Cosines<'a> {
    pub(super) fn new(description: &'a Description) -> Self {
        let summary = &description.summary;
        let mut paths = vec![Vec::new(); summary.labels().len()];
        summary.all().for_each(|path| paths[summary.label_id(path)].push(path));
        let mut cosines = Self { description, labels: Vec::new() };
        cosines.labels = paths.into_iter().map(|paths| cosines.vector(paths)).collect();
        cosines
    }

    /// Equation 9, for each label.
    pub(super) fn relabelling(&self, name: &Name) -> Vec<Cost> {
        let written = self.vector(self.named(name));
        self.labels.iter().map(|label| distance(&written, label)).collect()
    }

    /// Equations 11 and 10: the prices of `gen` and `del`. A first step's parent is the document.
    pub(super) fn edge(&self, parent: Option<&Name>, name: &Name) -> (Cost, Cost) {
        let summary = &self.description.summary;
        let is_parent = |path: PathId| parent.map_or(path == PathId::TOP, |parent| parent.fits(summary.label(path)));
        let child = self.vector(self.named(name).filter(|&path| is_parent(summary.parent(path))));
        let descendant = self.vector(self.named(name).filter(|&path| summary.upward(path).skip(1).any(is_parent)));
        let parents = self.vector(summary.all().chain([PathId::TOP]).filter(|&path| is_parent(path)));
        (distance(&child, &descendant), distance(&child, &parents))
    }

    /// The price of `promote`, in the manner of `gen`: the nodes in their parent, against all below the grandparent.
    pub(super) fn promotion(&self, grandparent: &Name, parent: &Name, name: &Name) -> Cost {
        let summary = &self.description.summary;
        let inside = |above: &Name| {
            let is_inside = |&path: &PathId| summary.upward(path).skip(1).any(|path| above.fits(summary.label(path)));
            self.vector(self.named(name).filter(is_inside))
        };
        distance(&inside(parent), &inside(grandparent))
    }

    fn named(&self, name: &Name) -> impl Iterator<Item = PathId> {
        let summary = &self.description.summary;
        summary.all().filter(move |&path| name.fits(summary.label(path)))
    }

    /// Of all the text in the nodes of these paths.
    fn vector(&self, paths: impl IntoIterator<Item = PathId>) -> Vector {
        let Description { summary, vectors, .. } = self.description;
        let mut counts = hashbrown::HashMap::<u32, u64>::new();
        for top in paths {
            let inside = summary.below(top).filter(|&path| !summary.is_attribute(path));
            for (&bucket, &count) in inside.chain([top]).filter_map(|path| vectors.counts.get(path.index())).flatten() {
                *counts.entry(bucket).or_default() += count;
            }
        }
        let idf = |bucket| (1.0 + vectors.texts as f64 / vectors.holders.get(&bucket).map_or(1.0, |&n| n as f64)).ln();
        counts.into_iter().map(|(bucket, count)| (bucket, count as f64 * idf(bucket))).collect()
    }
}

fn distance(a: &Vector, b: &Vector) -> Cost {
    let norm = |vector: &Vector| vector.values().map(|weight| weight * weight).sum::<f64>().sqrt();
    let product: f64 = b.iter().filter_map(|(bucket, weight)| Some(weight * a.get(bucket)?)).sum();
    let cosine = if product > 0.0 { product / (norm(a) * norm(b)) } else { 0.0 };
    Cost::new((1.0 - cosine).max(LEAST))
}
