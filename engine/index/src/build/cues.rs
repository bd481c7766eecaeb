//! The words of one chunk's values, each with the values that have it. They spare a vague query most values.

use std::io;

use coxml_text::{cue, fold_into, words};

use super::interner::{Interner, group};
use crate::format::output::Output;
use crate::format::strings::Strings;
use crate::format::wire::Put;

/// Takes the values in the order in which they are stored. Gives the cues, and the gaps between each one's values.
pub(super) fn write<'a>(out: &mut Output<'_>, values: impl Iterator<Item = &'a str>) -> io::Result<(Strings, Strings)> {
    let (mut cues, mut uses, mut folded) = (Interner::default(), Vec::new(), String::new());
    for (value, place) in values.zip(0_u32..) {
        folded.clear();
        fold_into(&mut folded, value);
        let found = words(&folded).map(|word| cue(&folded[word])).filter(|cue| !cue.is_empty());
        uses.extend(found.map(|cue| (cues.intern(0, cue).0, place)));
    }
    let (order, starts) = group(uses.len(), cues.len() as usize, |at| uses[at].0);
    let (mut gaps, mut ends) = (Vec::new(), vec![0]);
    for range in starts.windows(2) {
        let mut previous = 0;
        for &at in &order[range[0] as usize..range[1] as usize] {
            let place = uses[at as usize].1;
            gaps.number((place - previous).into());
            previous = place;
        }
        ends.push(gaps.len());
    }
    let cues = Strings::write(out, (0..cues.len()).map(|number| cues.get(number).1.as_bytes()))?;
    Ok((cues, Strings::write(out, ends.windows(2).map(|ends| &gaps[ends[0]..ends[1]]))?))
}
