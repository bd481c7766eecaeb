//! The keys and foreign keys of the tables, as identity constraints of XML Schema.

use std::collections::{BTreeSet, HashSet};

use coxml_sql::snapshot::{ForeignKey, Table};

use super::{Element, Field, Place};
use crate::names::free_name;

pub(crate) struct Constraint {
    pub(crate) name: String,
    pub(crate) rule: Rule,
    /// The table within each of whose rows it holds. Without one, it holds in the whole document.
    pub(crate) scope: Option<usize>,
    /// The path from there to the rows.
    pub(crate) selector: String,
    /// The paths from a row to its values.
    pub(crate) fields: Vec<String>,
}

#[derive(PartialEq, Eq)]
pub(crate) enum Rule {
    Key,
    /// A key whose values may be absent.
    Unique,
    /// A foreign key to the constraint of this name.
    Refers(String),
}

struct Constraints<'a> {
    elements: &'a [Element],
    all: Vec<Constraint>,
    names: HashSet<String>,
}

pub(super) fn constraints(tables: &[Table], elements: &[Element]) -> Vec<Constraint> {
    let mut constraints = Constraints { elements, all: Vec::new(), names: HashSet::new() };
    for (at, table) in tables.iter().enumerate().filter(|(at, _)| !elements[*at].is_merged()) {
        constraints.key(at, &table.key.iter().copied().collect());
    }
    for (at, table) in tables.iter().enumerate() {
        table.foreign_keys.iter().for_each(|key| constraints.foreign_key(at, key));
    }
    constraints.all
}

impl Constraints<'_> {
    /// As in Lee §7.5.1 and §7.5.2, columns that the parent supplies leave a key, which then holds within each parent,
    /// and an IDREF stands in for those that it replaces. Gives its name, unless nothing is left of it.
    fn key(&mut self, table: usize, columns: &BTreeSet<usize>) -> Option<String> {
        let (element, mut left) = (&self.elements[table], columns.clone());
        let mut replaces = |key: &ForeignKey| key.pairs.iter().filter(|(here, _)| left.remove(here)).count() > 0;
        let scope = element.parent.as_ref().filter(|key| replaces(key)).map(|key| key.to);
        let references = element.references.iter().filter(|(_, key)| replaces(key));
        let mut fields: Vec<String> = references.map(|(name, _)| format!("@{name}")).collect();
        fields.extend(left.iter().filter_map(|&column| path(&element.fields[column])));
        if fields.is_empty() {
            return None;
        }
        let selector = if scope.is_some() { element.name.clone() } else { self.selector(table) };
        let is_same = |known: &&Constraint| {
            !matches!(known.rule, Rule::Refers(_))
                && (known.scope, &known.selector, &known.fields) == (scope, &selector, &fields)
        };
        if let Some(known) = self.all.iter().find(is_same) {
            return Some(known.name.clone());
        }
        let rule = if left.iter().all(|&column| element.fields[column].is_required) { Rule::Key } else { Rule::Unique };
        let name = free_name(&format!("{}.key", element.name), &mut self.names);
        self.all.push(Constraint { name: name.clone(), rule, scope, selector, fields });
        Some(name)
    }

    /// XML Schema can say it only if both ends have one value of their own in each column, and of one type.
    fn foreign_key(&mut self, table: usize, key: &ForeignKey) {
        let (from, to, mut pairs) = (&self.elements[table], &self.elements[key.to], key.pairs.clone());
        pairs.sort_unstable_by_key(|&(_, there)| there);
        let field = |&(here, there): &(usize, usize)| {
            let (here, there) = (&from.fields[here], &to.fields[there]);
            path(there).and(path(here)).filter(|_| here.datatype == there.datatype)
        };
        let targets: BTreeSet<usize> = pairs.iter().map(|&(_, there)| there).collect();
        if let Some(fields) = pairs.iter().map(field).collect::<Option<Vec<String>>>()
            && targets.len() == pairs.len()
            && let Some(target) = self.key(key.to, &targets)
        {
            let name = free_name(&format!("{}.{}", from.name, from.fields[pairs[0].0].name), &mut self.names);
            self.all.push(Constraint {
                name,
                rule: Rule::Refers(target),
                scope: None,
                selector: self.selector(table),
                fields,
            });
        }
    }

    /// The path from the root to a table's rows.
    fn selector(&self, table: usize) -> String {
        let up = |element: &&Element| element.parent.as_ref().map(|key| &self.elements[key.to]);
        let mut names: Vec<&str> =
            std::iter::successors(Some(&self.elements[table]), up).map(|one| one.name.as_str()).collect();
        names.reverse();
        names.join("/")
    }
}

/// The path to a field's one value.
fn path(field: &Field) -> Option<String> {
    match field.place {
        Place::Attribute => Some(format!("@{}", field.name)),
        Place::Child => Some(field.name.clone()),
        Place::Repeated | Place::Elsewhere => None,
    }
}
