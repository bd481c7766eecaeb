//! The words of each path's own text, for `cosine` costs. This reads the whole store.

use coxml_relax::{PathId, TERM_BUCKETS, Vectors};
use coxml_text::folded_words;
use xxhash_rust::xxh3::xxh3_64;

use super::session::Session;
use crate::error::Result;
use crate::read::{Item, Replay};

impl Session<'_> {
    pub(super) fn vectors(&mut self) -> Result<Vectors> {
        let paths = self.paths;
        let mut vectors = Vectors { counts: vec![Default::default(); paths.size()], ..Vectors::default() };
        for path in paths.all().filter(|&path| paths.is_attribute(path)) {
            self.for_each_value(path, |_, value| count(&mut vectors, path, value))?;
        }
        for (root, node) in
            paths.children(PathId::TOP).flat_map(|root| (0..self.store.count(root)).map(move |node| (root, node)))
        {
            self.check_deadline()?;
            let (mut replay, mut open) = (Replay::new(&mut self.reader, root, node)?, Vec::new());
            while let Some(item) = replay.next()? {
                match item {
                    Item::Start(path, _) => open.push(path),
                    Item::End => _ = open.pop(),
                    Item::Text(text) => count(&mut vectors, open.last().copied().unwrap_or(root), &text),
                    _ => {}
                }
            }
        }
        Ok(vectors)
    }
}

fn count(vectors: &mut Vectors, path: PathId, text: &str) {
    let mut buckets: Vec<u32> =
        folded_words(text).iter().map(|word| xxh3_64(word.as_bytes()) as u32 % TERM_BUCKETS).collect();
    buckets.sort_unstable();
    vectors.texts += u64::from(!buckets.is_empty());
    for alike in buckets.chunk_by(|a, b| a == b) {
        *vectors.counts[path.index()].entry(alike[0]).or_default() += alike.len() as u64;
        *vectors.holders.entry(alike[0]).or_default() += 1;
    }
}
