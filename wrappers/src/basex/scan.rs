//! Describes a database in one pass over its documents, as they stream by.
//!
//! BaseX's own statistics count each path's nodes. Costs also need the parents that have one, the values, the words
//! and the references, so with those alone a query would be relaxed otherwise than on the same files.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::io;
use std::sync::Arc;

use coxml_index::{References, SHORT};
use coxml_relax::{PathsBuilder, Stats, Summary};
use coxml_text::{normalize, push_collapsed, words};

use super::markup::{self, Event};
use super::protocol::Items;
use crate::listed::Catalogue;

/// The most bytes of values that are listed. Once half are taken, only paths with few values get more.
const LISTED_BYTES: usize = 128 << 20;
const FEW_VALUES: usize = 256;
/// What a listed value takes besides its text.
const VALUE_BYTES: usize = 64;
/// No longer text is listed.
const LONGEST: usize = 1 << 20;

pub(super) struct Scanned {
    pub(super) catalogue: Catalogue,
    /// The labels of nodes whose text is not one text node in normal form.
    untidy: HashSet<String>,
}

impl Scanned {
    /// Takes each item for a document.
    pub(super) fn read(documents: &mut Items<'_>) -> io::Result<Self> {
        let mut scan = Scan::new(LISTED_BYTES);
        while documents.advance()? {
            markup::read(&mut *documents, |event| scan.see(event))?;
            scan.end_document();
        }
        Ok(scan.finish())
    }

    /// Whether the nodes with a label have just the text that coxml compares, which BaseX's indexes then hold too.
    pub(super) fn is_tidy(&self, label: &str) -> bool {
        !self.untidy.contains(label)
    }
}

#[derive(Default)]
struct Path {
    parent: usize,
    label: String,
    /// By local name.
    elements: HashMap<String, usize>,
    attributes: HashMap<String, usize>,
    /// Which of the parent's nodes had the latest of these.
    holder: Option<u64>,
    values: HashMap<String, u64>,
    is_untidy: bool,
}

/// An element that is open.
#[derive(Default)]
struct Open {
    path: usize,
    /// The offset of its text.
    start: usize,
    has_text: bool,
    words: u64,
    /// How many of those words join the one before, if it turns out to have text of its own.
    joints: u64,
}

#[derive(Default)]
struct Scan {
    /// Numbered as they come, the top as 0.
    paths: Vec<Path>,
    stats: Vec<Stats>,
    references: References,
    resolved: BTreeMap<(u32, u32), u64>,
    open: Vec<Open>,
    /// The fewest elements that have been open since the last text.
    fewest: usize,
    elements: u32,
    /// The end of the document's normalised text, and the offset of that end.
    recent: String,
    base: usize,
    listed_bytes: usize,
    most_bytes: usize,
}

impl Scan {
    fn new(most_bytes: usize) -> Self {
        Self { paths: vec![Path::default()], stats: vec![Stats::default()], most_bytes, ..Self::default() }
    }

    fn see(&mut self, event: Event<'_>) {
        let current = self.open.last().map_or(0, |open| open.path);
        match event {
            Event::Start(name) => {
                self.paths[current].is_untidy = true;
                self.elements = self.elements.wrapping_add(1);
                let path = self.count(current, name, false);
                self.open.push(Open { path, start: self.base + self.recent.len(), ..Open::default() });
            }
            Event::Attribute(name, written) => {
                let (path, value) = (self.count(current, name, true), normalize(written));
                self.paths[path].is_untidy |= value != written;
                self.references.add(path as u32, self.elements, &value);
                self.list(path, &value, !value.is_empty());
            }
            Event::Text(text) => self.text(text),
            Event::Aside => self.paths[current].is_untidy = true,
            Event::End => self.end(),
        }
    }

    /// Counts a child of the latest node of a path, and gives its own path.
    fn count(&mut self, parent: usize, name: &str, is_attribute: bool) -> usize {
        let Path { elements, attributes, .. } = &mut self.paths[parent];
        let (children, mark) = if is_attribute { (attributes, "@") } else { (elements, "") };
        let path = children.get(name).copied().unwrap_or(self.stats.len());
        if path == self.stats.len() {
            children.insert(name.to_owned(), path);
            self.paths.push(Path { parent, label: format!("{mark}{name}"), ..Path::default() });
            self.stats.push(Stats::default());
        }
        let holder = self.stats[parent].nodes;
        self.stats[path].nodes += 1;
        self.stats[path].holders += u64::from(self.paths[path].holder.replace(holder) != Some(holder));
        path
    }

    fn text(&mut self, text: &str) {
        let (Some(open), start) = (self.open.last_mut(), self.recent.len()) else { return };
        let last = self.recent.chars().next_back().unwrap_or(' ');
        push_collapsed(&mut self.recent, text, last == ' ');
        let added = &self.recent[start..];
        self.paths[open.path].is_untidy |= added.trim() != text;
        if added.trim().is_empty() {
            return;
        }
        open.has_text = true;
        open.words += words(added).count() as u64;
        if let Some(around) = self.open[..self.fewest].last_mut() {
            let seam: String = [last].into_iter().chain(added.chars().next()).collect();
            around.joints += u64::from(words(&seam).next() == Some(0..seam.len()));
        }
        self.fewest = self.open.len();
        if self.recent.len() > 2 * LONGEST {
            let forgotten = self.recent.floor_char_boundary(self.recent.len() - LONGEST);
            self.recent.drain(..forgotten);
            self.base += forgotten;
        }
    }

    fn end(&mut self) {
        let Some(Open { path, start, has_text, words, joints }) = self.open.pop() else { return };
        self.fewest = self.fewest.min(self.open.len());
        let words = words.saturating_sub(if has_text { joints } else { 0 });
        self.stats[path].words += words;
        *self.open.last_mut().map_or(&mut self.stats[0].words, |parent| &mut parent.words) += words;
        match start.checked_sub(self.base) {
            _ if !has_text => {}
            Some(start) => {
                let recent = std::mem::take(&mut self.recent);
                let text = recent[start..].trim_matches(' ');
                self.list(path, text, text.len() <= SHORT);
                self.recent = recent;
            }
            None => self.stats[path].texts += 1,
        }
    }

    /// Counts a node's text, and lists it if there is room.
    fn list(&mut self, path: usize, text: &str, is_value: bool) {
        self.stats[path].texts += 1;
        if is_value {
            self.stats[path].observe(text, 1);
        }
        let values = &mut self.paths[path].values;
        let room = if values.len() < FEW_VALUES { self.most_bytes } else { self.most_bytes / 2 };
        if let Some(nodes) = values.get_mut(text) {
            *nodes += 1;
        } else if self.listed_bytes + text.len() <= room {
            self.listed_bytes += text.len() + VALUE_BYTES;
            values.insert(text.to_owned(), 1);
        }
    }

    fn end_document(&mut self) {
        self.stats[0].nodes += 1;
        self.references.end_document(&mut self.stats, &mut self.resolved);
        self.open.clear();
        self.recent.clear();
        self.fewest = 0;
    }

    fn finish(self) -> Scanned {
        let mut builder = PathsBuilder::default();
        self.paths[1..].iter().for_each(|path| _ = builder.child(path.parent, &path.label));
        let (paths, ids) = builder.finish();
        let (mut stats, mut values) = (vec![Stats::default(); ids.len()], vec![BTreeMap::new(); ids.len()]);
        let mut untidy = HashSet::new();
        for ((path, own), id) in self.paths.into_iter().zip(self.stats).zip(&ids) {
            (stats[id.index()], values[id.index()]) = (own, path.values.into_iter().collect());
            untidy.extend(path.is_untidy.then_some(path.label));
        }
        let renumber = |((source, key), words): ((u32, u32), u64)| ((ids[source as usize], ids[key as usize]), words);
        let summary = Summary::new(Arc::new(paths), stats, self.resolved.into_iter().map(renumber).collect());
        Scanned { catalogue: Catalogue::new(summary, values), untidy }
    }
}

#[cfg(test)]
mod tests {
    use coxml_relax::PathId;

    use super::*;

    #[test]
    fn past_the_room_for_values_counts_stay_exact_and_small_paths_whole() {
        let many: String = (0..2000).map(|number| format!("<many>{number}</many>")).collect();
        let mut scan = Scan::new(1000 * VALUE_BYTES);
        markup::read(format!("<r>{many}<few>a</few><few>b</few></r>").as_bytes(), |event| scan.see(event)).unwrap();
        scan.end_document();
        let catalogue = scan.finish().catalogue;
        let root = catalogue.summary.child(PathId::TOP, "r").unwrap();
        let [many, few] = ["many", "few"].map(|label| catalogue.summary.child(root, label).unwrap());
        assert!(catalogue.is_sampled(many) && !catalogue.is_sampled(few));
        assert_eq!(catalogue.summary.stats(many).numbers, 2000);
    }
}
