//! What becomes of the nodes of each path. Unlike in a summary, names with different prefixes are different paths.

use std::borrow::Cow;

use coxml_relax::PathId;
use hashbrown::HashMap;

use crate::kind::{INNER_ATTRIBUTES, Kind, OWN};
use crate::layout::{Layout, PARAGRAPHS, Role};
use crate::named::Naming;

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

pub(crate) struct Place<'a> {
    pub(crate) usage: Use,
    /// If its nodes are named by an attribute. Each name then has a place of its own.
    pub(crate) naming: Option<Naming<'a>>,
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
    pub(crate) all: Vec<Place<'a>>,
}

impl<'a> Places<'a> {
    pub(crate) fn new(layout: &'a Layout) -> Self {
        let (caption, label, prefix, children) = Default::default();
        Self {
            layout,
            all: vec![Place {
                usage: Use::Nothing,
                naming: None,
                caption,
                path: Some(PathId::TOP),
                label,
                prefix,
                children,
            }],
        }
    }

    /// The place of a node, which comes after that field of its parent.
    pub(crate) fn child(
        &mut self,
        parent: usize,
        name: &str,
        given: Option<&str>,
        after: Option<usize>,
        kinds: &mut [Kind],
    ) -> usize {
        let key = given.map_or(Cow::Borrowed(name), |given| format!("{name} {given}").into());
        if let Some(&known) = self.all[parent].children.get(&*key) {
            return known;
        }
        let (place, number) = (self.make(&self.all[parent], name, given, after, kinds), self.all.len());
        self.all.push(place);
        self.all[parent].children.insert(key.into_owned(), number);
        number
    }

    fn make(
        &self,
        parent: &Place<'_>,
        name: &str,
        given: Option<&str>,
        after: Option<usize>,
        kinds: &mut [Kind],
    ) -> Place<'a> {
        let (layout, summary) = (self.layout, &self.layout.summary);
        let (sign, bare) = name.split_at(usize::from(name.starts_with('@')));
        let (prefix, local) = bare.split_once(':').unwrap_or(("", bare));
        let local = format!("{sign}{local}");
        let path = parent.path.and_then(|path| summary.child(path, &local).or_else(|| summary.child(path, name)));
        let label = match given.zip(path) {
            Some((given, path)) if layout.is_free(path, given) => given.to_owned(),
            Some((given, _)) => format!("{name}[{given}]"),
            None if prefix == parent.prefix => local,
            None => name.to_owned(),
        };
        let has = |fact: fn(&Layout, PathId) -> bool| path.is_some_and(|path| fact(layout, path));
        let (is_whole, is_leaf) = (has(Layout::is_whole), has(|layout, path| layout.summary.children(path).len() == 0));

        let (mut record_prefix, mut caption) = (parent.prefix.clone(), String::new());
        let naming =
            path.filter(|_| given.is_none() && matches!(parent.usage, Use::Field(Target { is_whole: false, .. })));
        let naming = naming.and_then(|path| layout.naming(path));
        let usage = match (path.map_or(Role::Part, |path| layout.role(path)), parent.usage) {
            (Role::Record(kind), _) => {
                record_prefix = prefix.to_owned();
                Use::Field(Target { kind, field: OWN, group: None, is_whole, is_leaf })
            }
            _ if naming.is_some() => Use::Nothing,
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
                // A given name says what its column is, and the label of what lies in it does not.
                let is_in_named = parent.path.is_some_and(|path| layout.naming(path).is_some());
                kinds[kind].fields[field].repeats |= given.is_some() || repeats && !is_in_named;
                let repeats = repeats && (given.is_none() || above.group.is_none());
                let is_leaf = is_leaf || given.is_some() && !has(Layout::has_elements);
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
        Place { usage, naming, caption, path, label, prefix: record_prefix, children: HashMap::new() }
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
