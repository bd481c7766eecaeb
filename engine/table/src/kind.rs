//! The fields of one kind of record: a tree that grows as they are met.

use std::collections::BTreeSet;

use hashbrown::HashMap;

/// The field that is the record itself, and has its own text.
pub(crate) const OWN: usize = 0;
/// The label of the field that takes the attributes within a cell's running text.
pub(crate) const INNER_ATTRIBUTES: &str = "@*";

pub(crate) struct Kind {
    pub(crate) label: String,
    pub(crate) fields: Vec<Field>,
    numbers: HashMap<(usize, String), usize>,
    pub(crate) rows: u64,
    /// The kinds whose row numbers its rows carry: those that they lie in, and its own if they hold any.
    pub(crate) ties: BTreeSet<usize>,
    /// Whether some lie in another of the same kind.
    pub(crate) nests: bool,
}

#[derive(Default)]
pub(crate) struct Field {
    label: String,
    parent: usize,
    children: Vec<usize>,
    pub(crate) repeats: bool,
    /// Whether it needs a column.
    pub(crate) is_used: bool,
}

impl Kind {
    pub(crate) fn new(label: String) -> Self {
        let (fields, numbers) = (vec![Field::default()], HashMap::new());
        Self { label, fields, numbers, rows: 0, ties: BTreeSet::new(), nests: false }
    }

    /// The number of a field. A new one is put after the sibling that it was met after, as optional fields should be.
    pub(crate) fn field(&mut self, parent: usize, label: &str, after: Option<usize>) -> usize {
        *self.numbers.entry((parent, label.to_owned())).or_insert_with(|| {
            let (number, siblings) = (self.fields.len(), &mut self.fields[parent].children);
            let before = siblings.iter().rposition(|&sibling| Some(sibling) == after);
            siblings.insert(before.map_or(0, |at| at + 1), number);
            self.fields.push(Field { label: label.to_owned(), parent, ..Field::default() });
            number
        })
    }

    pub(crate) fn last_child(&self, field: usize) -> Option<usize> {
        self.fields[field].children.last().copied()
    }

    /// The fields that need a column: each before its attributes, and those before its children.
    pub(crate) fn used(&self) -> Vec<usize> {
        let (mut used, mut pending) = (Vec::new(), vec![OWN]);
        while let Some(field) = pending.pop() {
            used.extend(self.fields[field].is_used.then_some(field));
            let mut children = self.fields[field].children.clone();
            children.sort_by_key(|&child| match self.fields[child].label.as_str() {
                INNER_ATTRIBUTES => 2,
                label => u8::from(!label.starts_with('@')),
            });
            pending.extend(children.into_iter().rev());
        }
        used
    }

    /// The labels from the record down to a field. Its own attribute passes for an element, unless it has both.
    pub(crate) fn path(&self, mut field: usize) -> Vec<&str> {
        let mut path = Vec::new();
        while field != OWN {
            path.push(self.fields[field].label.as_str());
            field = self.fields[field].parent;
        }
        path.reverse();
        if let [label] = &mut path[..]
            && let Some(bare) = label.strip_prefix('@').filter(|_| *label != INNER_ATTRIBUTES)
            && self.numbers.get(&(OWN, bare.to_owned())).is_none_or(|&twin| !self.fields[twin].is_used)
        {
            *label = bare;
        }
        path
    }
}
