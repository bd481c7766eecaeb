//! Makes rows of the pages of one source.

use coxml_relax::{Scanned, Visit};
use coxml_text::normalize;

use crate::kind::OWN;
use crate::named::Tag;
use crate::places::{Places, TOP, Use};
use crate::prose::{Mark, Prose};
use crate::row::Row;
use crate::sheet::Key;
use crate::{Error, Layout, Table};

/// Takes the pages of one source, in order.
pub struct Reader<'a> {
    table: &'a mut Table,
    source: &'a str,
    places: Places<'a>,
    document: String,
    /// The document of the first row.
    first_document: Option<String>,
    open: Vec<Open>,
    /// The start of an element whose attributes will name it.
    tag: Option<Tag<'a>>,
    prose: Prose,
    /// The records that are open, and some that can be used again.
    rows: Vec<Row>,
    spare: Vec<Row>,
}

/// An element or an attribute.
struct Open {
    place: usize,
    mark: Mark,
    /// The field of its latest child.
    latest: Option<usize>,
}

impl<'a> Reader<'a> {
    /// Adds to a table, by the layout that the table gave for the source.
    pub fn new(table: &'a mut Table, source: &'a str, layout: &'a Layout) -> Self {
        let (document, first_document, open, tag, prose, rows, spare) = Default::default();
        Self { table, source, places: Places::new(layout), document, first_document, open, tag, prose, rows, spare }
    }

    /// Takes the next page.
    pub fn read(&mut self, page: &Scanned) -> Result<(), Error> {
        for visit in page.visits() {
            if self.tag.as_mut().is_some_and(|tag| tag.takes(&visit)) {
                continue;
            }
            if let Some(tag) = self.tag.take() {
                self.start_named(tag)?;
            }
            match visit {
                Visit::Document(name) => name.clone_into(&mut self.document),
                Visit::Start(name) => self.start(name, None),
                Visit::Text(text) => self.text(text),
                Visit::End => self.end()?,
            }
        }
        Ok(())
    }

    /// Ends the source.
    pub fn finish(self) -> Result<(), Error> {
        self.places.add_absent_columns(&mut self.table.kinds);
        if self.open.is_empty() && self.tag.is_none() { Ok(()) } else { Err(Error::Unbalanced(self.source.to_owned())) }
    }

    fn text(&mut self, text: &str) {
        let is_used = |open: &&mut Open| !matches!(self.places.all[open.place].usage, Use::Nothing);
        if let Some(open) = self.open.last_mut().filter(is_used) {
            self.prose.push(&mut open.mark, text);
        }
    }

    fn start_named(&mut self, mut tag: Tag<'_>) -> Result<(), Error> {
        let [name, value] = tag.name_and_value().map(Option::unwrap_or_default);
        self.start(&tag.element, Some(&normalize(&name)));
        for (attribute, text) in &tag.attributes {
            self.start(attribute, None);
            self.text(text);
            self.end()?;
        }
        self.text(&value);
        Ok(())
    }

    /// An element that an attribute names is put off, until it comes again with the name that it is `given`.
    fn start(&mut self, name: &str, given: Option<&str>) {
        let (parent, around, latest) =
            self.open.last().map_or((TOP, Mark::default(), None), |open| (open.place, open.mark, open.latest));
        let place = self.places.child(parent, name, given, latest, &mut self.table.kinds);
        if let Some(naming) = self.places.all[place].naming {
            self.tag = Some(Tag::new(name, naming));
            return;
        }
        let usage = self.places.all[place].usage;
        let is_within_words = matches!(usage, Use::Markup { is_break: false, .. } | Use::Note(_));
        if !is_within_words && !matches!(self.places.all[parent].usage, Use::Nothing) {
            self.prose.space(around);
        }
        let mark = match usage {
            Use::Markup { .. } => self.prose.open_markup(around),
            _ => self.prose.open_field(),
        };
        match usage {
            Use::Field(target) if target.field == OWN => self.start_row(target.kind),
            Use::Field(target) => {
                self.open.last_mut().into_iter().for_each(|parent| parent.latest = Some(target.field));
                if let Some(row) = self.rows.last_mut().filter(|_| target.group == Some(target.field)) {
                    row.repeat(target.field);
                }
            }
            _ => {}
        }
        self.open.push(Open { place, mark, latest: None });
    }

    fn start_row(&mut self, kind: usize) {
        let mut row = self.spare.pop().unwrap_or_default();
        self.table.kinds[kind].rows += 1;
        (row.kind, row.number) = (kind, self.table.kinds[kind].rows);
        self.rows.push(row);
    }

    fn end(&mut self) -> Result<(), Error> {
        let Open { place, mark, .. } = self.open.pop().ok_or_else(|| Error::Unbalanced(self.source.to_owned()))?;
        let place = &self.places.all[place];
        let target = match place.usage {
            Use::Nothing => return Ok(()),
            Use::Markup { is_break, .. } => {
                self.prose.close_markup(mark);
                if is_break {
                    self.prose.space(mark);
                }
                return Ok(());
            }
            Use::Field(target) | Use::Note(target) => target,
        };
        let field = &mut self.table.kinds[target.kind].fields[target.field];
        self.prose.close_field(mark, |value| {
            let is_filled = !value.is_empty() || !place.caption.is_empty();
            field.is_used |= is_filled || target.is_leaf;
            if let Some(row) = self.rows.last_mut().filter(|_| is_filled) {
                row.add(target, &place.caption, value);
            }
        });
        if target.field == OWN { self.end_row() } else { Ok(()) }
    }

    fn end_row(&mut self) -> Result<(), Error> {
        let Some(mut row) = self.rows.pop() else { return Ok(()) };
        let Table { kinds, spool, has_sources, has_documents } = &mut *self.table;
        let (count, own) = (kinds.len(), row.kind);
        let mut put = |key: Key, text: &str| spool.put(own, key.number(count), text);
        *has_documents |= *self.first_document.get_or_insert_with(|| self.document.clone()) != self.document;
        put(Key::Source, if *has_sources { self.source } else { "" });
        put(Key::Document, &self.document);
        put(Key::Number(own), &row.number.to_string());
        // From the outside in, so that the nearest of each kind is the one that stays.
        for outer in &self.rows {
            put(if outer.kind == own { Key::Parent } else { Key::Number(outer.kind) }, &outer.number.to_string());
            kinds[outer.kind].ties.insert(outer.kind);
            kinds[own].ties.insert(outer.kind);
            kinds[own].nests |= outer.kind == own;
        }
        row.cells().for_each(|(field, text)| put(Key::Field(field), text));
        spool.end_row(own)?;
        row.clear();
        self.spare.push(row);
        Ok(())
    }
}
