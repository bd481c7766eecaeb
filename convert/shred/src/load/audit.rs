//! Holds each row against the types and constraints of its table, before a database would.
//!
//! A mapping may promise more than the documents keep: they may break their DTD, or come after it was made. The audit
//! finds every such promise in one pass, so that the load can be made again without them.

use std::collections::BTreeMap;

use coxml_sql::store::{Cell, Load};
use hashbrown::{HashMap, HashSet};

use super::Rows;
use crate::Error;
use crate::mapping::own::{self, Own};
use crate::mapping::plan::Plan;
use crate::mapping::{Column, Mapping, Table, Type};

/// A promise that a table of the mapping cannot keep. Each is numbered within its table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fault {
    Type(usize),
    Required(usize),
    Values(usize),
    Need(usize),
    Choice(usize),
}

pub(crate) struct Audit<'a> {
    rules: Vec<Rules<'a>>,
    /// It gets rows until the first fault.
    load: Option<&'a mut Load>,
    /// With the table, and the first document that has it. That is empty until the document ends.
    pub(crate) faults: BTreeMap<(usize, Fault), String>,
    /// The IDs of this document so far, and for each column those that it names and that have yet to come.
    ids: HashSet<String>,
    awaited: HashMap<(usize, usize), HashSet<String>>,
}

/// One table's promises, with columns as positions among its values.
struct Rules<'a> {
    /// Where the values start in a row.
    first: usize,
    document: Option<usize>,
    columns: Vec<(usize, &'a Column)>,
    needs: Vec<[Vec<usize>; 2]>,
    choices: Vec<Vec<Vec<usize>>>,
}

impl<'a> Audit<'a> {
    pub(crate) fn new(mapping: &'a Mapping, plan: &Plan, load: Option<&'a mut Load>) -> Self {
        let rules = mapping.tables.iter().zip(&plan.tables[Own::ALL.len()..]).map(|(table, in_sql)| {
            let at = |name: &str| in_sql.columns.iter().position(|column| column.name == name);
            let numbers = |names: &Vec<String>| -> Vec<usize> {
                names.iter().filter_map(|name| table.columns.iter().position(|column| column.name == *name)).collect()
            };
            let promises = |(_, column): &(usize, &Column)| {
                column.required || !column.values.is_empty() || !matches!(column.kind, Type::Text | Type::Markup)
            };
            Rules {
                first: table.columns.first().and_then(|column| at(&column.name)).unwrap_or_default(),
                document: at(own::DOCUMENT),
                columns: table.columns.iter().enumerate().filter(promises).collect(),
                needs: table.needs.iter().map(|need| [numbers(&need.with), numbers(&need.all)]).collect(),
                choices: table.choices.iter().map(|choice| choice.iter().map(numbers).collect()).collect(),
            }
        });
        Self { rules: rules.collect(), load, faults: BTreeMap::new(), ids: HashSet::new(), awaited: HashMap::new() }
    }

    fn examine(&mut self, table: usize, row: &[Cell<'_>]) -> Result<(), Error> {
        let rules = &self.rules[table];
        let (cells, mut faults) = (&row[rules.first..], Vec::new());
        for &(at, column) in &rules.columns {
            let Cell::Text(text) = cells[at] else {
                faults.extend((column.required && matches!(cells[at], Cell::Null)).then_some(Fault::Required(at)));
                continue;
            };
            if !column.values.is_empty() && column.values.iter().all(|value| value != text) {
                faults.push(Fault::Values(at));
            }
            match (column.kind, rules.document, &mut self.load) {
                _ if !column.kind.kind().holds(text) => faults.push(Fault::Type(at)),
                (Type::Id, ..) if !self.ids.insert(text.to_owned()) => faults.push(Fault::Type(at)),
                (Type::Id, Some(document), Some(load)) => {
                    load.insert(Own::Ids as usize, &[row[document], cells[at]])?
                }
                (Type::IdRef, ..) if !self.ids.contains(text) => {
                    self.awaited.entry((table, at)).or_default().insert(text.to_owned());
                }
                _ => {}
            }
        }
        let is_filled = |&at: &usize| !matches!(cells[at], Cell::Null);
        for (at, [with, all]) in rules.needs.iter().enumerate() {
            faults.extend((with.iter().any(is_filled) && !all.iter().all(is_filled)).then_some(Fault::Need(at)));
        }
        for (at, branches) in rules.choices.iter().enumerate() {
            let mut filled = branches.iter().filter(|branch| branch.iter().any(is_filled));
            faults.extend(filled.nth(1).map(|_| Fault::Choice(at)));
        }
        faults.into_iter().for_each(|fault| self.note(table, fault));
        Ok(())
    }

    fn note(&mut self, table: usize, fault: Fault) {
        self.faults.entry((table, fault)).or_default();
        self.load = None;
    }

    fn end_document(&mut self, name: &str) {
        for ((table, at), named) in std::mem::take(&mut self.awaited) {
            if !named.is_subset(&self.ids) {
                self.note(table, Fault::Type(at));
            }
        }
        self.ids.clear();
        self.faults.values_mut().filter(|document| document.is_empty()).for_each(|document| name.clone_into(document));
    }
}

impl Rows for Audit<'_> {
    fn insert(&mut self, table: usize, cells: &[Cell<'_>]) -> Result<(), Error> {
        match (table.checked_sub(Own::ALL.len()), cells) {
            (Some(table), _) => self.examine(table, cells)?,
            (None, [_, Cell::Text(name), ..]) if table == Own::Documents as usize => self.end_document(name),
            _ => {}
        }
        Ok(self.load.as_mut().map_or(Ok(()), |load| load.insert(table, cells))?)
    }
}

impl Fault {
    /// What a document has, and what the table loses by that.
    pub(crate) fn describe(self, table: &Table) -> (String, &'static str) {
        let named = |at: usize| format!("{}.{}", table.name, table.columns[at].name);
        match self {
            Self::Type(at) => match table.columns[at].kind {
                Type::Id => (format!("an ID twice, or a very long one, in {}", named(at)), "it is no key"),
                Type::IdRef => (format!("a value in {} that no ID column has", named(at)), "it is no foreign key"),
                kind => (format!("a value for {} that is no plain {}", named(at), kind.name()), "the column is text"),
            },
            Self::Required(at) => (format!("no value for {}", named(at)), "it may be NULL"),
            Self::Values(at) => (format!("a value for {} that is not listed", named(at)), "it has no CHECK"),
            Self::Need(at) => {
                (format!("an element without {}.{}", table.name, table.needs[at].all.join(" or ")), "that has no CHECK")
            }
            Self::Choice(at) => {
                let firsts: Vec<&str> =
                    table.choices[at].iter().filter_map(|one| Some(one.first()?.as_str())).collect();
                (format!("a {} with more than one of {}", table.name, firsts.join(", ")), "that has no CHECK")
            }
        }
    }

    /// Takes the promise back. That renumbers the later ones, so faults must be yielded to last first.
    pub(crate) fn yield_to(self, table: &mut Table) {
        match self {
            Self::Type(at) => table.columns[at].kind = Type::Text,
            Self::Required(at) => table.columns[at].required = false,
            Self::Values(at) => table.columns[at].values.clear(),
            Self::Need(at) => drop(table.needs.remove(at)),
            Self::Choice(at) => drop(table.choices.remove(at)),
        }
    }
}
