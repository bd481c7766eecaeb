//! From a snapshot to the three files.

use std::collections::BTreeMap;
use std::io::{self, Write};

use coxml_relax::Address;
use coxml_sql::snapshot::{Cell, Snapshot, Table};

use crate::cot::{self, Links};
use crate::datatype::Seen;
use crate::layout::{Layout, Place};
use crate::names::{self, may_be_element};
use crate::net::{self, Nesting};
use crate::spool::Spool;
use crate::{Error, Values, Written, constraints, write};

/// How rows become elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// An element for each row (Lee §7.4.1).
    Flat,
    /// Rows that differ in one column are merged (§7.4.2).
    Net,
    /// A row lies in one that it refers to (§7.5).
    Cot,
    /// Both, with no column of a foreign key merged (§7.5.3).
    NetCot,
}

/// What the document should be like.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// How rows become elements.
    pub method: Method,
    /// How columns are written.
    pub values: Values,
    /// How many million rows NeT may look at in one table's search for an order of columns.
    pub effort: u32,
}

impl Options {
    /// The usual effort.
    pub const EFFORT: u32 = 20;
}

/// A database that has been read and laid out, and no longer needs its source.
pub struct Publication {
    layout: Layout,
    spool: Spool,
    /// How many rows were read.
    pub rows: u64,
    /// How many values those have, NULL aside.
    pub values: u64,
    /// What is not written as it was declared, stored or asked for.
    pub warnings: Vec<String>,
    /// The tables on which NeT's effort ran out, so that some other order of columns may leave fewer values.
    pub cut_short: Vec<String>,
}

impl Publication {
    /// Reads every row, or those of some answers with all that they refer to.
    pub fn new(mut snapshot: Snapshot<'_>, answers: Option<&[Address]>, options: Options) -> Result<Self, Error> {
        let (root, mut tables) = (snapshot.root().to_owned(), snapshot.tables());
        names::repair(&mut tables);
        let unseen = |table: &Table| table.columns.iter().map(|column| Seen::new(column.kind)).collect();
        let mut seen: Vec<Vec<Seen>> = tables.iter().map(unseen).collect();
        let (spool, mut rows, mut values) = (Spool::new(&tables)?, 0, 0);
        let take = |table: usize, cells: Vec<Cell>| {
            seen[table].iter_mut().zip(&cells).for_each(|(seen, cell)| seen.see(cell));
            rows += 1;
            values += cells.iter().filter(|cell| **cell != Cell::Null).count() as u64;
            spool.add(table, &cells)
        };
        match answers {
            Some(answers) => snapshot.excerpt(answers, take)?,
            None => snapshot.rows(take)?,
        }
        drop(snapshot);

        let mut warnings = constraints::verify(&mut tables, &seen, &spool)?;
        let links = match options.method {
            Method::Cot | Method::NetCot => cot::links(&tables),
            Method::Flat | Method::Net => vec![Links::default(); tables.len()],
        };
        let mut nestings: Vec<Nesting> = Vec::new();
        for (at, (table, links)) in tables.iter().zip(&links).enumerate() {
            if let Some(key) = &links.parent {
                spool.index(at, &key.pairs.iter().map(|&(here, _)| here).collect::<Vec<_>>())?;
            }
            let (columns, effort) = (mergeable(&tables, at, options.method), u64::from(options.effort) * 1_000_000);
            nestings.push(net::nest(&spool, (at, table), links, columns, effort)?);
        }
        let cut_short = tables.iter().zip(&nestings).filter(|(_, nesting)| nesting.is_cut_short);
        let cut_short = cut_short.map(|(table, _)| table.label.clone()).collect();
        let layout = Layout::new(&root, &tables, &seen, &links, &nestings, options.values);
        warnings.extend(surprises(&layout, &seen, options.values));
        Ok(Self { layout, spool, rows, values, warnings, cut_short })
    }

    /// Writes the document.
    pub fn write_document(&self, out: &mut dyn Write) -> Result<Written, Error> {
        write::document(&self.layout, &self.spool, out)
    }

    /// Writes its DTD.
    pub fn write_dtd(&self, out: &mut dyn Write) -> io::Result<()> {
        write::dtd(&self.layout, out)
    }

    /// Writes its XML Schema.
    pub fn write_xsd(&self, out: &mut dyn Write) -> io::Result<()> {
        write::xsd(&self.layout, out)
    }
}

/// The columns of a table that NeT may try.
fn mergeable(tables: &[Table], at: usize, method: Method) -> Vec<usize> {
    let table = &tables[at];
    let own = table.foreign_keys.iter().flat_map(|key| &key.pairs).map(|&(here, _)| here);
    let to_here = tables.iter().flat_map(|other| &other.foreign_keys).filter(|key| key.to == at);
    let joining: Vec<usize> = own.chain(to_here.flat_map(|key| &key.pairs).map(|&(_, there)| there)).collect();
    let is_free = |column: &usize| match method {
        Method::Flat | Method::Cot => false,
        Method::Net => true,
        Method::NetCot => !joining.contains(column),
    };
    (0..table.columns.len())
        .filter(is_free)
        .filter(|&column| may_be_element(tables, &table.columns[column].label))
        .collect()
}

/// One warning for each kind, with its columns.
fn surprises(layout: &Layout, seen: &[Vec<Seen>], values: Values) -> Vec<String> {
    const REPLACED: &str = "holds U+FFFD, which may stand for bytes that are not UTF-8";
    const KEPT: &str = "stays an attribute, since a DTD could not tell its element from the table's of that name";
    let mut columns = BTreeMap::<&str, Vec<String>>::new();
    for (element, seen) in layout.elements.iter().zip(seen) {
        for (field, seen) in element.fields.iter().zip(seen) {
            let is_kept = values == Values::Elements && field.place == Place::Attribute;
            let all = [field.encoding(), seen.has_replacement.then_some(REPLACED), is_kept.then_some(KEPT)];
            for what in all.into_iter().flatten() {
                columns.entry(what).or_default().push(format!("{}.{}", element.name, field.name));
            }
        }
    }
    let warning = |(what, columns): (&str, Vec<String>)| {
        format!("{}{} {what}", if columns.len() > 1 { "each of " } else { "" }, columns.join(", "))
    };
    columns.into_iter().map(warning).collect()
}
