//! Writes the element of a row, with all that is below it.

use std::io::Write;
use std::rc::Rc;

use coxml_input::{Standing, is_content};
use coxml_text::{escape_xml, is_xml_char};
use hashbrown::HashSet;

use super::Rebuilder;
use super::attributes::{attribute_name, attributes};
use super::records::{Record, Records};
use super::steps::{Orders, Step};
use crate::layout::{Element, Part, has_tags};
use crate::mapping::own::{self, Own};
use crate::mapping::path::{is_name, local};
use crate::mapping::plan::{NAME, Node, VALUE};
use crate::narrow::Extent;
use crate::pages::Row;
use crate::{Error, Selection};

/// After so many steps the writer asks whether it must stop.
const STEPS_AT_ONCE: usize = 4096;

pub(super) struct Writer<'a, 'w> {
    records: &'w mut Records<'a>,
    orders: &'w mut Orders,
    warnings: &'w mut Vec<String>,
    selection: Option<&'w Selection>,
    out: &'w mut dyn Write,
    /// The elements, which nest too deep for the stack.
    open: Vec<Open<'a>>,
    /// The rows among them.
    entered: HashSet<(usize, i64)>,
    /// Whether the last tag still lacks its `>`, and so may become an empty one.
    is_in_tag: bool,
}

struct Open<'a> {
    name: String,
    record: Rc<Record>,
    node: &'a Node,
    is_row: bool,
    /// Whether all its rows are written, selected or not.
    is_whole: bool,
    layout: Rc<Element>,
    steps: Rc<[Step]>,
    /// The step that is next, and how many rows it has written.
    at: usize,
    taken: usize,
    /// For each child, the least key that is still to come.
    least: Vec<Option<i64>>,
    /// How many bytes of its text are written.
    written: usize,
}

impl<'a, 'w> Writer<'a, 'w> {
    pub(super) fn new(
        rebuilder: &'w mut Rebuilder<'a>,
        selection: Option<&'w Selection>,
        out: &'w mut dyn Write,
    ) -> Self {
        let Rebuilder { records, orders, warnings } = rebuilder;
        Self { records, orders, warnings, selection, out, open: Vec::new(), entered: HashSet::new(), is_in_tag: false }
    }

    pub(super) fn write(&mut self, table: usize, row: &Rc<Row>, must_stop: &dyn Fn() -> bool) -> Result<(), Error> {
        self.row(table, row)?;
        for done in 0_usize.. {
            let Some(open) = self.open.last_mut() else { break };
            if done % STEPS_AT_ONCE == 0 && must_stop() {
                return Err(Error::Stopped);
            }
            let (record, layout, steps) = (Rc::clone(&open.record), Rc::clone(&open.layout), Rc::clone(&open.steps));
            let step = steps.get(open.at);
            open.at += usize::from(!matches!(step, Some(Step::Rows(..))));
            match step {
                None => self.close()?,
                Some(Step::Part(at)) => self.part(&layout.parts[*at])?,
                Some(Step::Text) => self.part(&Part::Text(None))?,
                Some(Step::Inlined(node, layout)) => self.inlined(record, *node, layout.as_ref())?,
                Some(Step::Rows(children, count)) => self.next_row(children, *count)?,
            }
        }
        Ok(())
    }

    fn part(&mut self, part: &Part) -> Result<(), Error> {
        let Some(open) = self.open.last_mut() else { return Ok(()) };
        let record = Rc::clone(&open.record);
        let text = &open.node.text.and_then(|slot| record.value(slot)).unwrap_or_default()[open.written..];
        match part {
            Part::Text(None) | Part::CData if open.node.is_markup && open.written == 0 && has_tags(text) => {
                self.content(text)
            }
            Part::Aside(xml) => self.content(xml),
            Part::Text(Some(count)) => {
                let length = text.char_indices().nth(*count).map_or(text.len(), |(at, _)| at);
                open.written += length;
                self.text(&record, &text[..length])
            }
            Part::CData if !text.contains("]]>") && text.chars().all(|c| is_xml_char(c) && c != '\r') => {
                ["<![CDATA[", text, "]]>"].into_iter().try_for_each(|xml| self.content(xml))
            }
            Part::Markup if is_content(text, Standing::AsRead) => self.content(text),
            Part::Markup => {
                self.warn(&record, "had XML and now has none that is well-formed, so it is written as text");
                self.text(&record, text)
            }
            _ => self.text(&record, text),
        }
    }

    fn inlined(&mut self, record: Rc<Record>, node: usize, layout: Option<&Rc<Element>>) -> Result<(), Error> {
        let own = &self.records.plan.nodes[node];
        // One that had values is gone with the last of them. One that never had any is there by its layout alone.
        let is_bare = layout.is_some_and(|layout| !layout.has_values());
        if !is_bare && !self.records.has_content(&record, own)? {
            return Ok(());
        }
        self.enter(record, node, own.name.clone(), layout.cloned(), false)
    }

    fn next_row(&mut self, children: &[usize], count: Option<usize>) -> Result<(), Error> {
        let Some(open) = self.open.last_mut() else { return Ok(()) };
        let mut first: Option<(usize, usize, Rc<Row>)> = None;
        for &child in children.iter().filter(|_| count != Some(open.taken)) {
            let Some(least) = open.least[child].take() else { continue };
            let overflow = std::slice::from_ref(&open.node.overflow);
            for edge in open.node.children.get(child).map_or(overflow, |child| &child.rows) {
                let find = if open.is_whole { Records::child } else { Records::head };
                let Some(row) = find(self.records, &open.record, edge, least)? else { continue };
                open.least[child] = Some(least);
                if first.as_ref().is_none_or(|(.., first)| row.id < first.id) {
                    first = Some((child, edge.table, row));
                }
            }
        }
        let Some((child, table, row)) = first else {
            (open.at, open.taken) = (open.at + 1, 0);
            return Ok(());
        };
        open.least[child] = row.id.checked_add(1);
        if attribute_name(table, &row).is_some() {
            return Ok(());
        }
        open.taken += 1;
        if open.is_whole { self.row(table, &row) } else { self.outline(table, &row) }
    }

    /// Writes a row if it is selected, and else only holds its place.
    fn outline(&mut self, table: usize, head: &Row) -> Result<(), Error> {
        if self.selection.and_then(|selection| selection.extent(table, head.id)).is_some() {
            return self.records.pages.get(table, head.id)?.map_or(Ok(()), |row| self.row(table, &row));
        }
        let plan = self.records.plan;
        let own = || plan.nodes[plan.records[table].node].name.as_str();
        let name = local(head.text(3).filter(|_| table == Own::Overflow as usize).unwrap_or_else(own));
        ["<", name, "/>"].into_iter().filter(|_| is_name(name)).try_for_each(|xml| self.content(xml))
    }

    fn row(&mut self, table: usize, row: &Rc<Row>) -> Result<(), Error> {
        let (record, plan) = (Rc::new(self.records.record(table, row)?), self.records.plan);
        let node = plan.records[table].node;
        self.content(&record.layout.before)?;
        let name = match (table == Own::Overflow as usize).then(|| record.value(NAME).unwrap_or_default()) {
            Some(own::TEXT) => return self.text(&record, record.value(VALUE).unwrap_or_default()),
            Some(name) if !is_name(name) => {
                return Err(self.records.damage(table, row.id, "has a name that XML does not allow"));
            }
            Some(name) => name.to_owned(),
            None => plan.nodes[node].name.clone(),
        };
        if !self.entered.insert((table, row.id)) {
            return Err(self.records.damage(table, row.id, "lies within itself"));
        }
        let layout = record.layout.element.clone();
        self.enter(record, node, name, layout, true)
    }

    fn enter(
        &mut self,
        record: Rc<Record>,
        number: usize,
        name: String,
        layout: Option<Rc<Element>>,
        is_row: bool,
    ) -> Result<(), Error> {
        let node = &self.records.plan.nodes[number];
        let unfit = || self.records.damage(record.table, record.id, "has the _layout of another kind of element");
        let (layout, steps) = self.orders.of(number, node, layout).ok_or_else(unfit)?;
        // The document has no tags.
        if !name.is_empty() {
            ["<", &name, &layout.namespaces].into_iter().try_for_each(|xml| self.content(xml))?;
            for (name, value) in attributes(self.records, &record, node, &layout)? {
                self.heed_characters(&record, &value);
                write!(self.out, " {name}=\"{}\"", escape_xml(&value, true))?;
            }
            self.is_in_tag = true;
        }
        let least = vec![Some(i64::MIN); node.children.len() + 1];
        let is_whole = self.open.last().is_some_and(|outer| outer.is_whole)
            || self.selection.is_none_or(|selection| selection.extent(record.table, record.id) == Some(Extent::Whole));
        self.open.push(Open {
            name,
            record,
            node,
            is_row,
            is_whole,
            layout,
            steps,
            at: 0,
            taken: 0,
            least,
            written: 0,
        });
        Ok(())
    }

    fn close(&mut self) -> Result<(), Error> {
        let Some(open) = self.open.pop() else { return Ok(()) };
        if open.is_row {
            self.entered.remove(&(open.record.table, open.record.id));
        }
        match std::mem::take(&mut self.is_in_tag) {
            true => self.out.write_all(b"/>")?,
            false if open.name.is_empty() => {}
            false => write!(self.out, "</{}>", open.name)?,
        }
        Ok(())
    }

    fn text(&mut self, record: &Record, text: &str) -> Result<(), Error> {
        self.heed_characters(record, text);
        self.content(&escape_xml(text, false))
    }

    fn content(&mut self, xml: &str) -> Result<(), Error> {
        if !xml.is_empty() && std::mem::take(&mut self.is_in_tag) {
            self.out.write_all(b">")?;
        }
        Ok(self.out.write_all(xml.as_bytes())?)
    }

    fn heed_characters(&mut self, record: &Record, text: &str) {
        if !text.chars().all(is_xml_char) {
            self.warn(record, "has a character that XML cannot hold, which is written as U+FFFD");
        }
    }

    /// Once for each cause.
    fn warn(&mut self, record: &Record, cause: &'static str) {
        if !self.warnings.iter().any(|warning| warning.ends_with(cause)) {
            self.warnings.push(self.records.damage(record.table, record.id, cause).to_string());
        }
    }
}
