//! Divides documents among segments.
//!
//! The cuts follow from the names and sizes alone, and not from what was there before. So a refreshed index is the one
//! that a new build would give, small segments never pile up, and replicas that saw different changes still agree.
//! Yet a change seldom moves a cut that is not next to it, because each cut is chosen by a hash of the name after it.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use super::slot::Slot;

/// A segment takes about an eighth of the input, so that every core has work, but at most between these sizes.
const SIZES: (u64, u64) = (1 << 20, 64 << 20);
/// A cut leaves at least one part in this many of that size on each side, if it can.
const SMALLEST: u64 = 4;

/// The slots of each segment. `most` overrides the size that one may have.
pub(super) fn segments(slots: &[Slot<'_>], most: Option<u64>) -> Vec<Range<usize>> {
    let total = slots.iter().fold(0_u64, |total, slot| total.saturating_add(slot.entry.size));
    // A power of two, so that it stays as it is while the files grow a little.
    let most = most.unwrap_or((total / 8).clamp(SIZES.0, SIZES.1).next_power_of_two());
    // A pipe must lie alone, because a segment may be begun again and a pipe cannot.
    let weight = |slot: &Slot<'_>| if slot.is_pipe() { u128::from(most) + 1 } else { slot.entry.size.into() };
    let mut before = vec![0];
    for slot in slots {
        before.push(before[before.len() - 1] + weight(slot));
    }
    let ranks: Vec<u64> = slots.iter().map(|slot| xxh3_64(slot.entry.name.as_bytes())).collect();

    let (mut done, mut pending) = (Vec::new(), vec![(0, slots.len())]);
    while let Some((start, end)) = pending.pop() {
        let smaller_side = |cut: usize| (before[cut] - before[start]).min(before[end] - before[cut]);
        let best = (start + 1..end).min_by_key(|&cut| (smaller_side(cut) < (most / SMALLEST).into(), ranks[cut]));
        match best.filter(|_| before[end] - before[start] > most.into()) {
            Some(cut) => pending.extend([(cut, end), (start, cut)]),
            None => done.push(start..end),
        }
    }
    done
}
