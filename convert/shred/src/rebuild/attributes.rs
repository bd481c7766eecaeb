//! An element's attributes, from its columns, its tables of words and the overflow.

use std::borrow::Cow;
use std::rc::Rc;

use super::records::{Record, Records};
use crate::Error;
use crate::layout::Element;
use crate::mapping::own::Own;
use crate::mapping::path::is_name;
use crate::mapping::plan::{Edge, Node};
use crate::pages::Row;

type Attribute<'a> = (Cow<'a, str>, Cow<'a, str>);

/// In the order of the layout, and then those that it does not know.
pub(super) fn attributes<'r>(
    records: &mut Records<'_>,
    record: &'r Record,
    node: &'r Node,
    layout: &Element,
) -> Result<Vec<Attribute<'r>>, Error> {
    let own = node.attributes.iter().filter_map(|(name, slot)| Some((name.into(), record.value(*slot)?.into())));
    let mut all: Vec<Attribute<'_>> = own.collect();
    for (name, edge) in &node.words {
        let mut words = Vec::new();
        for row in rows(records, record, edge, |_| true)? {
            words.extend(records.record(edge.table, &row)?.value(0).map(str::to_owned));
        }
        all.extend((!words.is_empty()).then(|| (name.into(), words.join(" ").into())));
    }
    let table = node.overflow.table;
    for row in rows(records, record, &node.overflow, |row| attribute_name(table, row).is_some())? {
        let name = attribute_name(table, &row).unwrap_or_default();
        if !is_name(name) || all.iter().any(|(known, _)| known == name) {
            return Err(records.damage(table, row.id, "is an attribute that its element has already, or cannot have"));
        }
        all.extend(row.text(4).map(|value| (name.to_owned().into(), value.to_owned().into())));
    }
    all.sort_by_key(|(name, _)| layout.attributes.iter().position(|known| known == name).unwrap_or(usize::MAX));
    Ok(all)
}

fn rows(
    records: &mut Records<'_>,
    record: &Record,
    edge: &Edge,
    is_wanted: impl Fn(&Row) -> bool,
) -> Result<Vec<Rc<Row>>, Error> {
    let (mut rows, mut least) = (Vec::new(), Some(i64::MIN));
    while let Some(row) = least.map(|least| records.child(record, edge, least)).transpose()?.flatten() {
        least = row.id.checked_add(1);
        rows.extend(is_wanted(&row).then_some(row));
    }
    Ok(rows)
}

/// If it is a row of the overflow that stands for an attribute.
pub(super) fn attribute_name(table: usize, row: &Row) -> Option<&str> {
    row.text(3).filter(|_| table == Own::Overflow as usize)?.strip_prefix('@')
}
