//! The rows that an exact query needs.
//!
//! The invariant: the query has the same answers, at the same paths, in the selected rows as in all of them. SQL finds
//! a superset of the records that pass one of its tests, and the query itself is then put to those.

mod hits;
mod need;

use coxml_sql::store::Read;
use coxml_twig::Twig;
use hashbrown::HashMap;

use self::hits::{Search, Stop};
use crate::Error;
use crate::mapping::own::Own;
use crate::mapping::path::local;
use crate::mapping::plan::{Edge, Plan};
use crate::pages::{Pages, Row};

/// A table, and the key of one of its rows.
type Key = (usize, i64);

/// How much of a row's element is needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extent {
    Whole,
    /// It is on the way to a whole one. Of its other rows, only the names are needed.
    Outline,
}

/// The rows that a query needs.
#[derive(Debug, Default)]
pub struct Selection(HashMap<Key, Extent>);

impl Selection {
    /// It is `None` if no test of the query is selective, or can be put to the tables.
    pub(crate) fn of(twig: &Twig, database: &mut dyn Read, plan: &Plan) -> Result<Option<Self>, Error> {
        for need in need::needs(twig) {
            match (Search { database, plan, need: &need }).hits() {
                Ok(hits) => return Self::above(hits, need.record, database, plan).map(Some),
                Err(Stop::TooWide) => {}
                Err(Stop::Failed(error)) => return Err(error),
            }
        }
        Ok(None)
    }

    /// Some rows and all around them. Those that may hold an element of a name are needed whole.
    fn above(mut hits: Vec<Key>, record: &str, database: &mut dyn Read, plan: &Plan) -> Result<Self, Error> {
        let (mut parents, mut has_record) = (vec![Vec::new(); plan.tables.len()], vec![false; plan.tables.len()]);
        for (table, shape) in plan.records.iter().enumerate().filter(|(_, shape)| !shape.cells.is_empty()) {
            for node in plan.inlined(shape.node) {
                has_record[table] |= local(&node.name) == record;
                node.edges().for_each(|edge| parents[edge.table].push((table, edge)));
            }
        }
        hits.sort_unstable();
        let mut selection = Self(hits.iter().map(|&hit| (hit, Extent::Whole)).collect());
        let mut pages = Pages::new(database, plan);
        for mut key in hits {
            while let Some(row) = pages.head(key.0, 0, (key.1, i64::MIN))? {
                let is_spilled_record = key.0 == Own::Overflow as usize && row.text(3).map(local) == Some(record);
                let extent = if has_record[key.0] || is_spilled_record { Extent::Whole } else { Extent::Outline };
                selection.0.entry(key).or_insert(extent);
                let parent = parents[key.0].iter().find_map(|(table, edge)| Some((*table, parent(&row, edge)?)));
                let Some(parent) = parent.filter(|parent| !selection.0.contains_key(parent)) else { break };
                key = parent;
            }
        }
        Ok(selection)
    }

    pub(crate) fn extent(&self, table: usize, id: i64) -> Option<Extent> {
        self.0.get(&(table, id)).copied()
    }
}

fn parent(row: &Row, edge: &Edge) -> Option<i64> {
    row.number(edge.column).filter(|_| row.is_along(edge))
}
