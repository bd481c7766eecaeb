//! What becomes of the nodes of each path. Unlike in a summary, names with different prefixes are different paths.

use coxml_relax::PathId;
use hashbrown::HashMap;

use crate::kind::{INNER_ATTRIBUTES, Kind, OWN};
use crate::layout::{Layout, PARAGRAPHS, Role};

/// The place of the documents.
pub(crate) const TOP: usize = 0;
/// Besides a paragraph, these part the words around them even in running text.
const BREAKS: [&str; 5] = ["br", "break", "div", "lb", "li"];

#[derive(Clone, Copy)]
pub(crate) enum Use {
    Nothing,
    /// A record, or an element or attribute with a column of its own.
    Field(Target),
    /// An element within a field that is read whole.
    Markup {
        whole: Target,
        is_break: bool,
    },
    /// An attribute of such an element.
    Note(Target),
}

#[derive(Clone, Copy)]
pub(crate) struct Target {
    pub(crate) kind: usize,
    pub(crate) field: usize,
    /// The nearest field at or above it that repeats. The values of one repeat share a position in their cells.
    pub(crate) group: Option<usize>,
    pub(crate) is_whole: bool,
    /// Whether it has a column even if it never has text.
    pub(crate) is_leaf: bool,
}

pub(crate) struct Place {
    pub(crate) usage: Use,
    /// What stands for a flag, or before the value of a note.
    pub(crate) caption: String,
    /// Nothing if the summary lacks it, which may be older than a database's rows.
    path: Option<PathId>,
    label: String,
    /// The prefix of its record, which a field's name need not repeat.
    prefix: String,
    children: HashMap<String, usize>,
}

pub(crate) struct Places<'a> {
    layout: &'a Layout,
    pub(crate) all: Vec<Place>,
}

impl<'a> Places<'a> {
    pub(crate) fn new(layout: &'a Layout) -> Self {
        let (caption, label, prefix, children) = Default::default();
        Self {
            layout,
            all: vec![Place { usage: Use::Nothing, caption, path: Some(PathId::TOP), label, prefix, children }],
        }
    }

    /// The place of a node, which comes after that field of its parent.
    pub(crate) fn child(&mut self, parent: usize, name: &str, after: Option<usize>, kinds: &mut [Kind]) -> usize {
        if let Some(&known) = self.all[parent].children.get(name) {
            return known;
        }
        let (place, number) = (self.make(&self.all[parent], name, after, kinds), self.all.len());
        self.all.push(place);
        self.all[parent].children.insert(name.to_owned(), number);
        number
    }

    fn make(&self, parent: &Place, name: &str, after: Option<usize>, kinds: &mut [Kind]) -> Place {
        let (layout, summary) = (self.layout, &self.layout.summary);
        let (sign, bare) = name.split_at(usize::from(name.starts_with('@')));
        let (prefix, local) = bare.split_once(':').unwrap_or(("", bare));
        let local = format!("{sign}{local}");
        let path = parent.path.and_then(|path| summary.child(path, &local).or_else(|| summary.child(path, name)));
        let label = if prefix == parent.prefix { local } else { name.to_owned() };
        let has = |fact: fn(&Layout, PathId) -> bool| path.is_some_and(|path| fact(layout, path));
        let (is_whole, is_leaf) = (has(Layout::is_whole), has(|layout, path| layout.summary.children(path).len() == 0));

        let (mut record_prefix, mut caption) = (parent.prefix.clone(), String::new());
        let usage = match (path.map_or(Role::Part, |path| layout.role(path)), parent.usage) {
            (Role::Record(kind), _) => {
                record_prefix = prefix.to_owned();
                Use::Field(Target { kind, field: OWN, group: None, is_whole, is_leaf })
            }
            (Role::Outside, _) | (_, Use::Nothing | Use::Note(_)) => Use::Nothing,
            (_, Use::Markup { whole, .. }) if !sign.is_empty() => {
                caption = format!("{}/{label}=", parent.label);
                let field = kinds[whole.kind].field(whole.field, INNER_ATTRIBUTES, None);
                Use::Note(Target { field, group: None, ..whole })
            }
            (_, Use::Markup { whole, .. } | Use::Field(whole @ Target { is_whole: true, .. })) if sign.is_empty() => {
                Use::Markup { whole, is_break: PARAGRAPHS.iter().chain(&BREAKS).any(|&known| known == label) }
            }
            (_, Use::Field(above) | Use::Markup { whole: above, .. }) => {
                let (kind, repeats) = (above.kind, has(Layout::repeats));
                let field = kinds[kind].field(above.field, &label, after);
                kinds[kind].fields[field].repeats |= repeats;
                caption.extend(has(Layout::is_flag).then(|| format!("<{label}/>")));
                Use::Field(Target {
                    kind,
                    field,
                    group: if repeats { Some(field) } else { above.group },
                    is_whole,
                    is_leaf,
                })
            }
        };
        Place { usage, caption, path, label, prefix: record_prefix, children: HashMap::new() }
    }

    /// Gives a column to each of a database's, also if it is always NULL.
    pub(crate) fn add_absent_columns(&self, kinds: &mut [Kind]) {
        let summary = &self.layout.summary;
        for table in summary.all().filter(|_| summary.schema().is_some()) {
            let Role::Record(kind) = self.layout.role(table) else { continue };
            let kind = &mut kinds[kind];
            for column in summary.children(table) {
                let field = kind.field(OWN, summary.label(column), kind.last_child(OWN));
                kind.fields[field].is_used = true;
            }
        }
    }
}
