//! Counts which attributes' words are which attributes' values, document by document.

use std::collections::BTreeMap;

use coxml_relax::Stats;
use coxml_text::{Number, mentioned_keys};
use xxhash_rust::xxh3::xxh3_64;

/// The most distinct words kept for one document. A larger one is sampled by hash, which treats a key and the
/// references to it alike.
const MOST_WORDS: usize = 1 << 18;
/// A value that this many paths have once each is a common word, not a key.
const MOST_KEYS: usize = 16;

#[derive(Clone, Copy)]
struct Word {
    hash: u64,
    path: u32,
    /// How often it occurs on that path.
    times: u32,
    /// How often it is a whole value there.
    whole: u32,
    /// Tells one element from the others.
    owner: u32,
}

/// The words of one document's attributes. Paths go by the caller's own numbers.
#[derive(Default)]
pub struct References {
    words: Vec<Word>,
    /// A word is kept if its hash has this many leading zeros.
    level: u32,
}

impl References {
    /// Notes an attribute's normalised value. `owner` is any number that tells its element from the others.
    pub fn add(&mut self, path: u32, owner: u32, value: &str) {
        if value.is_empty() || Number::parse(value).is_some() {
            return;
        }
        for word in mentioned_keys(value) {
            let hash = xxh3_64(word.as_bytes());
            if hash.leading_zeros() >= self.level {
                self.words.push(Word { hash, path, times: 1, whole: u32::from(word.len() == value.len()), owner });
            }
            if self.words.len() == 2 * MOST_WORDS {
                self.compact();
            }
        }
    }

    /// Adds the document to the statistics of its paths, and to the words that resolve for each pair of them.
    pub fn end_document(&mut self, paths: &mut [Stats], resolved: &mut BTreeMap<(u32, u32), u64>) {
        self.compact();
        for alike in self.words.chunk_by(|a, b| a.hash == b.hash) {
            for word in alike {
                let stats = &mut paths[word.path as usize];
                stats.lookups += u64::from(word.times);
                stats.duplicates += u64::from(word.whole.saturating_sub(1));
            }
            let keys = || alike.iter().filter(|key| key.whole == 1);
            if alike.len() == 1 || keys().count() > MOST_KEYS {
                continue;
            }
            for (key, source) in keys().flat_map(|key| alike.iter().map(move |source| (key, source))) {
                // An element that repeats its own key in another attribute refers to nothing.
                if source.path != key.path && (source.times > 1 || source.owner != key.owner) {
                    *resolved.entry((source.path, key.path)).or_default() += u64::from(source.times);
                }
            }
        }
        self.words.clear();
        self.level = 0;
    }

    fn compact(&mut self) {
        self.words.sort_unstable_by_key(|word| u128::from(word.hash) << 32 | u128::from(word.path));
        self.words.dedup_by(|word, kept| {
            let is_same = (word.hash, word.path) == (kept.hash, kept.path);
            if is_same {
                (kept.times, kept.whole) =
                    (kept.times.saturating_add(word.times), kept.whole.saturating_add(word.whole));
            }
            is_same
        });
        while self.words.len() > MOST_WORDS {
            self.level += 1;
            self.words.truncate(self.words.partition_point(|word| word.hash.leading_zeros() >= self.level));
        }
    }
}
