//! Loosens tables where they are, which keeps what users have added to them. It cannot be undone, but it can be
//! done again after it was cut short.

use super::Mysql;
use crate::Error;
use crate::store::ddl::Ddl;
use crate::store::kind::GREATEST_NUMBER;
use crate::store::link::{Link, in_table};
use crate::store::plan::Loosening;
use crate::store::rule::Rule;
use crate::store::{Engine, Kind};

impl Mysql {
    /// Fails if a `DOUBLE` would round one of the table's integers, which the server does without a word.
    pub(super) fn check_digits(&mut self, loosening: &Loosening) -> Result<(), Error> {
        let table = Engine::Mysql.name(&loosening.old.name);
        for (column, _) in loosening.columns().filter(|(from, to)| from.kind != to.kind && to.kind == Kind::Number) {
            let (name, most) = (Engine::Mysql.name(&column.name), GREATEST_NUMBER);
            let query = format!("SELECT {name} FROM {table} WHERE {name} NOT BETWEEN -{most} AND {most} LIMIT 1");
            if let Some(long) = self.texts(&query)?.first() {
                let name = &column.name;
                return Err(Error::Failed(format!("column {name} cannot take fractions, for that would round {long}")));
            }
        }
        Ok(())
    }

    /// A foreign key stands on indexes and types of two tables, so it goes before they change and comes back after.
    pub(super) fn loosen(&mut self, loosened: &[Loosening]) -> Result<(), Error> {
        for step in [drop_foreign_keys, change, add_foreign_keys] {
            let mut ddl = Ddl::new(Engine::Mysql, self.names()?);
            for loosening in loosened {
                let (changes, table) = (step(&mut ddl, loosening), &loosening.old.name);
                if !changes.is_empty() {
                    let statement = format!("ALTER TABLE {} {}", ddl.table(table), changes.join(", "));
                    self.execute(&statement).map_err(in_table(table))?;
                }
            }
        }
        Ok(())
    }
}

/// Drops those that go, and those that may be using an index that goes.
fn drop_foreign_keys(ddl: &mut Ddl, loosening: &Loosening) -> Vec<String> {
    let removed = loosening.removed();
    let goes = |rule: &Rule<'_>| rule.is_foreign() && (removed.contains(rule) || leans_on(*rule, &removed));
    let names = loosening.old.rules().into_iter().filter(goes).filter_map(|rule| ddl.names.find(&loosening.old, rule));
    names.map(|name| format!("DROP FOREIGN KEY {}", ddl.engine.name(&name))).collect()
}

fn change(ddl: &mut Ddl, loosening: &Loosening) -> Vec<String> {
    let Loosening { old, new } = loosening;
    let (removed, mut changes) = (loosening.removed(), Vec::new());
    for &rule in removed.iter().filter(|rule| !rule.is_foreign()) {
        let sort = if rule.is_index() { "INDEX" } else { "CONSTRAINT" };
        changes.extend(ddl.names.find(old, rule).map(|name| format!("DROP {sort} {}", ddl.engine.name(&name))));
    }
    changes.extend(loosening.columns().map(|(_, column)| format!("MODIFY {}", ddl.column(new, column))));
    for rule in loosening.added().into_iter().filter(|rule| !rule.is_foreign()) {
        if removed.contains(&rule) || ddl.names.find(new, rule).is_none() {
            changes.push(format!("ADD {}", ddl.clause(new, rule)));
        }
    }
    changes
}

fn add_foreign_keys(ddl: &mut Ddl, loosening: &Loosening) -> Vec<String> {
    let (removed, added) = (loosening.removed(), loosening.added());
    let comes = |rule: &Rule<'_>| rule.is_foreign() && (added.contains(rule) || leans_on(*rule, &removed));
    let mut rules = loosening.new.rules();
    rules.retain(|rule| comes(rule) && ddl.names.find(&loosening.new, *rule).is_none());
    rules.into_iter().map(|rule| format!("ADD {}", ddl.clause(&loosening.new, rule))).collect()
}

/// Whether a foreign key could be served by one of the indexes among some rules.
fn leans_on(rule: Rule<'_>, rules: &[Rule<'_>]) -> bool {
    let Rule::Foreign(key) = rule else { return false };
    rules
        .iter()
        .any(|it| matches!(it, Rule::Unique(columns) | Rule::Index(columns) if columns.starts_with(&key.columns)))
}
