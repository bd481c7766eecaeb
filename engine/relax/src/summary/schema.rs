//! A database as a tree: its keys, and what they make of its summary.
//!
//! A database describes itself by a *flat* summary, `/source/Table/Column`, and a [`Schema`]. Each foreign key is a
//! child step both ways, so the whole tree has no end; a query is planned on as much of it as it can use.

use std::sync::{Arc, OnceLock};

use super::{Joins, PathId, Stats, Summary};

/// A foreign key, by the paths of a flat summary.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ForeignKey {
    /// The table that refers.
    pub from: PathId,
    /// Its columns that do.
    pub columns: Vec<PathId>,
    /// The table that is referred to.
    pub to: PathId,
    /// Whether no two rows refer to the same one.
    pub is_unique: bool,
}

/// The keys of a database, by the paths of its flat summary.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Schema {
    /// The columns of primary and foreign keys, sorted.
    pub identifiers: Vec<PathId>,
    /// The foreign keys.
    pub foreign_keys: Vec<ForeignKey>,
}

/// What a path of an unrolled summary is in the flat one. It is both if a column has the name of a joined table.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Origin {
    /// The number of the table whose rows it leads to.
    pub(super) table: Option<usize>,
    pub(super) column: Option<PathId>,
}

/// What an unrolled summary knows besides its paths.
#[derive(Debug)]
pub(super) struct Unrolled {
    pub(super) flat: Arc<Summary>,
    /// The flat path of each table.
    pub(super) tables: Vec<PathId>,
    pub(super) joins: Joins,
    pub(super) origins: Vec<Origin>,
    /// For each path below the root, those that `//` reaches from it, sorted.
    pub(super) descendants: Vec<OnceLock<Vec<PathId>>>,
}

impl Unrolled {
    /// A column has the same statistics wherever it is reached.
    pub(super) fn column_stats(&self, path: PathId) -> Option<&Stats> {
        let Origin { table, column } = self.origins[path.index()];
        column.filter(|_| table.is_none()).map(|column| self.flat.stats(column))
    }

    pub(super) fn is_row(&self, path: PathId) -> bool {
        self.origins[path.index()].table.is_some()
    }

    pub(super) fn is_identifier(&self, path: PathId) -> bool {
        self.origins[path.index()].column.is_some_and(|column| self.flat.is_identifier(column))
    }

    fn descendants(&self, summary: &Summary, above: PathId) -> &[PathId] {
        self.descendants[above.index()].get_or_init(|| {
            let Some(table) = self.origins[above.index()].table else {
                let linked = |row: PathId| [row].into_iter().chain(self.descendants(summary, row).iter().copied());
                return summary.children(above).flat_map(linked).collect();
            };
            let came_from = summary.upward(above).skip(1).find_map(|path| self.origins[path.index()].table);
            let end = |route: Vec<usize>| {
                route.iter().try_fold(above, |at, &next| summary.child(at, self.flat.label(self.tables[next])))
            };
            let rows: Vec<PathId> = self.joins.routes(table, came_from).into_iter().filter_map(end).collect();
            let children = rows.iter().chain([&above]).flat_map(|&row| summary.children(row));
            let mut all: Vec<PathId> = children.filter(|child| self.origins[child.index()].column.is_some()).collect();
            all.extend(rows);
            all.sort_unstable();
            all
        })
    }
}

impl Summary {
    /// Makes it the flat summary of a database.
    pub fn with_schema(self, schema: Schema) -> Self {
        Self { schema: Some(schema), ..self }
    }

    /// The keys, if it is the flat summary of a database.
    pub fn schema(&self) -> Option<&Schema> {
        self.schema.as_ref()
    }

    /// The paths that the source itself describes, and that this one stands for.
    pub fn origins(&self, path: PathId) -> impl Iterator<Item = PathId> {
        let origins = match &self.unrolled {
            Some(unrolled) if self.depth(path) > 1 => {
                let Origin { table, column } = unrolled.origins[path.index()];
                [table.map(|table| unrolled.tables[table]), column]
            }
            _ => [Some(path), None],
        };
        origins.into_iter().flatten()
    }

    /// Whether it is a database's, unrolled for a query.
    pub(crate) fn is_unrolled(&self) -> bool {
        self.unrolled.is_some()
    }

    /// How many nodes of a path there are for each of another's, up to 1. Only in a database can several share one.
    pub(crate) fn unshared(&self, above: PathId, path: PathId) -> f64 {
        let Some(unrolled) = &self.unrolled else { return 1.0 };
        let rows = |path: PathId| self.upward(path).find(|&row| unrolled.is_row(row)).map(|row| self.stats(row).nodes);
        rows(path).zip(rows(above)).map_or(1.0, |(these, those)| (these.max(1) as f64 / those.max(1) as f64).min(1.0))
    }

    /// Whether a path, at or below another, is reached from that by `.`, `/` or `//`. In a document every one is.
    pub(crate) fn descends(&self, above: PathId, path: PathId) -> bool {
        let Some(unrolled) = self.unrolled.as_ref().filter(|_| path != above && self.parent(path) != above) else {
            return true;
        };
        if self.depth(above) > 1 {
            return unrolled.descendants(self, above).binary_search(&path).is_ok();
        }
        // From the root, each row is found once: with no join.
        self.depth(path) <= 2 || self.depth(path) == 3 && unrolled.origins[path.index()].column.is_some()
    }
}
