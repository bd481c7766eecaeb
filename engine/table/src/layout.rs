//! What a source's summary says about its table: which paths are records, and which fill one cell with all they hold.

use std::cmp::Reverse;
use std::sync::Arc;

use coxml_relax::{PathId, RecordKind, Summary};
use hashbrown::HashMap;

use crate::named::Naming;

/// An element is running text if one in so many has text of its own between its children.
const MIXED: u64 = 10;
/// The usual names of a paragraph. What holds one is running text too.
pub(crate) const PARAGRAPHS: [&str; 4] = ["p", "para", "paragraph", "simpara"];
/// A repeated element with more columns than this, as a citation has, is better read whole.
const WIDEST_LIST: usize = 12;
/// No column lies further below its record.
const DEEPEST: usize = 16;
/// While a record has more columns than this, its parts are each made one cell, the rarest first.
const WIDEST_RECORD: usize = 120;
const RARITIES: [f64; 6] = [0.0, 0.02, 0.05, 0.1, 0.25, 0.5];
/// A part with so few columns is not worth it.
const NARROW: usize = 2;

/// What becomes of the nodes of a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// They lie in no record, or in one of a kind that is not written.
    Outside,
    /// Each is a row of the kind with this number.
    Record(usize),
    /// They belong to the nearest record above.
    Part,
}

/// The plan for one source.
pub struct Layout {
    pub(crate) summary: Arc<Summary>,
    roles: Vec<Role>,
    is_whole: Vec<bool>,
    /// Whether it is a record of a kind that is not written, or lies in one.
    is_declined: Vec<bool>,
}

/// The values of a source that lie in no record.
pub struct LeftOut {
    /// How many there are.
    pub values: u64,
    /// The paths that have them, the fullest first.
    pub paths: Vec<String>,
    /// The name of an element that holds the first of those.
    pub holder: String,
}

impl Layout {
    /// If the user `has_named` the kinds, every element with such a name is a record.
    pub(crate) fn new(summary: Arc<Summary>, found: &[RecordKind], labels: &[String], has_named: bool) -> Self {
        let numbers: HashMap<&str, usize> = labels.iter().map(String::as_str).zip(0..).collect();
        let (mut roles, mut is_declined) = (vec![Role::Outside; summary.size()], vec![false; summary.size()]);
        let kind_of = |path: PathId| found.iter().find(|kind| kind.label == summary.label(path));
        for path in summary.all() {
            let (parent, kind) = (summary.parent(path).index(), kind_of(path));
            let is_found = kind.is_some_and(|kind| kind.paths.binary_search(&path).is_ok());
            // A column of a database is no record, and nor is a field that only has the name of one.
            let may_be_named = has_named && kind.is_none() && summary.schema().is_none();
            is_declined[path.index()] = is_found || is_declined[parent];
            roles[path.index()] = match numbers.get(summary.label(path)) {
                Some(&number) if is_found || may_be_named => Role::Record(number),
                _ if is_found || roles[parent] == Role::Outside => Role::Outside,
                _ => Role::Part,
            };
        }
        let mut layout = Self { is_whole: vec![false; summary.size()], summary, roles, is_declined };
        layout.find_wholes();
        layout
    }

    fn find_wholes(&mut self) {
        let summary = Arc::clone(&self.summary);
        let mut records = vec![PathId::TOP; summary.size()];
        for path in summary.all() {
            let is_part = self.role(path) == Role::Part;
            records[path.index()] = if is_part { records[summary.parent(path).index()] } else { path };
        }
        let mut is_settled = vec![false; summary.size()];
        for rarity in RARITIES {
            let mut widths = vec![0; summary.size()];
            for path in summary.all().rev().filter(|path| !is_settled[records[path.index()].index()]) {
                let (stats, record) = (summary.stats(path), records[path.index()]);
                let is_rare = (stats.holders as f64) < rarity * summary.stats(record).nodes as f64;
                let width = widths[path.index()] + usize::from(stats.texts > 0 || summary.is_attribute(path));
                let is_crowded = is_rare && width > NARROW || self.repeats(path) && width > WIDEST_LIST;
                let is_deep = summary.depth(path) - summary.depth(record) >= DEEPEST;
                let parts = || summary.children(path).filter(|&child| self.role(child) == Role::Part);
                let elements = || parts().filter(|&child| !summary.is_attribute(child));
                let is_whole = elements().next().is_some()
                    && match self.role(path) {
                        Role::Part => {
                            let has_paragraphs = elements().any(|child| PARAGRAPHS.contains(&summary.label(child)));
                            is_crowded || is_deep || has_paragraphs || stats.texts * MIXED >= stats.nodes.max(1)
                        }
                        _ => stats.texts * 2 > stats.nodes,
                    };
                widths[path.index()] = if is_whole { parts().count() - elements().count() + NARROW } else { width };
                if path != record {
                    widths[summary.parent(path).index()] += widths[path.index()];
                }
                self.is_whole[path.index()] = is_whole;
            }
            is_settled.iter_mut().zip(widths).for_each(|(is_settled, width)| *is_settled |= width <= WIDEST_RECORD);
        }
    }

    pub(crate) fn role(&self, path: PathId) -> Role {
        self.roles[path.index()]
    }

    /// Whether all the text below it goes into one cell.
    pub(crate) fn is_whole(&self, path: PathId) -> bool {
        self.is_whole[path.index()]
    }

    pub(crate) fn repeats(&self, path: PathId) -> bool {
        self.summary.stats(path).nodes > self.summary.stats(path).holders
    }

    pub(crate) fn has_elements(&self, path: PathId) -> bool {
        self.summary.children(path).any(|child| !self.summary.is_attribute(child))
    }

    /// If it gets a column for each name that an attribute gives it.
    pub(crate) fn naming(&self, path: PathId) -> Option<Naming<'_>> {
        let (name, value) = self.summary.named_values(path).filter(|_| self.role(path) == Role::Part)?;
        Some(Naming { name: self.summary.label(name), value: value.map(|value| self.summary.label(value)) })
    }

    /// Whether a name that such an attribute gives cannot be taken for another field.
    pub(crate) fn is_free(&self, path: PathId, name: &str) -> bool {
        let twin = self.summary.child(self.summary.parent(path), name.rsplit(':').next().unwrap_or(name));
        !name.is_empty() && !name.contains(['@', '/', '[', '(']) && twin.is_none_or(|twin| self.naming(twin).is_some())
    }

    /// Whether all that it says is that it is there, as `<retracted/>` does.
    pub(crate) fn is_flag(&self, path: PathId) -> bool {
        let (summary, stats) = (&self.summary, self.summary.stats(path));
        let is_bare = stats.texts == 0 && summary.children(path).len() == 0 && !summary.is_attribute(path);
        is_bare && summary.schema().is_none() && stats.holders < summary.stats(summary.parent(path)).nodes
    }

    /// The labels of each path that the source must give: those of the records that lie in no other.
    pub fn paths(&self) -> Vec<Vec<String>> {
        let (summary, mut outermost) = (&self.summary, Vec::<PathId>::new());
        for path in summary.all().filter(|&path| matches!(self.role(path), Role::Record(_))) {
            if outermost.last().is_none_or(|&outer| !summary.contains(outer, path)) {
                outermost.push(path);
            }
        }
        outermost.into_iter().map(|path| self.labels(path)).collect()
    }

    fn labels(&self, path: PathId) -> Vec<String> {
        self.summary.between(PathId::TOP, path).into_iter().map(|step| self.summary.label(step).to_owned()).collect()
    }

    /// What no row will hold, apart from the kinds that the user did not ask for.
    pub fn left_out(&self) -> Option<LeftOut> {
        let summary = &self.summary;
        let values =
            |path| if summary.is_attribute(path) { summary.stats(path).nodes } else { summary.stats(path).texts };
        let is_lost = |&path: &PathId| self.role(path) == Role::Outside && !self.is_declined[path.index()];
        let mut paths: Vec<PathId> = summary.all().filter(is_lost).filter(|&path| values(path) > 0).collect();
        paths.sort_by_key(|&path| (Reverse(values(path)), summary.depth(path)));
        let holder = summary.label(summary.root(*paths.first()?)).to_owned();
        let spelt = paths.iter().map(|&path| format!("/{}", self.labels(path).join("/"))).collect();
        Some(LeftOut { values: paths.into_iter().map(values).sum(), paths: spelt, holder })
    }
}
