//! STORED: tables for the patterns that are frequent in the documents or in the queries. Paper 003 §3, Figure 4.
//!
//! | step | module     | finds                                                                  |
//! |------|------------|------------------------------------------------------------------------|
//! | 1    | `prefixes` | the kinds of object that get tables, and the frequent paths of each    |
//! | 2, 3 | `patterns` | the sets of paths that occur together, and those that best cover them  |
//! | 4, 5 | `tables`   | which pattern an object is stored by, within the limits on the tables  |
//!
//! The paper stores an object in every table whose required paths it has. Here it is in the first alone, so that each
//! value has one cell to be updated in.

mod patterns;
mod prefixes;
mod tables;
mod workload;

use self::patterns::Shapes;
use self::prefixes::Prefixes;
use self::workload::Demand;
pub use self::workload::{BadWorkload, Workload};
use super::Bounds;
use super::draft::Draft;
use super::trial::trial;
use crate::survey::{SMALL_SET, Survey};
use crate::{Corpus, Error};

/// The parameters of STORED: Table 1 of paper 003.
#[derive(Clone, Debug)]
pub struct Mining {
    /// K, the most tables.
    pub tables: usize,
    /// A, the most values in a row.
    pub columns: usize,
    /// S, as the most cells for each that is filled.
    pub space: f64,
    /// C. So many children of one name are rows, and fewer are columns.
    pub collection: usize,
    /// Supp, the fewest objects that make a pattern frequent. By default it is one for each hundred of the most
    /// numerous repeated element, and at least two.
    pub support: Option<u64>,
    /// The queries, whose paths count as if so many more objects had them.
    pub workload: Workload,
}

impl Default for Mining {
    fn default() -> Self {
        Self { tables: 100, columns: 60, space: 2.5, collection: 6, support: None, workload: Workload::default() }
    }
}

impl Mining {
    /// The greatest `collection`.
    pub const LARGEST_COLLECTION: usize = SMALL_SET;
}

/// The draft, and notes on how it came about.
pub(super) fn mine(
    corpus: &mut Corpus<'_>,
    survey: &Survey,
    mining: &Mining,
    bounds: Bounds,
) -> Result<(Draft, Vec<String>), Error> {
    let repeated = survey.places.iter().flat_map(|place| &place.children).filter(|edge| edge.repeats);
    let usual = (repeated.map(|edge| edge.count).max().unwrap_or_default() / 100).max(2);
    let support = mining.support.unwrap_or(usual).max(1);
    let mining = &Mining {
        tables: mining.tables.min(bounds.tables),
        columns: mining.columns.clamp(1, bounds.columns),
        collection: mining.collection.clamp(1, SMALL_SET),
        ..mining.clone()
    };
    let (demand, idle) = Demand::of(&mining.workload, survey, support);
    let mut notes = vec![format!("Mined frequent patterns, with --min-support {support}.")];
    notes.extend(idle.iter().map(|query| format!("The workload's query {query} fits no path, and was left out.")));

    let (mut draft, kinds) = Prefixes::new(survey, &demand, mining, support).find(bounds.columns, &mut notes);
    if !tables::fit(&draft, &kinds, mining) {
        let Shapes(shapes) = trial(corpus, &draft)?;
        tables::divide(&mut draft, &kinds, &shapes, mining);
        tables::narrow(&mut draft, mining);
    }
    Ok((draft, notes))
}

/// What the mining knows of a table of the draft.
struct Kind {
    rows: u64,
    /// The fewest rows that earn a column.
    support: u64,
    /// For each field, the weight of the queries that name it.
    weights: Vec<u64>,
}
