//! What a load does to a database's tables.

use super::rule::Rule;
use super::{Column, Kind, Table};
use crate::Error;

/// All that a load does but for its rows.
#[derive(Default)]
pub(super) struct Plan {
    /// Tables that exist, and are to go.
    pub(super) dropped: Vec<String>,
    pub(super) loosened: Vec<Loosening>,
    /// The tables that take rows.
    pub(super) tables: Vec<Table>,
    /// Whether those are to be made.
    pub(super) creates: bool,
}

impl Plan {
    pub(super) fn created(&self) -> &[Table] {
        if self.creates { &self.tables } else { &[] }
    }

    pub(super) fn opened(&self) -> &[Table] {
        if self.creates { &[] } else { &self.tables }
    }
}

/// A table that is to take more than it did.
pub(super) struct Loosening {
    pub(super) old: Table,
    pub(super) new: Table,
}

impl Loosening {
    pub(super) fn new(old: &Table, new: &Table) -> Result<Self, Error> {
        let refusal = |why: String| Err(Error::Failed(format!("table {} cannot be loosened: {why}", old.name)));
        let names = |table: &Table| table.columns.iter().map(|column| column.name.clone()).collect::<Vec<_>>();
        if old.name != new.name || old.key != new.key || names(old) != names(new) {
            return refusal("its name, key and columns must stay".to_owned());
        }
        for (from, to) in old.columns.iter().zip(&new.columns) {
            let widens = matches!(
                (from.kind, to.kind),
                (_, Kind::Text)
                    | (Kind::Integer, Kind::Number)
                    | (Kind::Integer | Kind::Number | Kind::Date, Kind::Key)
            );
            if (from.kind != to.kind && !widens) || (to.required && !from.required) {
                return refusal(format!("column {} would take less than it does", from.name));
            }
        }
        Ok(Self { old: old.clone(), new: new.clone() })
    }

    /// The columns that change, before and after.
    pub(super) fn columns(&self) -> impl Iterator<Item = (&Column, &Column)> {
        self.old.columns.iter().zip(&self.new.columns).filter(|(from, to)| from != to)
    }

    /// The rules to drop before the columns change.
    pub(super) fn removed(&self) -> Vec<Rule<'_>> {
        self.difference(&self.old, &self.new)
    }

    /// The rules to add afterwards.
    pub(super) fn added(&self) -> Vec<Rule<'_>> {
        self.difference(&self.new, &self.old)
    }

    /// A rule about a column whose kind changes is made anew, for its SQL depends on the kind.
    fn difference<'a>(&self, table: &'a Table, other: &Table) -> Vec<Rule<'a>> {
        let others = other.rules();
        let is_retyped =
            |rule: Rule<'_>| self.columns().any(|(from, to)| from.kind != to.kind && rule.mentions(&to.name));
        table.rules().into_iter().filter(|rule| !others.contains(rule) || is_retyped(*rule)).collect()
    }
}
