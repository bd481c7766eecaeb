//! The SQL tables that a mapping stands for.

use coxml_sql::store::{self, ForeignKey, Kind, Test};

use super::own::{self, Own, optional, owner, required};
use super::{Column, Mapping, Table, Type};

impl Mapping {
    /// The [`Own`] tables, and then the mapping's in their order.
    pub(crate) fn schema(&self) -> Vec<store::Table> {
        Own::ALL.into_iter().map(Own::table).chain(self.tables.iter().map(|table| self.in_sql(table))).collect()
    }

    fn in_sql(&self, table: &Table) -> store::Table {
        let mut made = own::table(&table.name, vec![required(own::ID, Kind::Integer)]);
        let parents: Vec<_> = self.lists().filter(|(_, list)| list.table == table.name).collect();
        for (parent, column) in parents.iter().filter_map(|(parent, list)| Some((parent, list.column.as_ref()?))) {
            made.columns.push(store::Column { required: parents.len() == 1, ..optional(column, Kind::Integer) });
            made.foreign.push(owner(column, parent));
            made.indexes.push(vec![column.clone()]);
        }
        if parents.iter().any(|(_, list)| list.column.is_none()) {
            made.columns.extend([optional(own::PARENT_ID, Kind::Integer), optional(own::PARENT, Kind::Text)]);
            made.indexes.push(vec![own::PARENT_ID.to_owned()]);
        }
        table.columns.iter().for_each(|column| add(column, &mut made));
        if table.document {
            made.columns.push(required(own::DOCUMENT, Kind::Integer));
        }
        if table.element.as_ref().is_some_and(|element| !element.starts_with('@')) {
            made.columns.push(optional(own::LAYOUT, Kind::Integer));
        }

        let present = |columns: &[String]| columns.iter().cloned().map(Test::Present).collect();
        for need in &table.needs {
            let is_absent = Test::Not(Box::new(Test::Any(present(&need.with))));
            made.checks.push(Test::Any(vec![is_absent, Test::All(present(&need.all))]));
        }
        for choice in &table.choices {
            made.checks.push(Test::AtMostOne(choice.iter().map(|branch| Test::Any(present(branch))).collect()));
        }
        made
    }
}

fn add(column: &Column, table: &mut store::Table) {
    let Column { name, kind, refers, required, values, .. } = column;
    let held = if refers.is_some() { Kind::Integer } else { kind.kind() };
    table.columns.push(store::Column { name: name.clone(), kind: held, required: *required });
    if let Some(shared) = refers {
        table.foreign.push(ForeignKey { cascades: false, ..owner(name, shared) });
    }
    if !values.is_empty() {
        table.checks.push(Test::OneOf(name.clone(), values.clone()));
    }
    // An ID is unique within its document, and a DTD does not say of which element an IDREF names one.
    let columns = vec![own::DOCUMENT.to_owned(), name.clone()];
    if *kind == Type::Id {
        table.unique.push(columns.clone());
    }
    if held == Kind::Key {
        table.foreign.push(ForeignKey {
            columns,
            table: own::IDS.to_owned(),
            to: Own::Ids.table().key,
            cascades: false,
        });
    }
}
