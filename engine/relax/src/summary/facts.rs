//! What a summary's labels and counts say about each path, whatever the query.

use super::{PathId, Summary};
use crate::names::Words;

#[derive(Debug)]
pub(crate) struct Facts {
    /// By label id.
    words: Vec<Words>,
    lists: Vec<bool>,
    records: Vec<bool>,
}

impl Facts {
    pub(super) fn new(summary: &Summary) -> Self {
        let words: Vec<Words> = summary.labels().iter().map(|label| Words::of(label)).collect();
        let (mut children, mut elements) = (vec![0_u32; summary.size()], vec![0_u32; summary.size()]);
        let (mut lists, mut records) = (vec![false; summary.size()], vec![false; summary.size()]);
        for path in summary.all() {
            let parent = summary.parent(path);
            children[parent.index()] += 1;
            elements[parent.index()] += u32::from(!summary.is_attribute(path));
            lists[parent.index()] |= summary.stats(path).fanout() > 1.0
                && words[summary.label_id(path)].shares_stem(&words[summary.label_id(parent)]);
        }
        for path in summary.all() {
            let (stats, parent) = (summary.stats(path), summary.parent(path));
            records[path.index()] = children[path.index()] >= 2
                && stats.nodes >= 2
                && !stats.is_text()
                && (stats.fanout() > 1.0 || parent == PathId::TOP || elements[parent.index()] == 1);
        }
        Self { words, lists, records }
    }
}

impl Summary {
    /// The words of each distinct label.
    pub(crate) fn label_words(&self) -> &[Words] {
        &self.facts().words
    }

    /// The words of a path's label.
    pub(crate) fn words(&self, path: PathId) -> &Words {
        &self.facts().words[self.label_id(path)]
    }

    /// Whether it wraps a repeated child of a like name, as `authors` does `author`.
    pub(crate) fn is_list(&self, path: PathId) -> bool {
        !self.is_unrolled() && self.facts().lists[path.index()]
    }

    /// Whether it is a table that only pairs the rows of others: it has several foreign keys, and one other field at most.
    pub(crate) fn is_junction(&self, path: PathId) -> bool {
        let Some((flat, table)) = self.unrolled.as_ref().map(|unrolled| &unrolled.flat).zip(self.origins(path).next())
        else {
            return false;
        };
        self.is_record(path)
            && flat.children(table).filter(|&column| !flat.is_identifier(column)).count() <= 1
            && flat
                .schema()
                .is_some_and(|schema| schema.foreign_keys.iter().filter(|key| key.from == table).count() > 1)
    }

    /// Whether its nodes are several things of a kind, each with fields.
    pub fn is_record(&self, path: PathId) -> bool {
        self.unrolled.as_ref().map_or_else(|| self.facts().records[path.index()], |unrolled| unrolled.is_row(path))
    }

    /// Whether no document has more than one of its nodes.
    pub fn is_single(&self, path: PathId) -> bool {
        self.upward(path).take_while(|&at| self.depth(at) > 1).all(|at| self.stats(at).fanout() <= 1.0)
    }

    /// The field that nearly all its nodes have, and that is called their name or title.
    pub fn name_field(&self, path: PathId) -> Option<PathId> {
        let is_everywhere = |&field: &PathId| self.stats(path).share(self.stats(field).holders) >= 0.9;
        let fields = self.children(path).filter(is_everywhere).filter(|&field| self.stats(field).values > 0);
        let is_called_so =
            |&field: &PathId| self.words(field).last().is_some_and(|word| matches!(word, "name" | "title"));
        fields.filter(is_called_so).min_by_key(|&field| self.words(field).parts().len())
    }

    /// Whether it is the field that best tells its records apart in words, as a name would.
    pub(crate) fn names_its_parent(&self, path: PathId) -> bool {
        let parent = self.parent(path);
        let merit = |field: PathId| {
            let stats = self.stats(field);
            let is_wordy = 2 * (stats.numbers + stats.dates + stats.urls) < stats.values;
            let is_everywhere = self.stats(parent).share(stats.holders) >= 0.9;
            // A sample keeps only short texts. Counts of words would not do: files are read without them unless a query has keywords.
            let is_short = 4 * stats.sample.entries().iter().filter(|entry| !entry.text.is_empty()).count()
                >= stats.sample.entries().len();
            (is_wordy && is_everywhere && is_short && stats.repeats() < 0.5)
                .then(|| 1.0 - stats.repeats() + stats.share(stats.spaced))
        };
        self.is_record(parent)
            && merit(path).is_some_and(|own| self.children(parent).filter_map(merit).all(|other| other <= own))
    }

    /// Whether its values name one thing each, so that a near value is a different thing.
    pub fn is_identifier(&self, path: PathId) -> bool {
        if let Some(unrolled) = &self.unrolled {
            return unrolled.is_identifier(path);
        }
        let stats = self.stats(path);
        let is_key = self.references().is_key(path);
        let is_named_so = self.words(path).last().is_some_and(|word| {
            matches!(word, "key" | "code" | "no" | "nr" | "number") || word.ends_with("id") && word.len() <= 4
        });
        self.schema().is_some_and(|schema| schema.identifiers.binary_search(&path).is_ok())
            || self.references().is_referred_to(path)
            || is_named_so && stats.spaced == 0 && (is_key || stats.is_unique() && stats.numbers == stats.values)
    }
}
