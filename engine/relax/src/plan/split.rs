//! The elements that hold a literal cut into fields, as names often are.

use std::collections::BTreeMap;

use coxml_twig::{Check, Comparison};

use super::choice::{Drift, Test, Way};
use super::context::WEIGHTS;
use crate::names::Word;
use crate::values::{FullName, Likeness};
use crate::{Cost, Description, PathId, Probe, Summary, Widening};

/// The most ways that one path offers, and the most cuts that are tried for it.
const WAYS: usize = 128;
const CUTS: usize = 4096;
/// From this fan-out on, a field repeats as a rule.
const REPEATED: f64 = 1.5;

/// A field, and a value of it that may be part of the literal.
type Part<'a> = (PathId, &'a str);

pub(super) fn ways(description: &Description, probe: &Probe) -> Vec<Way> {
    let Check::Compare(Comparison::Equal, literal) = &probe.condition.check else { return Vec::new() };
    let Some((literal, name)) = literal.single().and_then(|text| Some((text, FullName::new(text)?))) else {
        return Vec::new();
    };
    let summary = &*description.summary;
    let mut holders: BTreeMap<PathId, Vec<(Likeness, Part<'_>)>> = BTreeMap::new();
    for (path, findings) in description.findings(probe) {
        let parts = findings.parts.iter().map(|(likeness, value)| (*likeness, (path, value.as_str())));
        holders.entry(summary.parent(path)).or_default().extend(parts);
    }
    let mut all = Vec::new();
    for (holder, mut parts) in holders {
        parts.sort_unstable();
        let cuts = cuts(&name, &parts).take(CUTS);
        let mut ways: Vec<Way> = cuts.filter_map(|cut| way(summary, holder, literal, &name, &cut)).collect();
        ways.sort_by_key(Way::cost);
        all.extend(ways.into_iter().take(WAYS));
    }
    all
}

/// Each first part with each last one, alone and with one between them.
fn cuts<'a>(name: &FullName, parts: &[(Likeness, Part<'a>)]) -> impl Iterator<Item = Vec<Part<'a>>> + use<'a> {
    let (mut firsts, mut middles, mut lasts) = (Vec::new(), vec![None], Vec::new());
    for &(likeness, part) in parts {
        let (is_first, is_last) = (name.may_start_with(part.1), name.may_end_with(part.1));
        firsts.extend(is_first.then_some(part));
        lasts.extend(is_last.then_some(part));
        middles.extend((likeness == Likeness::Same && !is_first && !is_last).then_some(Some(part)));
    }
    let ends: Vec<_> = middles.iter().flat_map(|&middle| lasts.iter().map(move |&last| (middle, last))).collect();
    firsts.into_iter().flat_map(move |first| {
        let cut = move |(middle, last)| [Some(first), middle, Some(last)].into_iter().flatten().collect();
        ends.clone().into_iter().map(cut)
    })
}

fn way(summary: &Summary, holder: PathId, literal: &str, name: &FullName, cut: &[Part<'_>]) -> Option<Way> {
    let (&(first, _), &(last, last_value)) = cut.first().zip(cut.last())?;
    let (opens_with_family, ends_with_family) = (is_family_name(summary, first), is_family_name(summary, last));
    let is_person = opens_with_family || ends_with_family;
    let is_used_twice = |pair: &[Part<'_>]| pair[0].0 == pair[1].0 && summary.stats(pair[0].0).fanout() <= 1.0;
    // In running text, two marked words make no name.
    if summary.stats(holder).is_text() && !is_person && summary.has_long_texts(holder)
        || cut.windows(2).any(is_used_twice)
        || !belong_together(summary, first, last)
    {
        return None;
    }
    // "Hopper GB" is how citations are written, and some scripts put the family name first without a space.
    let is_initials = last_value.len() <= 3 && !last_value.contains(char::is_lowercase);
    let is_reversed = opens_with_family && !ends_with_family && !is_initials && literal.contains([' ', ',']);
    let values: Vec<&str> = cut.iter().map(|&(_, value)| value).collect();
    let (val, drift) = match name.in_fields(&values)? {
        Likeness::Same if is_reversed => (Widening::REORDERED.cost, Drift::Spelling),
        Likeness::Same => (Cost::ZERO, Drift::Spelling),
        _ if is_reversed => return None,
        Likeness::Initials => (Widening::NAMESAKE.cost, Drift::Neighbour),
        Likeness::MiddleNames => is_person.then_some((Widening::MIDDLE_NAMES.cost, Drift::Spelling))?,
    };
    let tests = vec![Test::Split(cut.iter().map(|&(path, value)| (path, value.to_owned())).collect())];
    let inside = Cost::new(if is_person { WEIGHTS.split_name } else { WEIGHTS.split });
    // Few of the cuts are in the data, and their prices do not tell which.
    Some(Way { tests, val, drift, inside, is_pinned: true, ..Way::exact(holder, []) })
}

/// Whether two fields of an element describe one thing.
fn belong_together(summary: &Summary, first: PathId, last: PathId) -> bool {
    let (ours, theirs) = (summary.stats(first), summary.stats(last));
    // With several of each, nothing says which goes with which.
    let fanout = ours.fanout().min(theirs.fanout());
    let are_lists = fanout >= REPEATED || fanout > 1.0 && ours.nodes == theirs.nodes;
    first != last && !are_lists && !are_crossed(summary, first, last)
}

/// `author_first` does not go with `editor_last`: their siblings `author_last` and `editor_first` show the pairs.
fn are_crossed(summary: &Summary, first: PathId, last: PathId) -> bool {
    let (ours, theirs) = (summary.words(first).parts(), summary.words(last).parts());
    let same = |a: &[Word], b: &[Word]| a.iter().map(|word| &word.text).eq(b.iter().map(|word| &word.text));
    let is_mixed = |path: PathId| {
        let label = summary.words(path).parts();
        let mut pairs = label.iter().zip(ours.iter().zip(theirs));
        label.len() == ours.len()
            && !same(label, ours)
            && !same(label, theirs)
            && pairs.all(|(word, (a, b))| word.text == a.text || word.text == b.text)
    };
    ours.len() == theirs.len() && summary.children(summary.parent(first)).any(is_mixed)
}

fn is_family_name(summary: &Summary, path: PathId) -> bool {
    let is_sign =
        |word: &Word| matches!(word.text.as_str(), "last" | "family" | "surname" | "lastname" | "lname" | "ln");
    summary.words(path).parts().iter().any(is_sign) || is_sign(summary.words(path).joined())
}
