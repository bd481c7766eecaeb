//! Scan, for a source that can only match and fetch. Keys are listed once, and XML comes by the page.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use coxml_relax::{Address, Inquiry, PathId, Pinned, Scan, Scanned, Summary, Visit, Wanted};
use quick_xml::XmlVersion;
use quick_xml::escape::unescape;
use quick_xml::events::Event;

use super::{Session, rebuild};
use crate::Error;

/// How many scans of one source keep their keys between pages. Any other lists them again.
const KEPT: usize = 4;
/// One fetch should bring about this many bytes, in at most so many records.
const BATCH_BYTES: usize = 1 << 19;
const BATCH_RECORDS: usize = 4096;
/// How often one page lists the keys again, because a row was deleted under it.
const ATTEMPTS: usize = 3;

/// The records of one scan in the source's order, each with the number of its path.
struct Listing {
    generation: u64,
    paths: Vec<Vec<String>>,
    records: Vec<(Address, usize)>,
}

/// The listings of the scans that are under way, the latest first.
#[derive(Default)]
pub(super) struct Listings(Mutex<VecDeque<Arc<Listing>>>);

impl Listings {
    /// The cursor is a byte, so that it is never empty, and the key of the last record that was given.
    pub(super) fn scan(&self, session: &mut dyn Session, generation: u64, scan: &Scan) -> Result<Scanned, Error> {
        let is_same = |listing: &Arc<Listing>| listing.generation == generation && listing.paths == scan.paths;
        let (after, mut attempt) = (scan.cursor.get(1..), 1);
        let mut known = self.all().iter().find(|listing| after.is_some() && is_same(listing)).cloned();
        loop {
            let listing = match known.take() {
                Some(known) => known,
                None => Arc::new(Listing::new(session, generation, &scan.paths)?),
            };
            let page = listing.page(session, after);
            let mut all = self.all();
            all.retain(|other| !is_same(other));
            match page {
                Err(Error::Stale) if attempt < ATTEMPTS => attempt += 1,
                Ok(Scanned { next: Some(_), .. }) => {
                    all.push_front(listing);
                    all.truncate(KEPT);
                    return page;
                }
                _ => return page,
            }
        }
    }

    fn all(&self) -> MutexGuard<'_, VecDeque<Arc<Listing>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Listing {
    fn new(session: &mut dyn Session, generation: u64, paths: &[Vec<String>]) -> Result<Self, Error> {
        let (summary, mut records) = (session.describe(&Inquiry::default())?.summary, Vec::new());
        for (number, labels) in paths.iter().enumerate() {
            let found = nodes(session, &summary, trace(&summary, labels)?)?;
            records.extend(found.into_iter().map(|address| (address, number)));
        }
        records.sort_by(|a, b| a.0.key.cmp(&b.0.key));
        Ok(Self { generation, paths: paths.to_vec(), records })
    }

    fn page(&self, session: &mut dyn Session, after: Option<&[u8]>) -> Result<Scanned, Error> {
        let given = self.records.partition_point(|(address, _)| Some(&address.key[..]) <= after);
        let (mut page, mut rest, mut size) = (Scanned::default(), &self.records[given..], 4);
        while !rest.is_empty() && page.next.is_none() {
            let (batch, mut bytes);
            ((batch, rest), bytes) = (rest.split_at(size.min(rest.len())), 0);
            let addresses: Vec<Address> = batch.iter().map(|(address, _)| address.clone()).collect();
            let contents = session.fetch(&addresses, Wanted { xml: true, readable: false })?;
            for ((_, path), content) in batch.iter().zip(contents) {
                let Some(xml) = content.xml.filter(|xml| xml.trim_start().starts_with('<')) else {
                    return match after {
                        None => rebuild::whole(session, &self.paths),
                        Some(_) => Err(Error::Refused("it gives the XML of some records, but not of all".to_owned())),
                    };
                };
                let unreadable = |cause| Error::Unreachable(format!("the XML of {} is faulty: {cause}", content.path));
                within(&mut page, &content.document, &self.paths[*path], |page| push_xml(page, &xml))
                    .map_err(unreadable)?;
                bytes += xml.len();
            }
            size = (BATCH_BYTES / (bytes / size + 1)).clamp(1, (size * 16).min(BATCH_RECORDS));
            let last = addresses.last().filter(|_| page.is_full() && !rest.is_empty());
            page.next = last.map(|last| [&[0], &last.key[..]].concat());
        }
        Ok(page)
    }
}

pub(super) fn trace(summary: &Summary, labels: &[String]) -> Result<PathId, Error> {
    let path = labels.iter().try_fold(PathId::TOP, |path, label| summary.child(path, label));
    path.ok_or_else(|| Error::Refused(format!("it has no path /{}", labels.join("/"))))
}

/// All the nodes of a path.
pub(super) fn nodes(session: &mut dyn Session, summary: &Summary, path: PathId) -> Result<Vec<Address>, Error> {
    let too_deep = || Error::Refused("its records lie too deep to be matched".to_owned());
    Ok(session.matches(&Pinned::at(summary, path).twig().ok_or_else(too_deep)?, usize::MAX)?.addresses)
}

/// Puts a record, which lies at the end of a path, into bare copies of its ancestors.
pub(super) fn within<T>(
    page: &mut Scanned,
    document: &str,
    path: &[String],
    record: impl FnOnce(&mut Scanned) -> T,
) -> T {
    let above = &path[..path.len().saturating_sub(1)];
    page.push(Visit::Document(document));
    above.iter().for_each(|label| page.push(Visit::Start(label)));
    let outcome = record(page);
    above.iter().for_each(|_| page.push(Visit::End));
    outcome
}

fn push_xml(page: &mut Scanned, xml: &str) -> Result<(), quick_xml::Error> {
    let mut reader = quick_xml::Reader::from_str(xml);
    reader.config_mut().expand_empty_elements = true;
    loop {
        match reader.read_event()? {
            Event::Start(tag) => {
                page.push(Visit::Start(tag.name().as_ref()));
                for attribute in tag.attributes().with_checks(false) {
                    let attribute = attribute?;
                    if attribute.key.as_namespace_binding().is_none() {
                        let value = attribute.normalized_value(XmlVersion::Implicit1_0)?;
                        page.push_attribute(&format!("@{}", attribute.key.as_ref()), &value);
                    }
                }
            }
            Event::End(_) => page.push(Visit::End),
            Event::Text(text) => page.push(Visit::Text(&text)),
            Event::CData(text) => page.push(Visit::Text(&text)),
            Event::GeneralRef(name) => page.push(Visit::Text(&unescape(&format!("&{};", &*name))?)),
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}
