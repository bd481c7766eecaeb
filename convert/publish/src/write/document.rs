//! The rows as one document.

use std::collections::HashSet;
use std::io::Write;

use coxml_sql::snapshot::Cell;

use super::DTD;
use super::tags::Tags;
use crate::Error;
use crate::layout::{Element, Layout, Place};
use crate::spool::{Row, Spool};

/// The size of a document.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Written {
    /// The elements that stand for rows.
    pub elements: u64,
    /// The values of columns, and the IDREFs that stand in for some.
    pub values: u64,
}

struct Writer<'a> {
    layout: &'a Layout,
    spool: &'a Spool,
    tags: Tags<'a>,
    written: Written,
}

pub(crate) fn document(layout: &Layout, spool: &Spool, out: &mut dyn Write) -> Result<Written, Error> {
    let tags = Tags::new(out, &format!("<!DOCTYPE {} SYSTEM \"{DTD}\">\n", layout.root))?;
    let mut writer = Writer { layout, spool, tags, written: Written::default() };
    writer.tags.start(&layout.root)?;
    for table in layout.tops() {
        spool.rows(table, &[], |row| writer.row(table, &row))?;
    }
    writer.tags.end(&layout.root)?;
    Ok(writer.written)
}

impl Writer<'_> {
    fn row(&mut self, table: usize, row: &Row) -> Result<(), Error> {
        let (layout, spool, element) = (self.layout, self.spool, &self.layout.elements[table]);
        self.written.elements += 1;
        self.tags.start(&element.name)?;
        self.attributes(element, row)?;
        self.children(element, row, &if element.is_merged() { spool.merged(table, row.number)? } else { Vec::new() })?;
        for &child in &element.children {
            let pairs = layout.elements[child].parent.iter().flat_map(|key| &key.pairs);
            let having: Vec<(usize, &Cell)> = pairs.map(|&(here, there)| (here, &row.cells[there])).collect();
            spool.rows(child, &having, |row| self.row(child, &row))?;
        }
        Ok(self.tags.end(&element.name)?)
    }

    fn attributes(&mut self, element: &Element, row: &Row) -> Result<(), Error> {
        if let Some(name) = &element.id {
            self.tags.attribute(name, &id(element, row.number))?;
        }
        for (field, cell) in element.fields.iter().zip(&row.cells).filter(|(field, _)| field.place == Place::Attribute)
        {
            if let Some(text) = field.datatype.spell(cell) {
                self.tags.attribute(&field.name, &text)?;
                self.written.values += 1;
            }
        }
        for (name, key) in &element.references {
            self.tags.attribute(name, &id(&self.layout.elements[key.to], self.spool.target(key, &row.cells)?))?;
            self.written.values += 1;
        }
        Ok(())
    }

    /// A row and those merged into it are every combination of their columns' values, so each value is written once.
    fn children(&mut self, element: &Element, row: &Row, merged: &[Row]) -> Result<(), Error> {
        for (column, field) in element.fields.iter().enumerate() {
            let others = match field.place {
                Place::Child => &[],
                Place::Repeated => merged,
                Place::Attribute | Place::Elsewhere => continue,
            };
            let (first, mut seen) = (&row.cells[column], HashSet::new());
            let others =
                others.iter().map(|row| &row.cells[column]).filter(|cell| *cell != first && seen.insert(*cell));
            for text in [first].into_iter().chain(others).filter_map(|cell| field.datatype.spell(cell)) {
                self.tags.leaf(&field.name, &text)?;
                self.written.values += 1;
            }
        }
        Ok(())
    }
}

/// A key's own value may be no legal ID, as a number is not, or be another table's too.
fn id(element: &Element, row: i64) -> String {
    format!("{}-{row}", element.name)
}
