//! The values that sort the elements of a path into kinds, and so serve as their names: `div[@type = "act"]`.

use hashbrown::HashMap;

use super::{PathId, Summary};
use crate::names::Words;

/// What a child element is called if it says which property its parent is.
const KEYS: [&str; 4] = ["key", "name", "type", "kind"];

/// A value that may be a name.
#[derive(Debug)]
pub(crate) struct Tag {
    pub(crate) value: String,
    pub(crate) words: Words,
    /// The attributes, or child elements, that hold it.
    pub(crate) fields: Vec<PathId>,
}

impl Tag {
    /// Those of a summary, each once.
    pub(super) fn all(summary: &Summary) -> Vec<Self> {
        let mut fields: HashMap<&str, Vec<PathId>> = HashMap::new();
        for field in summary.all().filter(|&field| sorts(summary, field)) {
            let values = summary.stats(field).sample.entries().iter().map(|entry| &*entry.text);
            values
                .filter(|value| as_name(value).is_some())
                .for_each(|value| fields.entry(value).or_default().push(field));
        }
        let tag = |(value, fields): (&str, _)| {
            Some(Self { value: value.to_owned(), words: Words::of(as_name(value)?), fields })
        };
        let mut all: Vec<Self> = fields.into_iter().filter_map(tag).collect();
        all.sort_unstable_by(|a, b| a.value.cmp(&b.value));
        all
    }
}

/// Whether a field's values mostly repeat, and it is an attribute or the key of a repeated pair.
fn sorts(summary: &Summary, field: PathId) -> bool {
    let is_key = || {
        !summary.is_unrolled()
            && summary.depth(field) > 2
            && summary.stats(summary.parent(field)).fanout() > 1.0
            && summary.words(field).last().is_some_and(|word| KEYS.contains(&word))
    };
    summary.stats(field).repeats() >= 0.5 && (summary.is_attribute(field) || is_key())
}

/// A value without its prefix, if it is spelt as names are.
fn as_name(value: &str) -> Option<&str> {
    let name = value.rsplit([':', '#']).next()?;
    let is_plain = name.chars().all(|c| c.is_alphanumeric() || "_-. ".contains(c));
    (is_plain && name.len() > 1 && name.starts_with(char::is_alphabetic)).then_some(name)
}
