//! Keeps those of a table's declared constraints that its rows, as they are written, bear out.
//!
//! SQLite does not check foreign keys unless it is told to, and a collation may let `abc` refer to `ABC`. To drop such
//! a key from a row would lose its value.

use coxml_sql::snapshot::{ForeignKey, Table};

use crate::Error;
use crate::datatype::Seen;
use crate::spool::Spool;

/// Gives a warning for each key that is given up.
pub(crate) fn verify(tables: &mut [Table], seen: &[Vec<Seen>], spool: &Spool) -> Result<Vec<String>, Error> {
    let mut warnings = Vec::new();
    for (at, seen) in seen.iter().enumerate() {
        let table = &mut tables[at];
        table.columns.iter_mut().zip(seen).for_each(|(column, seen)| column.is_nullable |= seen.has_null);
        if !table.key.is_empty() && !spool.is_unique(at, &table.key)? {
            let key = named(table, &table.key);
            warnings.push(format!("the key {key} is left out of the XSD: two rows spell it alike"));
            table.key.clear();
        }
        for mut key in std::mem::take(&mut table.foreign_keys) {
            let (here, there): (Vec<usize>, Vec<usize>) = key.pairs.iter().copied().unzip();
            if let Some(fault) = fault(at, &key, &there, spool)? {
                let (from, to) = (named(&tables[at], &here), named(&tables[key.to], &there));
                warnings.push(format!("the foreign key {from} is written as plain values: {fault} {to}"));
                continue;
            }
            key.is_unique = key.is_unique && spool.is_unique(at, &here)?;
            tables[at].foreign_keys.push(key);
        }
    }
    Ok(warnings)
}

fn fault(table: usize, key: &ForeignKey, targets: &[usize], spool: &Spool) -> Result<Option<&'static str>, Error> {
    Ok(if !spool.is_unique(key.to, targets)? {
        Some("several rows have the same")
    } else if !spool.is_included(table, key)? {
        Some("some row has a value that is not, letter for letter, in")
    } else {
        None
    })
}

/// `loan (book_id, branch_id)`
fn named(table: &Table, columns: &[usize]) -> String {
    let labels: Vec<&str> = columns.iter().map(|&column| table.columns[column].label.as_str()).collect();
    format!("{} ({})", table.label, labels.join(", "))
}
