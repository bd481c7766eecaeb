//! From the nodes that a column names to those that hold its values.

use coxml_twig::{Axis, Name};

use super::{Composite, Reading};
use crate::plan::words_of;
use crate::{Choice, PathId, Plan, Summary};

/// What an attribute is called if it holds what its element stands for.
const VALUES: [&str; 8] = ["href", "url", "src", "resource", "value", "val", "term", "content"];

/// The readings to try in turn, for one that ends in a choice.
pub(super) fn shaped(plan: &Plan, end: &Choice, mut reading: Reading, is_counted: bool) -> Vec<Reading> {
    let (summary, mut path) = (plan.summary(), end.path);
    if plan.twig()[end.step].own_text || is_counted && !reading.is_guess {
        return vec![reading];
    }
    // `name` is neither the first name nor the last.
    let whole = Composite::of(summary, summary.parent(path)).filter(|whole| whole.has_part(summary.words(path)));
    if whole.is_some_and(|whole| end.name_cost > 0.0 && whole.is_meant_by(&words_of(plan.skeleton(), end.step))) {
        reading.twigs = reading.twigs.iter().map(|twig| twig.then(Axis::Parent, Name::default())).collect();
        reading.path = reading.path.rsplit_once('/').map_or(".", |(parent, _)| parent).to_owned();
        return vec![Reading { composite: whole, ..reading }];
    }
    if let Some(member) = sole_member(summary, path)
        .or_else(|| listed(summary, path).filter(|_| reading.is_guess))
        .filter(|&member| plan.steps().count() > 1 && !summary.contains(member, end.anchor))
    {
        (reading, path) = (below(summary, &reading, member), member);
    }
    if is_counted {
        return vec![reading];
    }
    // As written, an element is its whole text; but that of a row is mostly keys.
    let is_around = summary.contains(path, end.anchor);
    let may_narrow = plan.steps().count() > 1
        && (reading.is_guess || summary.is_unrolled())
        && (is_around || !is_prose(summary, path));
    // The text of what lies around an answer is that of all its neighbours, so even an id says more.
    let id =
        || summary.child(path, "@id").filter(|&id| is_around && summary.stats(id).nodes == summary.stats(path).nodes);
    let name =
        naming_field(summary, path).or_else(|| id().filter(|_| path != end.anchor && !summary.stats(path).is_text()));
    // The attribute by which an element was chosen says only what was asked for.
    let chooser = end.kind.as_ref().map(|kind| kind.attribute);
    if let Some(name) =
        name.filter(|&name| Some(name) != chooser && may_narrow && Composite::within(summary, path).is_none())
    {
        return vec![below(summary, &reading, name)];
    }
    let instead = value_attribute(summary, path, chooser).map(|attribute| below(summary, &reading, attribute));
    let is_ever_filled = summary.stats(path).texts > 0 || instead.is_none();
    let own = Reading { composite: Composite::within(summary, path), ..reading };
    is_ever_filled.then_some(own).into_iter().chain(instead).collect()
}

fn below(summary: &Summary, reading: &Reading, child: PathId) -> Reading {
    let label = summary.label(child);
    Reading {
        path: if reading.path == "." { label.to_owned() } else { format!("{}/{label}", reading.path) },
        is_guess: true,
        twigs: reading.twigs.iter().map(|twig| twig.then(Axis::Child, Name::of_label(label))).collect(),
        ..reading.clone()
    }
}

/// What a list lists, if it holds nothing else: the values of `authors` are its `author`s.
fn sole_member(summary: &Summary, path: PathId) -> Option<PathId> {
    let mut elements = summary.children(path).filter(|&child| !summary.is_attribute(child));
    let member = elements.next().filter(|_| elements.next().is_none())?;
    (summary.stats(path).texts == 0 && summary.stats(member).fanout() > 1.0 && !summary.is_unrolled()).then_some(member)
}

/// What a list is named after, whatever else it holds.
fn listed(summary: &Summary, path: PathId) -> Option<PathId> {
    let is_member =
        |&child: &PathId| summary.stats(child).fanout() > 1.0 && summary.words(child).shares_stem(summary.words(path));
    summary.children(path).find(is_member).filter(|_| summary.is_list(path) && !is_prose(summary, path))
}

/// Whoever asks for prose wants more than its title.
pub(super) fn is_prose(summary: &Summary, path: PathId) -> bool {
    !summary.is_unrolled() && summary.below(path).any(|below| summary.has_long_texts(below))
}

/// The field that a thing with no text of its own goes by.
pub(super) fn naming_field(summary: &Summary, path: PathId) -> Option<PathId> {
    summary.name_field(path).filter(|_| !summary.stats(path).is_text() && !summary.is_list(path))
}

/// The attribute that holds the value of an element with nothing in it.
fn value_attribute(summary: &Summary, path: PathId, but: Option<PathId>) -> Option<PathId> {
    let stats = summary.stats(path);
    if stats.texts == stats.nodes || summary.children(path).any(|child| !summary.is_attribute(child)) {
        return None;
    }
    let is_named_so = |attribute: PathId| summary.words(attribute).is_one_of(&VALUES);
    let merit = |attribute: PathId| {
        let own = summary.stats(attribute);
        f64::from(is_named_so(attribute)) + stats.share(own.nodes) * (2.0 - own.repeats() + own.share(own.urls))
    };
    // An element that sometimes has text is otherwise just empty: its `@type` is not its value.
    let candidates = summary.children(path).filter(|&attribute| stats.texts == 0 || is_named_so(attribute));
    candidates
        .filter(|&attribute| Some(attribute) != but)
        .max_by(|&a, &b| merit(a).total_cmp(&merit(b)).then(b.cmp(&a)))
}
