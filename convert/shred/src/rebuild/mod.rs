//! Rows to XML.

mod attributes;
mod records;
mod steps;
mod writer;

use std::io::Write;

use coxml_sql::Location;
use coxml_sql::store::{Read, Snapshot};
use coxml_twig::Twig;

use self::records::Records;
use self::steps::Orders;
use self::writer::Writer;
use crate::mapping::own::Own;
use crate::mapping::plan::Plan;
use crate::pages::{Pages, each};
use crate::{Error, Mapping, Selection};

/// A database of shredded documents, as it was at one moment.
pub struct Shredded {
    snapshot: Snapshot,
    plan: Plan,
}

/// One of its documents.
#[derive(Clone, Debug)]
pub struct Document {
    id: i64,
    /// What answers call it.
    pub name: String,
    /// The same, but for a document that was no plain file of XML.
    pub file: String,
}

impl Document {
    /// Whether any of its rows is selected.
    pub fn is_in(&self, selection: &Selection) -> bool {
        selection.extent(Own::Documents as usize, self.id).is_some()
    }
}

impl Shredded {
    /// It is `None` for any other database.
    pub fn open(location: &Location) -> Result<Option<Self>, Error> {
        let mut snapshot = Snapshot::open(location)?;
        let plan = kept_mapping(&mut snapshot)?.map(|mapping| Plan::new(&mapping)).transpose()?;
        Ok(plan.map(|plan| Self { snapshot, plan }))
    }

    /// In the order in which they were loaded.
    pub fn documents(&mut self) -> Result<Vec<Document>, Error> {
        documents(&mut self.snapshot)
    }

    /// The DTDs and entities that lay beside the documents, by name.
    pub fn parts(&mut self) -> Result<Vec<(String, Vec<u8>)>, Error> {
        let mut parts = Vec::new();
        each(&mut self.snapshot, &Own::Files.table(), |_, row| {
            if let [_, Some(name), text, hex] = &row[..] {
                let digits = hex.as_deref().unwrap_or_default().as_bytes().chunks(2);
                let bytes = digits.filter_map(|pair| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok());
                parts.push((name.clone(), text.iter().flat_map(|text| text.bytes()).chain(bytes).collect()));
            }
        })?;
        Ok(parts)
    }

    /// The rows that the exact answers of a twig depend on, if SQL can tell that these are few.
    pub fn select(&mut self, twig: &Twig) -> Result<Option<Selection>, Error> {
        Selection::of(twig, &mut self.snapshot, &self.plan)
    }

    /// What writes its documents.
    pub fn rebuilder(&mut self) -> Rebuilder<'_> {
        let records = Records::new(&self.plan, Pages::new(&mut self.snapshot, &self.plan));
        Rebuilder { records, orders: Orders::default(), warnings: Vec::new() }
    }
}

/// Writes documents. That is fastest in the order in which they were loaded.
pub struct Rebuilder<'a> {
    records: Records<'a>,
    orders: Orders,
    warnings: Vec<String>,
}

impl Rebuilder<'_> {
    /// Writes a document, in UTF-8.
    pub fn write(&mut self, document: &Document, out: &mut dyn Write) -> Result<(), Error> {
        let row = self.records.pages.get(Own::Documents as usize, document.id)?;
        out.write_all(in_utf8(row.as_ref().and_then(|row| row.text(3)).unwrap_or_default()).as_bytes())?;
        self.write_tree(document, None, out, &|| false)
    }

    /// Writes it without its prolog. An element that is a row and is not selected is written empty.
    pub fn write_tree(
        &mut self,
        document: &Document,
        selection: Option<&Selection>,
        out: &mut dyn Write,
        must_stop: &dyn Fn() -> bool,
    ) -> Result<(), Error> {
        let table = Own::Documents as usize;
        let Some(row) = self.records.pages.get(table, document.id)? else { return Ok(()) };
        Writer::new(self, selection, out).write(table, &row, must_stop)
    }

    /// What could not be written as it is.
    pub fn warnings(self) -> Vec<String> {
        self.warnings
    }
}

/// The mapping that a database keeps, if it is a shredded one.
pub(crate) fn kept_mapping(database: &mut dyn Read) -> Result<Option<Mapping>, Error> {
    let (table, mut text) = (Own::Mapping.table(), String::new());
    if !database.tables()?.contains(&table.name) {
        return Ok(None);
    }
    each(database, &table, |_, row| text = row.last().cloned().flatten().unwrap_or_default())?;
    Ok(Some(text.parse()?))
}

pub(crate) fn documents(database: &mut dyn Read) -> Result<Vec<Document>, Error> {
    let mut documents = Vec::new();
    each(database, &Own::Documents.table(), |id, row| {
        let [name, file] = [1, 2].map(|at| row.get(at).cloned().flatten().unwrap_or_default());
        documents.push(Document { id, name, file });
    })?;
    Ok(documents)
}

/// A prolog whose declaration names no other encoding.
fn in_utf8(prolog: &str) -> String {
    let renamed = || {
        let end = prolog.trim_start().starts_with("<?xml ").then(|| prolog.find("?>"))??;
        let start = prolog[..end].find("encoding")?;
        let mut quotes = prolog[start..end].match_indices(['"', '\'']).map(|(at, _)| start + at);
        let (open, close) = (quotes.next()? + 1, quotes.next()?);
        (!prolog[open..close].eq_ignore_ascii_case("utf-8"))
            .then(|| format!("{}UTF-8{}", &prolog[..open], &prolog[close..]))
    };
    renamed().unwrap_or_else(|| prolog.to_owned())
}
