//! Fetch: the place, text and XML of answers.

use coxml_relax::{Address, Budget, Content, PathId, Wanted};
use coxml_text::escape_xml;

use super::text::TextReader;
use crate::Store;
use crate::error::{Error, Result};
use crate::format::packed::gallop;

impl Store {
    /// The content of each node.
    pub fn fetch(&self, addresses: &[Address], wanted: Wanted, budget: &Budget) -> Result<Vec<Content>> {
        let (mut reader, mut lineage) = (TextReader::new(self), Lineage::default());
        let fetch = |&Address { ref key, own_text }: &Address| {
            if budget.is_overdue() {
                return Err(Error::Deadline);
            }
            let (path, node) = self.node(key)?;
            lineage.move_to(self, path, node)?;
            let is_element = !self.paths.is_attribute(path);
            let text = match own_text && is_element {
                true => reader.own_texts(path, node)?.join(" "),
                false => reader.value(path, node)?.into_owned(),
            };
            let is_markup = is_element && !own_text;
            let readable = || if is_markup { reader.readable(path, node) } else { Ok(text.clone()) };
            let readable = wanted.readable.then(readable).transpose()?;
            let xml = || if is_markup { reader.xml(path, node) } else { Ok(escape_xml(&text, false)) };
            let xml = wanted.xml.then(xml).transpose()?;
            Ok(Content {
                document: lineage.document(self)?.to_owned(),
                path: lineage.path.clone(),
                text,
                readable,
                xml,
            })
        };
        addresses.iter().map(fetch).collect()
    }

    /// A node's place among its parent's children of the same label, from 1.
    fn position(&self, path: PathId, node: u32, parent: u32) -> Result<usize> {
        let failure = std::cell::Cell::new(None);
        let is_sibling = |back: usize| {
            self.parent(path, node - back as u32)
                .map_err(|error| failure.set(Some(error)))
                .is_ok_and(|other| other == parent)
        };
        let position = gallop(1, node as usize + 1, is_sibling);
        failure.into_inner().map_or(Ok(position), Err)
    }
}

/// The ancestors of the latest node. The next answer mostly shares them.
#[derive(Default)]
struct Lineage {
    /// From the root element down: a node, its parent, its position, and the length of `path` before its step.
    steps: Vec<(PathId, u32, u32, usize, usize)>,
    path: String,
}

impl Lineage {
    fn move_to(&mut self, store: &Store, mut path: PathId, mut node: u32) -> Result<()> {
        store.locate(path, node)?;
        let mut new = Vec::new();
        while let Some(level) = store.paths.depth(path).checked_sub(1) {
            let known = self.steps.get(level).filter(|known| known.0 == path);
            if known.is_some_and(|known| known.1 == node) {
                break;
            }
            let parent = store.parent(path, node)?;
            let position = match known {
                Some(&(_, sibling, same, position, _)) if same == parent => {
                    (position + node as usize).saturating_sub(sibling as usize)
                }
                _ => store.position(path, node, parent)?,
            };
            new.push((path, node, parent, position));
            (path, node) = (store.paths.parent(path), parent);
        }
        if let Some((.., length)) = self.steps.drain(store.paths.depth(path)..).next() {
            self.path.truncate(length);
        }
        for (path, node, parent, position) in new.into_iter().rev() {
            self.steps.push((path, node, parent, position, self.path.len()));
            let label = store.paths.label(path);
            self.path.push_str(&if store.paths.is_attribute(path) {
                format!("/{label}")
            } else {
                format!("/{label}[{position}]")
            });
        }
        Ok(())
    }

    fn document<'a>(&self, store: &'a Store) -> Result<&'a str> {
        let &(_, _, document, ..) = self.steps.first().ok_or(Error::NoSuchNode)?;
        store.document_name(document)
    }
}
