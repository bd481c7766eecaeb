//! Rows as the elements that they stand for.

use std::rc::Rc;

use hashbrown::HashMap;

use crate::Error;
use crate::layout::Layout;
use crate::mapping::own::Own;
use crate::mapping::plan::{Edge, Node, Plan, Source};
use crate::pages::{Pages, Row};

/// How many layouts are kept parsed.
const MOST_LAYOUTS: usize = 10_000;

/// A row with its values in their slots, those of shared rows too.
pub(super) struct Record {
    pub(super) table: usize,
    pub(super) id: i64,
    slots: Vec<Option<(Rc<Row>, usize)>>,
    pub(super) layout: Rc<Layout>,
    pub(super) has_overflow: bool,
}

impl Record {
    pub(super) fn value(&self, slot: usize) -> Option<&str> {
        self.slots[slot].as_ref().and_then(|(row, column)| row.text(*column))
    }
}

pub(super) struct Records<'a> {
    pub(super) plan: &'a Plan,
    pub(super) pages: Pages<'a>,
    layouts: HashMap<i64, Rc<Layout>>,
}

impl<'a> Records<'a> {
    pub(super) fn new(plan: &'a Plan, pages: Pages<'a>) -> Self {
        Self { plan, pages, layouts: HashMap::new() }
    }

    pub(super) fn damage(&self, table: usize, id: i64, flaw: &'static str) -> Error {
        Error::Damaged { table: self.plan.tables[table].name.clone(), id, flaw }
    }

    /// The first row along an edge whose key is at least some.
    pub(super) fn child(&mut self, parent: &Record, edge: &Edge, least: i64) -> Result<Option<Rc<Row>>, Error> {
        self.child_by(Pages::first, parent, edge, least)
    }

    /// The same without its values.
    pub(super) fn head(&mut self, parent: &Record, edge: &Edge, least: i64) -> Result<Option<Rc<Row>>, Error> {
        self.child_by(Pages::head, parent, edge, least)
    }

    fn child_by(
        &mut self,
        find: impl Fn(&mut Pages<'a>, usize, usize, (i64, i64)) -> Result<Option<Rc<Row>>, Error>,
        parent: &Record,
        edge: &Edge,
        mut least: i64,
    ) -> Result<Option<Rc<Row>>, Error> {
        if edge.table == Own::Overflow as usize && !parent.has_overflow {
            return Ok(None);
        }
        while let Some(row) = find(&mut self.pages, edge.table, edge.column, (parent.id, least))? {
            if row.is_along(edge) {
                return Ok(Some(row));
            }
            let Some(next) = row.id.checked_add(1) else { break };
            least = next;
        }
        Ok(None)
    }

    /// Whether an element has a value or a row, at any depth.
    pub(super) fn has_content(&mut self, record: &Record, node: &Node) -> Result<bool, Error> {
        if node.attributes.iter().map(|(_, slot)| slot).chain(&node.text).any(|&slot| record.value(slot).is_some()) {
            return Ok(true);
        }
        for edge in node.edges() {
            if self.child(record, edge, i64::MIN)?.is_some() {
                return Ok(true);
            }
        }
        for &inner in node.children.iter().flat_map(|child| &child.inlined) {
            if self.has_content(record, &self.plan.nodes[inner])? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(super) fn record(&mut self, table: usize, row: &Rc<Row>) -> Result<Record, Error> {
        let (shape, id) = (&self.plan.records[table], row.id);
        let has_overflow = self.pages.first(Own::Overflow as usize, 1, (id, i64::MIN))?.is_some();
        let mut record = Record { table, id, slots: vec![None; shape.slots], layout: Rc::default(), has_overflow };
        self.fill(&mut record, row, shape.cells.iter().enumerate())?;
        Ok(record)
    }

    fn fill<'s>(
        &mut self,
        record: &mut Record,
        row: &Rc<Row>,
        sources: impl Iterator<Item = (usize, &'s Source)>,
    ) -> Result<(), Error> {
        for (column, source) in sources.filter(|(column, _)| row.text(*column).is_some()) {
            match source {
                Source::Slot(slot) => record.slots[*slot] = Some((Rc::clone(row), column)),
                Source::Layout => {
                    let layout = row.number(column).map(|id| self.layout(id)).transpose()?.flatten();
                    record.layout = layout.ok_or_else(|| {
                        self.damage(record.table, record.id, "has a _layout that is missing or damaged")
                    })?;
                }
                Source::Shared(table, inner) => {
                    let shared = row.number(column).map(|id| self.pages.get(*table, id)).transpose()?.flatten();
                    let shared = shared
                        .ok_or_else(|| self.damage(record.table, record.id, "refers to a row that is not there"))?;
                    self.fill(record, &shared, (1..).zip(inner))?;
                }
                Source::Id | Source::Parent | Source::Tag | Source::Document => {}
            }
        }
        Ok(())
    }

    fn layout(&mut self, id: i64) -> Result<Option<Rc<Layout>>, Error> {
        if !self.layouts.contains_key(&id) {
            if self.layouts.len() >= MOST_LAYOUTS {
                self.layouts.clear();
            }
            let layout = self.pages.get(Own::Layouts as usize, id)?.and_then(|row| Layout::parse(row.text(1)?));
            self.layouts.extend(layout.map(|layout| (id, Rc::new(layout))));
        }
        Ok(self.layouts.get(&id).cloned())
    }
}
