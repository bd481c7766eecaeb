//! Rewrites a need through the mapping, as SQL that finds every row that may meet it: paper 003 §5.

use coxml_sql::store::{Kind, Read, Row, Select, Table, Test};

use super::Key;
use super::need::{Need, Value};
use crate::Error;
use crate::mapping::own::{self, Own};
use crate::mapping::path::local;
use crate::mapping::plan::{Node, Plan, Source};

/// With more rows than this, reading all in order is as quick.
const MOST_HITS: usize = 20_000;
/// How many keys one statement names.
const KEYS_AT_ONCE: usize = 500;

/// Why a need does not narrow.
pub(super) enum Stop {
    TooWide,
    Failed(Error),
}

pub(super) struct Search<'a> {
    pub(super) database: &'a mut dyn Read,
    pub(super) plan: &'a Plan,
    pub(super) need: &'a Need<'a>,
}

/// What is asked of a slot.
#[derive(Clone, Copy, Default)]
struct Asked {
    /// Whether it is the value of a node with the label.
    is_named: bool,
    /// Whether it may have such a node within it.
    is_markup: bool,
}

impl Search<'_> {
    pub(super) fn hits(&mut self) -> Result<Vec<Key>, Stop> {
        let (plan, mut hits, mut tags) = (self.plan, Vec::new(), Vec::new());
        for (table, record) in plan.records.iter().enumerate().filter(|(_, record)| !record.cells.is_empty()) {
            let mut asked = vec![Asked::default(); record.slots];
            for node in plan.inlined(record.node) {
                tags.extend(self.ask(node, &mut asked)?.then(|| node.overflow.tag.clone()).flatten());
            }
            let keys = self.keys(table, record.cells.iter().enumerate(), &asked)?;
            hits.extend(keys.into_iter().map(|id| (table, id)));
        }
        // A named element that has no column of its own is there only through its children, which are all in here.
        let (table, name) = (Own::Overflow as usize, || "name".to_owned());
        let is_attribute = || Test::Contains(name(), "@".to_owned());
        let is_child = Test::All(vec![Test::OneOf(own::PARENT.to_owned(), tags), Test::Not(is_attribute().into())]);
        let may_hold =
            Test::Any(vec![self.holds("value", Kind::Text), Test::Not(Test::Present("value".into()).into())]);
        let is_named = Test::All(vec![Test::Contains(name(), self.need.label.to_owned()), may_hold]);
        let spilled = self.select(&plan.tables[table], Test::Any(vec![is_child, is_named]))?;
        hits.extend(spilled.into_iter().map(|id| (table, id)));
        if hits.len() > MOST_HITS { Err(Stop::TooWide) } else { Ok(hits) }
    }

    /// Marks the slots of a node, and says whether it is an element with the label.
    fn ask(&self, node: &Node, asked: &mut [Asked]) -> Result<bool, Stop> {
        let Need { label, is_attribute, .. } = *self.need;
        // The words of an attribute are rows, and each has only a part of its value.
        let is_named = local(node.name.trim_start_matches('@')) == label && node.name.starts_with('@') == is_attribute;
        if is_named && (is_attribute || !node.children.is_empty()) {
            return Err(Stop::TooWide);
        }
        node.text.into_iter().for_each(|slot| asked[slot] = Asked { is_named, is_markup: node.is_markup });
        for (name, slot) in &node.attributes {
            asked[*slot].is_named = is_attribute && local(name) == label;
        }
        Ok(is_named)
    }

    /// The rows of a table in which some slot may have what is asked of it.
    fn keys<'s>(
        &mut self,
        table: usize,
        sources: impl Iterator<Item = (usize, &'s Source)>,
        asked: &[Asked],
    ) -> Result<Vec<i64>, Stop> {
        let (table, mut tests, mut keys) = (&self.plan.tables[table], Vec::new(), Vec::new());
        for (column, source) in sources.map(|(at, source)| (&table.columns[at], source)) {
            let has = |text: &str| Test::Contains(column.name.clone(), text.to_owned());
            match source {
                Source::Slot(slot) => {
                    let Asked { is_named, is_markup } = asked[*slot];
                    tests.extend(is_named.then(|| self.holds(&column.name, column.kind)));
                    // Tags and references may lie within the words of a text.
                    tests.extend((is_markup && is_named).then(|| Test::Any(vec![has("<"), has("&")])));
                    tests.extend(is_markup.then(|| Test::All(vec![has("<"), has(self.need.label)])));
                }
                Source::Shared(shared, inner) => {
                    for some in self.keys(*shared, (1..).zip(inner), asked)?.chunks(KEYS_AT_ONCE) {
                        let test = Test::OneOf(column.name.clone(), some.iter().map(i64::to_string).collect());
                        keys.extend(self.select(table, test)?);
                    }
                }
                _ => {}
            }
        }
        if !tests.is_empty() {
            keys.extend(self.select(table, Test::Any(tests))?);
        }
        Ok(keys)
    }

    fn holds(&self, column: &str, kind: Kind) -> Test {
        match (&self.need.value, kind) {
            (Value::Holds(runs), Kind::Text | Kind::Key) => {
                Test::All(runs.iter().map(|run| Test::Contains(column.to_owned(), run.clone())).collect())
            }
            (Value::Integer(number), Kind::Integer | Kind::Number) => Test::Is(column.to_owned(), *number),
            _ => Test::Present(column.to_owned()),
        }
    }

    fn select(&mut self, table: &Table, filter: Test) -> Result<Vec<i64>, Stop> {
        let select = Select { table, width: 1, filter, order: &[], limit: MOST_HITS + 1 };
        let rows = self.database.select(&select).map_err(|error| Stop::Failed(error.into()))?;
        let key = |row: &Row| row.first()?.as_ref()?.parse().ok();
        if rows.len() > MOST_HITS { Err(Stop::TooWide) } else { Ok(rows.iter().filter_map(key).collect()) }
    }
}
