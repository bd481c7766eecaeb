//! A segment's statistics. They lie apart from the footer, since exact queries need none.

use std::collections::BTreeMap;

use coxml_relax::{PathId, Stats};

use super::wire::{Put, Take};

/// No count of a segment's comes near this, and sums of counts below it do not overflow.
const MOST: u64 = 1 << 48;

#[derive(Debug, Default)]
pub(crate) struct Statistics {
    /// For each path.
    pub(crate) paths: Vec<Stats>,
    /// For two attribute paths, how many words of the first are values of the second in the same document.
    pub(crate) resolved: BTreeMap<(u32, u32), u64>,
}

impl Statistics {
    pub(crate) fn encode(self) -> Vec<u8> {
        let mut out = Vec::new();
        out.size(self.paths.len());
        for mut stats in self.paths {
            stats.counts().into_iter().for_each(|count| out.number(*count));
            let mut sample = Vec::new();
            for entry in stats.sample.entries() {
                sample.extend(entry.hash.to_le_bytes());
                sample.number(entry.times);
                sample.text(&entry.text);
            }
            out.size(sample.len());
            out.extend(sample);
        }
        out.size(self.resolved.len());
        for ((source, key), words) in self.resolved {
            [source.into(), key.into(), words].into_iter().for_each(|number| out.number(number));
        }
        out
    }

    /// Adds those of a segment, whose paths have these ids, to those of its store.
    pub(crate) fn add(
        bytes: &[u8],
        ids: &[PathId],
        paths: &mut [Stats],
        resolved: &mut BTreeMap<(PathId, PathId), u64>,
    ) -> Option<()> {
        let (take, id) = (&mut Take(bytes), |number: u64| ids.get(usize::try_from(number).ok()?).copied());
        for path in 0..take.number()? {
            let stats = &mut paths[id(path)?.index()];
            for count in stats.counts() {
                *count += counted(take)?;
            }
            // The samples of later segments add little, and each ends once its hashes are too large.
            let sample = &mut Take(take.bytes()?);
            while !sample.0.is_empty() {
                let hash = sample.fixed()?;
                if !stats.sample.admits(hash) {
                    break;
                }
                stats.sample.add(hash, counted(sample)?, sample.text()?);
            }
        }
        for _ in 0..take.number()? {
            let pair = (id(take.number()?)?, id(take.number()?)?);
            *resolved.entry(pair).or_default() += counted(take)?;
        }
        Some(())
    }
}

fn counted(take: &mut Take<'_>) -> Option<u64> {
    take.number().filter(|&count| count < MOST)
}
