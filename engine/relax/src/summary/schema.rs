//! A database as a tree: its keys, and what they make of its summary.
//!
//! A database describes itself by a *flat* summary, `/source/Table/Column`, and a [`Schema`]. Each foreign key is a
//! child step both ways, so the whole tree has no end; a query is planned on as much of it as it can use.

use std::sync::{Arc, OnceLock};

use super::{Joins, PathId, Stats, Summary};

/// In this namespace, which no document can have, a step of a twig matches only the rows among the nodes that have its
/// name. A label may follow, which narrows `*` without changing what its positions count.
pub const ONLY_ROWS: &str = "\0rows";
/// The same for columns.
pub const ONLY_COLUMNS: &str = "\0columns";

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

/// The table that a row of another was reached from, given the paths above it from its parent up.
pub(super) fn came_from(joins: &Joins, table: usize, above: impl Iterator<Item = Origin>) -> Option<usize> {
    // If a column has the name of the table that it refers to, the row may hang from it as a column.
    above.filter_map(|origin| origin.table).find(|from| joins.neighbours(table).contains(from))
}

/// What an unrolled summary knows besides its paths.
#[derive(Debug)]
pub(super) struct Unrolled {
    pub(super) flat: Arc<Summary>,
    /// The flat path of each table.
    pub(super) tables: Vec<PathId>,
    pub(super) joins: Joins,
    pub(super) origins: Vec<Origin>,
    /// For each path below the root, those of the rows that `//` reaches from it, sorted.
    pub(super) rows_below: Vec<OnceLock<Vec<PathId>>>,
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

    fn rows_below(&self, summary: &Summary, above: PathId) -> &[PathId] {
        self.rows_below[above.index()].get_or_init(|| {
            let (origin, mut rows) = (|path: PathId| self.origins[path.index()], Vec::new());
            if let Some(table) = origin(above).table {
                let came_from = came_from(&self.joins, table, summary.upward(above).skip(1).map(origin));
                let end = |route: Vec<usize>| {
                    route.iter().try_fold(above, |at, &next| summary.child(at, self.flat.label(self.tables[next])))
                };
                rows.extend(self.joins.routes(table, came_from).into_iter().filter_map(end));
            }
            let keys = self.flat.schema().into_iter().flat_map(|schema| &schema.foreign_keys);
            for key in keys.filter(|key| origin(above).column.is_some_and(|column| key.columns.contains(&column))) {
                if let Some(row) = summary.child(above, self.flat.label(key.to)) {
                    rows.extend(self.rows_below(summary, row).iter().chain([&row]));
                }
            }
            rows.retain(|&row| self.is_row(row));
            rows.sort_unstable();
            rows
        })
    }

    /// Whether `//` leads from a path to the rows of another, and whether to its column.
    fn reaches(&self, summary: &Summary, above: PathId, path: PathId) -> (bool, bool) {
        // From the root, each row is found once: with no join.
        let has_row = |row: PathId| match summary.depth(above) {
            ..=1 => summary.depth(row) == 2,
            _ => self.rows_below(summary, above).binary_search(&row).is_ok(),
        };
        let (is_column, parent) = (self.origins[path.index()].column.is_some(), summary.parent(path));
        (has_row(path), is_column && (parent == above || has_row(parent)))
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
        path == above || self.parent(path) == above || self.is_descendant(above, path)
    }

    /// Whether a path below another is reached from that by `//`, which in a database does not reach every child.
    pub(crate) fn is_descendant(&self, above: PathId, path: PathId) -> bool {
        let unrolled = self.unrolled.as_ref().filter(|_| self.depth(path) > 1);
        unrolled.is_none_or(|unrolled| unrolled.reaches(self, above, path) != (false, false))
    }

    /// The namespace that keeps a step to what `//` reaches of a path, if the step's name could match more than that.
    pub(crate) fn sense(&self, above: PathId, path: PathId, is_named: bool) -> Option<String> {
        let unrolled = self.unrolled.as_ref()?;
        let names_table = || unrolled.tables.iter().any(|&table| unrolled.flat.label(table) == self.label(path));
        match unrolled.reaches(self, above, path) {
            (true, _) if !is_named => Some(format!("{ONLY_ROWS}{}", self.label(path))),
            (true, false) if unrolled.origins[path.index()].column.is_some() => Some(ONLY_ROWS.to_owned()),
            (false, true) if !is_named || names_table() => Some(ONLY_COLUMNS.to_owned()),
            _ => None,
        }
    }
}
