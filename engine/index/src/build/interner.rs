//! Numbers distinct strings, without an allocation for each.

use std::hash::BuildHasher;

use coxml_text::is_same;
use hashbrown::{DefaultHashBuilder, HashTable};

struct Entry {
    scope: u32,
    start: usize,
    end: usize,
}

/// Gives each distinct pair of a scope and a string the next number.
#[derive(Default)]
pub(super) struct Interner {
    text: String,
    entries: Vec<Entry>,
    table: HashTable<(u32, u32)>,
    hasher: DefaultHashBuilder,
}

impl Interner {
    /// The pair's number, and whether it is new.
    #[inline]
    pub(super) fn intern(&mut self, scope: u32, string: &str) -> (u32, bool) {
        // The table keeps half of the hash, so that growing it touches no string.
        let half = self.hasher.hash_one((scope, string)) as u32;
        let spread = |half: u32| u64::from(half) << 32 | u64::from(half);
        let is_it = |&(known, number): &(u32, u32)| known == half && self.is(number, scope, string);
        if let Some(&(_, number)) = self.table.find(spread(half), is_it) {
            return (number, false);
        }
        let (number, start) = (self.entries.len() as u32, self.text.len());
        self.text.push_str(string);
        self.entries.push(Entry { scope, start, end: self.text.len() });
        self.table.insert_unique(spread(half), (half, number), |&(half, _)| spread(half));
        (number, true)
    }

    #[inline]
    pub(super) fn get(&self, number: u32) -> (u32, &str) {
        let entry = &self.entries[number as usize];
        (entry.scope, &self.text[entry.start..entry.end])
    }

    #[inline]
    pub(super) fn is(&self, number: u32, scope: u32, string: &str) -> bool {
        let entry = &self.entries[number as usize];
        entry.scope == scope && is_same(&self.text.as_bytes()[entry.start..entry.end], string.as_bytes())
    }

    pub(super) fn len(&self) -> u32 {
        self.entries.len() as u32
    }

    pub(super) fn clear(&mut self) {
        self.text.clear();
        self.entries.clear();
        self.table.clear();
    }
}

/// The items `0..count` grouped by key and otherwise in order, and where each key's start and the last one's end.
pub(super) fn group(count: usize, keys: usize, key: impl Fn(usize) -> u32) -> (Vec<u32>, Vec<u32>) {
    let mut starts = vec![0_u32; keys + 2];
    (0..count).for_each(|item| starts[key(item) as usize + 2] += 1);
    (2..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
    let mut order = vec![0; count];
    for item in 0..count {
        let next = &mut starts[key(item) as usize + 1];
        order[*next as usize] = item as u32;
        *next += 1;
    }
    starts.pop();
    (order, starts)
}
