//! Sorts relaxed twigs into groups by their operations.

use std::collections::BTreeMap;

use coxml_twig::{Op, Twig};

use crate::{Cost, Relaxation, Witness};

/// An inner node of an XTAH: the twigs that use some operations. Each twig lies under its operations in the order of
/// their steps, so it has one place, whichever other twigs are shown.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Group {
    /// A kind of operation at the top, and below that the operation that it adds to the group above.
    pub label: String,
    /// The operations that all its twigs use.
    pub operations: Vec<String>,
    /// The twigs that use those and no other, by their places among the leaves.
    pub twigs: Vec<usize>,
    /// The groups inside it.
    pub groups: Vec<Group>,
    /// Its virtual links: the operations of each group elsewhere whose twigs all use its one operation.
    pub links: Vec<Vec<String>>,
    /// The nearest twig in it or in the groups inside it, and how far from that the furthest lies.
    pub representative: Option<(usize, Cost)>,
}

impl Group {
    /// The top groups of some relaxations of a twig, which are sorted by distance.
    pub fn of(twig: &Twig, leaves: &[Witness]) -> Vec<Self> {
        let mut root = Self::default();
        for (at, leaf) in leaves.iter().enumerate() {
            let operations: Vec<String> = leaf.relaxations.iter().map(|used| spell(twig, used)).collect();
            let Some(first) = leaf.relaxations.first() else { continue };
            let kind = root.inner(first.op.name(), &[]);
            let depths = 0..operations.len();
            depths.fold(kind, |group, last| group.inner(&operations[last], &operations[..=last])).twigs.push(at);

            for (last, used) in leaf.relaxations.iter().enumerate().skip(1) {
                let links =
                    &mut root.inner(used.op.name(), &[]).inner(&operations[last], &operations[last..=last]).links;
                if !links.iter().any(|link| *link == operations[..=last]) {
                    links.push(operations[..=last].to_vec());
                }
            }
        }
        root.represent(leaves);
        root.groups
    }

    /// How many twigs lie in it, or in the groups inside it.
    pub fn size(&self) -> usize {
        self.twigs.len() + self.groups.iter().map(Self::size).sum::<usize>()
    }

    fn inner(&mut self, label: &str, operations: &[String]) -> &mut Self {
        let at = self.groups.iter().position(|group| group.label == label).unwrap_or_else(|| {
            self.groups.push(Self { label: label.to_owned(), operations: operations.to_vec(), ..Self::default() });
            self.groups.len() - 1
        });
        &mut self.groups[at]
    }

    /// Gives the twigs that it covers.
    fn represent(&mut self, leaves: &[Witness]) -> Vec<usize> {
        let mut covered: Vec<usize> = self.groups.iter_mut().flat_map(|group| group.represent(leaves)).collect();
        covered.extend(&self.twigs);
        self.representative = covered.iter().min().map(|&nearest| {
            (nearest, covered.iter().map(|&other| between(&leaves[nearest], &leaves[other])).max().unwrap_or_default())
        });
        self.groups.sort_by_key(|group| group.representative.map_or(usize::MAX, |(nearest, _)| nearest));
        covered
    }
}

/// An operation as an edit names it.
fn spell(twig: &Twig, Relaxation { op, step, label, to, .. }: &Relaxation) -> String {
    let step = twig.steps().into_iter().find(|id| id.number() == *step).map_or(label.clone(), |id| twig.naming(id));
    match to.as_deref().and_then(|to| to.split('[').next()).filter(|_| *op == Op::Rel) {
        Some(label) => format!("rel({step}) as {label}"),
        None => format!("{}({step})", op.name()),
    }
}

/// What one twig pays and the other does not, and the reverse. It is a metric, and a twig's distance is its length.
fn between(a: &Witness, b: &Witness) -> Cost {
    let mut paid = BTreeMap::<_, [Cost; 2]>::new();
    for (side, twig) in [a, b].into_iter().enumerate() {
        twig.relaxations
            .iter()
            .for_each(|used| paid.entry((used.step, used.op, &used.to)).or_default()[side] += used.cost);
    }
    paid.into_values().map(|[a, b]| a.max(b) - a.min(b)).sum()
}
