//! Scan: all the documents, a page at a time. A page may end anywhere, so a large document costs no more memory.

use coxml_relax::{PathId, Scanned, Visit};

use super::replay::{Item, Replay};
use super::text::TextReader;
use crate::Store;
use crate::error::{Error, Result};

impl Store {
    /// The page at a cursor, which holds a document's number and its offsets in the markup and the text.
    pub fn scan(&self, cursor: &[u8]) -> Result<Scanned> {
        let (first, mut within) = match cursor.as_chunks::<8>() {
            ([], []) => (0, None),
            (&[document, markup, text], []) => {
                let document = u32::try_from(u64::from_le_bytes(document)).map_err(|_| Error::NoSuchNode)?;
                (document, Some([markup, text].map(u64::from_le_bytes)))
            }
            _ => return Err(Error::NoSuchNode),
        };
        let (mut reader, mut page, mut name) = (TextReader::new(self), Scanned::default(), String::new());
        for document in first..self.count(PathId::TOP) {
            let mut replay = Replay::document(&mut reader, document)?;
            match within.take() {
                Some(offsets) => replay.skip_to(offsets)?,
                None => page.push(Visit::Document(self.document_name(document)?)),
            }
            while !page.is_full()
                && let Some(item) = replay.next()?
            {
                match item {
                    Item::Start(path, (prefix, _)) => {
                        page.push(Visit::Start(prefixed(self.paths.label(path), prefix, &mut name)));
                    }
                    Item::Attribute(path, (prefix, _), stored) => {
                        let value = replay.value(path, stored)?;
                        page.push_attribute(prefixed(self.paths.label(path), prefix, &mut name), &value);
                    }
                    Item::Text(text) => page.push(Visit::Text(&text)),
                    Item::End => page.push(Visit::End),
                    Item::Namespace(..) | Item::Verbatim(_) => {}
                }
            }
            if page.is_full() {
                let [markup, text] = replay.offsets();
                page.next = Some([document.into(), markup, text].map(u64::to_le_bytes).concat());
                break;
            }
        }
        Ok(page)
    }
}

fn prefixed<'a>(label: &'a str, prefix: &str, room: &'a mut String) -> &'a str {
    if prefix.is_empty() {
        return label;
    }
    let (sign, local) = label.split_at(usize::from(label.starts_with('@')));
    room.clear();
    room.extend([sign, prefix, ":", local]);
    room
}
