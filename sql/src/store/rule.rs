//! A table's constraints and indexes, and their names.
//!
//! A name comes from what the rule says, so a later load finds the rule again, and tells it from those of users.

use std::collections::HashSet;

use xxhash_rust::xxh3::xxh3_64;

use super::syntax::Conditions;
use super::{Engine, ForeignKey, Table, Test};

/// How many bytes of a table's name begin the name of a rule.
const STEM: usize = 40;

/// Any constraint or index but the primary key and `NOT NULL`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rule<'a> {
    Check(&'a Test),
    Unique(&'a [String]),
    Index(&'a [String]),
    Foreign(&'a ForeignKey),
}

impl Table {
    /// Each rule once.
    pub(super) fn rules(&self) -> Vec<Rule<'_>> {
        let all = (self.checks.iter().map(Rule::Check))
            .chain(self.unique.iter().map(|columns| Rule::Unique(columns)))
            .chain(self.indexes.iter().map(|columns| Rule::Index(columns)))
            .chain(self.foreign.iter().map(Rule::Foreign));
        let mut rules = Vec::new();
        for rule in all {
            if !rules.contains(&rule) {
                rules.push(rule);
            }
        }
        rules
    }
}

impl Rule<'_> {
    pub(super) fn is_check(self) -> bool {
        matches!(self, Self::Check(_))
    }

    pub(super) fn is_index(self) -> bool {
        matches!(self, Self::Unique(_) | Self::Index(_))
    }

    pub(super) fn is_foreign(self) -> bool {
        matches!(self, Self::Foreign(_))
    }

    pub(super) fn mentions(self, column: &str) -> bool {
        match self {
            Self::Check(test) => test.mentions(column),
            Self::Unique(columns) | Self::Index(columns) => columns.iter().any(|name| name == column),
            Self::Foreign(key) => key.columns.iter().any(|name| name == column),
        }
    }

    /// Its name, which is followed by a number where something else had that name.
    pub(super) fn name(self, table: &Table) -> String {
        let engine = Engine::Sqlite;
        let (sort, says) = match self {
            // With no columns, the text does not depend on their kinds.
            Self::Check(test) => ("ck", Conditions::for_check(engine, &Table::default()).write(test)),
            Self::Unique(columns) => ("uq", engine.names(columns)),
            Self::Index(columns) => ("ix", engine.names(columns)),
            Self::Foreign(key) => ("fk", engine.names(key.columns.iter().chain([&key.table]).chain(&key.to))),
        };
        let hash = xxh3_64(format!("{} {says}", engine.name(&table.name)).as_bytes()) >> 24;
        format!("{}_{sort}_{hash:010x}", &table.name[..table.name.floor_char_boundary(STEM)])
    }
}

/// The names of the rules that a database has.
#[derive(Default)]
pub(super) struct Names {
    /// Tables, each with one of its rules.
    existing: Vec<(String, String)>,
    /// In lower case.
    taken: HashSet<String>,
}

impl Names {
    pub(super) fn new(existing: Vec<(String, String)>) -> Self {
        Self { taken: existing.iter().map(|(_, name)| name.to_lowercase()).collect(), existing }
    }

    /// A name for a new rule. A table that is being replaced, or that a user has renamed, may have its usual one.
    pub(super) fn fresh(&mut self, table: &Table, rule: Rule<'_>) -> String {
        let usual = rule.name(table);
        let (mut name, mut number) = (usual.clone(), 1);
        while !self.taken.insert(name.to_lowercase()) {
            number += 1;
            name = format!("{usual}_{number}");
        }
        name
    }

    /// The name of a rule, unless a user has dropped it.
    pub(super) fn find(&self, table: &Table, rule: Rule<'_>) -> Option<String> {
        let usual = rule.name(table);
        let is_it = |(owner, name): &&(String, String)| {
            name.starts_with(&usual) && owner.to_lowercase() == table.name.to_lowercase()
        };
        self.existing.iter().find(is_it).map(|(_, name)| name.clone())
    }
}
