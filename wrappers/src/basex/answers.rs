//! The nodes that answer a twig, and the paths on which a condition holds.

use std::collections::{BTreeSet, BinaryHeap};

use coxml_relax::{Address, Budget, Page, PathId, Statement};
use coxml_twig::{Condition, Name, Twig};

use super::protocol::{parse, unexpected};
use super::snapshot::{Snapshot, trace};
use super::translation::Translation;
use crate::Error;

/// No database has more nodes.
const ALL: usize = i32::MAX as usize;

/// The paths of a twig whose answers are whole, and those of which only their own text is meant.
fn branches(translation: &mut Translation<'_>, twig: &Twig) -> Result<[Vec<String>; 2], Error> {
    let (mut whole, mut own) = (Vec::new(), Vec::new());
    for &first in twig.firsts() {
        let is_own = twig.subtree(first).into_iter().any(|step| twig[step].own_text);
        let branch = format!("$documents{}", translation.path(twig, Some(first))?);
        if is_own { own.push(branch) } else { whole.push(branch) }
    }
    Ok([whole, own])
}

/// The part of [`matches`]' query that selects the answers.
pub(super) fn statement(snapshot: &Snapshot, twig: &Twig, budget: &Budget) -> Result<Statement, Error> {
    let mut translation = Translation::new(snapshot, budget);
    let body = branches(&mut translation, twig)?.concat().join("\n| ");
    let bound = translation.variables.bindings()?.into_iter();
    let parameters = bound.map(|(name, value)| (format!("${name}"), value.to_owned())).collect();
    Ok(Statement { language: "xquery".to_owned(), text: translation.variables.around(&body), parameters })
}

pub(super) fn matches(snapshot: &Snapshot, twig: &Twig, limit: usize, budget: &Budget) -> Result<Page, Error> {
    let mut translation = Translation::new(snapshot, budget);
    let [whole, own] = branches(&mut translation, twig)?;
    // Where the first by name may lie anywhere, all stream by and the first are kept.
    let sent = if snapshot.keys.follow_the_table() { limit.min(ALL) } else { ALL };
    let (whole, own) = (whole.join("\n| "), own.join("\n| "));
    // The count; then the answers that are whole, and after a dash those of which only their own text is meant.
    let body = match limit {
        0 => format!("count(({whole}) | ({own}))"),
        _ => format!(
            "let $whole := ({whole})\nlet $own := ({own}) except $whole\nreturn (count($whole) + count($own),\n\
            subsequence($whole, 1, {sent}) ! db:node-pre(.), '-', subsequence($own, 1, {sent}) ! db:node-pre(.))"
        ),
    };
    snapshot.run(translation.variables, &body, budget, |items| {
        let (count, mut first, mut own_text) = (parse(&items.text()?)?, BinaryHeap::new(), false);
        while let Some(item) = items.next()? {
            match item.as_str() {
                "-" => own_text = true,
                node => first.push((snapshot.keys.key(parse(node)?), own_text)),
            }
            if first.len() > limit {
                first.pop();
            }
        }
        let addresses = first.into_sorted_vec().into_iter().map(|(key, own_text)| Address { key, own_text }).collect();
        Ok(Page { count, addresses })
    })
}

/// Those of some paths on which a node meets a condition. A database can have thousands, so one query asks about all.
pub(super) fn meeting(
    snapshot: &Snapshot,
    paths: &[PathId],
    condition: &Condition,
    budget: &Budget,
) -> Result<Vec<PathId>, Error> {
    let (summary, mut met) = (&snapshot.scanned(budget)?.catalogue.summary, BTreeSet::new());
    for attribute in [false, true] {
        let asked = paths.iter().filter(|&&path| summary.is_attribute(path) == attribute);
        let names: BTreeSet<&str> = asked.map(|&path| summary.label(path).trim_start_matches('@')).collect();
        let Some(&first) = names.first() else { continue };
        let mut translation = Translation::new(snapshot, budget);
        let name = Name { attribute, local: (names.len() == 1).then(|| first.to_owned()), ..Name::default() };
        let (nodes, test) = (translation.named(&name), translation.condition(&name, condition)?);
        let names = translation.variables.list("names", names);
        let names = translation.variables.derive("set", &format!("local:set({names})"));
        let body = format!(
            "distinct-values($documents//{nodes}[map:contains({names}, local-name())][{test}] ! local:path(.))"
        );
        snapshot.run(translation.variables, &body, budget, |items| {
            while let Some(path) = items.next()? {
                met.extend(trace(summary, &path).ok_or_else(unexpected)?.pop());
            }
            Ok(())
        })?;
    }
    Ok(paths.iter().copied().filter(|path| met.contains(path)).collect())
}
