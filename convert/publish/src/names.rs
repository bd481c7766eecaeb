//! Names that a document and both its schemas can have.

use std::collections::HashSet;

use coxml_sql::snapshot::Table;

/// XML Schema 1.0 keeps to the names of XML's fourth edition, and validators refuse a schema with one such as `€`.
/// These are the symbols and forms that the fifth added; its new scripts are let through, as `_` would say nothing.
fn is_too_new(c: char) -> bool {
    matches!(c, '\u{2070}'..='\u{2fef}' | '\u{3001}'..='\u{3004}' | '\u{3008}'..='\u{3020}' | '\u{f900}'..)
}

/// Repairs the labels of the tables and their columns, and keeps them distinct.
pub(crate) fn repair(tables: &mut [Table]) {
    repair_all(tables.iter_mut().map(|table| &mut table.label).collect());
    for table in tables {
        repair_all(table.columns.iter_mut().map(|column| &mut column.label).collect());
    }
}

fn repair_all(labels: Vec<&mut String>) {
    let mut taken = labels.iter().map(ToString::to_string).collect();
    for label in labels.into_iter().filter(|label| label.contains(is_too_new)) {
        *label = free_name(label, &mut taken);
    }
}

/// A name, repaired, with as many `_` after it as make it new.
pub(crate) fn free_name(wanted: &str, taken: &mut HashSet<String>) -> String {
    let mut name = wanted.replace(is_too_new, "_");
    while !taken.insert(name.clone()) {
        name.push('_');
    }
    name
}

/// A DTD has one content model for a name, so a column that is named like a table cannot be an element.
pub(crate) fn may_be_element(tables: &[Table], column: &str) -> bool {
    tables.iter().all(|table| table.label != column)
}
