//! A segment's statistics. They lie apart from the footer, since exact queries need none.

use std::collections::BTreeMap;

use coxml_relax::Stats;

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
            out.size(stats.sample.entries().len());
            for entry in stats.sample.entries() {
                out.number(entry.hash);
                out.number(entry.times);
                out.text(&entry.text);
            }
        }
        out.size(self.resolved.len());
        for ((source, key), words) in self.resolved {
            [source.into(), key.into(), words].into_iter().for_each(|number| out.number(number));
        }
        out
    }

    pub(crate) fn decode(bytes: &[u8]) -> Option<Self> {
        let take = &mut Take(bytes);
        let paths = take.list(|take| {
            let mut stats = Stats::default();
            for count in stats.counts() {
                *count = counted(take)?;
            }
            for _ in 0..take.number()? {
                stats.sample.add(take.number()?, counted(take)?, take.text()?);
            }
            Some(stats)
        })?;
        let resolved = take.list(|take| Some(((take.small()?, take.small()?), counted(take)?)))?;
        Some(Self { paths, resolved: resolved.into_iter().collect() })
    }
}

fn counted(take: &mut Take<'_>) -> Option<u64> {
    take.number().filter(|&count| count < MOST)
}
