//! The columns of a sheet, and its rows.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use crate::names::names;
use crate::{Error, Table};

/// What a cell of a row is.
#[derive(Clone, Copy)]
pub(crate) enum Key {
    Kind,
    Source,
    Document,
    /// The number of the row of its own kind that it lies in.
    Parent,
    /// Its own number, or that of the row of another kind that it lies in.
    Number(usize),
    Field(usize),
}

impl Key {
    /// Its number, in a table of so many kinds.
    pub(crate) fn number(self, kinds: usize) -> usize {
        match self {
            Self::Kind => 0,
            Self::Source => 1,
            Self::Document => 2,
            Self::Parent => 3,
            Self::Number(kind) => 4 + kind,
            Self::Field(field) => 4 + kinds + field,
        }
    }
}

/// The rows of some kinds, under one header.
pub struct Sheet {
    /// The label of its first kind.
    pub name: String,
    /// The name of each column.
    pub header: Vec<String>,
    /// Each kind, with the column for the number of each of its keys.
    kinds: Vec<(usize, Vec<Option<usize>>)>,
}

impl Table {
    /// A sheet for each kind that has rows; or all `together` in one, where fields of the same path share a column.
    pub fn sheets(&self, together: bool) -> Vec<Sheet> {
        let kinds: Vec<usize> = (0..self.kinds.len()).filter(|&kind| self.kinds[kind].rows > 0).collect();
        kinds.chunks(if together { usize::MAX } else { 1 }).map(|kinds| self.sheet(kinds)).collect()
    }

    /// Shows each row of a sheet, kind by kind.
    pub fn rows<E: From<Error>>(&self, sheet: &Sheet, mut see: impl FnMut(&[&str]) -> Result<(), E>) -> Result<(), E> {
        for (kind, columns) in &sheet.kinds {
            let label = (Key::Kind.number(self.kinds.len()), self.kinds[*kind].label.as_str());
            self.spool.rows(*kind, |row| {
                let mut cells = vec![""; sheet.header.len()];
                for &(key, text) in row.iter().chain([&label]) {
                    columns.get(key).into_iter().flatten().for_each(|&column| cells[column] = text);
                }
                see(&cells)
            })?;
        }
        Ok(())
    }

    fn sheet(&self, kinds: &[usize]) -> Sheet {
        let paths = self.paths(kinds);
        let (leading, names) = (self.leading(kinds), names(&paths));
        let columns: HashMap<&[&str], usize> = paths.iter().map(|(path, _)| &path[..]).zip(leading.len()..).collect();
        let places = |&number: &usize| {
            let (kind, count) = (&self.kinds[number], self.kinds.len());
            let mut places = vec![None; Key::Field(kind.fields.len()).number(count)];
            leading.iter().enumerate().for_each(|(column, (key, _))| places[key.number(count)] = Some(column));
            for field in kind.used() {
                places[Key::Field(field).number(count)] = columns.get(&kind.path(field)[..]).copied();
            }
            (number, places)
        };
        // No label has a bracket after a space.
        let distinct =
            |(_, name): &(Key, String)| if names.contains(name) { format!("{name} (coxml)") } else { name.clone() };
        let header = leading.iter().map(distinct).chain(names.iter().cloned()).collect();
        Sheet { name: self.kinds[kinds[0]].label.clone(), header, kinds: kinds.iter().map(places).collect() }
    }

    /// The columns that say what a row is and where it lies, if that differs from row to row.
    fn leading(&self, kinds: &[usize]) -> Vec<(Key, String)> {
        let ties: BTreeSet<usize> = kinds.iter().flat_map(|&kind| &self.kinds[kind].ties).copied().collect();
        let column = |is_needed: bool, key, name: &str| is_needed.then(|| (key, name.to_owned()));
        let mut leading = Vec::new();
        leading.extend(column(kinds.len() > 1, Key::Kind, "kind"));
        leading.extend(column(self.has_sources, Key::Source, "source"));
        leading.extend(column(self.has_documents, Key::Document, "document"));
        // A kind has more ties than the one that it lies in, which so comes first.
        let mut ties = Vec::from_iter(ties);
        ties.sort_by_key(|&kind| self.kinds[kind].ties.len());
        leading.extend(ties.into_iter().map(|kind| (Key::Number(kind), format!("{} #", self.kinds[kind].label))));
        leading.extend(column(kinds.iter().any(|&kind| self.kinds[kind].nests), Key::Parent, "parent #"));
        leading
    }

    /// The fields of some kinds, each once: its labels, and whether it repeats.
    fn paths(&self, kinds: &[usize]) -> Vec<(Vec<&str>, bool)> {
        let (mut paths, mut places) = (Vec::<(Vec<&str>, bool)>::new(), HashMap::new());
        for kind in kinds.iter().map(|&kind| &self.kinds[kind]) {
            for field in kind.used() {
                let place = *places.entry(kind.path(field)).or_insert_with_key(|path| {
                    paths.push((path.clone(), false));
                    paths.len() - 1
                });
                paths[place].1 |= kind.fields[field].repeats;
            }
        }
        paths
    }
}
