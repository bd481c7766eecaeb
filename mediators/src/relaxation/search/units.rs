//! What a search gives as answers: the records, and the largest parts of what lies outside them.

use std::collections::{BTreeMap, BTreeSet};

use coxml_relax::{Description, PathId, Probe, Summary};
use coxml_twig::{Check, Condition, Sign, Term};

/// How much a word counts in an attribute that is a key or a reference, and in one of a record further in.
const IN_KEY: f64 = 0.25;
const IN_INNER_RECORD: f64 = 0.25;

/// The nodes of one path, as answers.
#[derive(Default)]
pub(super) struct Unit {
    pub(super) path: PathId,
    /// Whether they hold records and are none, so that only their own text is meant.
    pub(super) own_text: bool,
    /// The labels of the attributes in them that have a term, and how much it counts there.
    pub(super) attributes: BTreeMap<String, f64>,
    /// If they hold other records, the paths outside those that have text with a wanted term.
    pub(super) fields: Vec<PathId>,
    /// The field that they go by, if it may have a wanted term.
    pub(super) name: Option<PathId>,
    /// Whether each is all that its document holds, and so only the heading of the records in it.
    pub(super) is_heading: bool,
    /// Whether their source cannot match `about()`. Any path may then have a term.
    pub(super) is_unaided: bool,
}

/// Asks where a term occurs.
pub(super) fn probe(term: &Term) -> Probe {
    let condition = Condition::new(Check::About(vec![Term { sign: Sign::Optional, text: term.text.clone() }]));
    Probe { condition, names: Vec::new(), widen_except: None }
}

/// The paths on which a term occurs.
pub(super) fn places(description: &Description, term: &Term) -> impl Iterator<Item = PathId> {
    let evidence = description.evidence.get(&probe(term)).into_iter().flatten();
    evidence.filter(|(_, findings)| findings.written).map(|(&path, _)| path)
}

/// The units that may have answers, in preorder.
pub(super) fn units(description: &Description, terms: &[Term], is_unaided: bool) -> Vec<Unit> {
    let summary = &*description.summary;
    let records: BTreeSet<PathId> = summary.record_kinds().into_iter().flat_map(|kind| kind.paths).collect();
    // What a database says of its words comes from samples, so every table is asked. It has no attributes.
    if summary.schema().is_some() {
        return records
            .into_iter()
            .map(|path| Unit { path, name: summary.name_field(path), ..Unit::default() })
            .collect();
    }
    let found = |is_wanted: fn(&&Term) -> bool| -> BTreeSet<PathId> {
        let anywhere = summary.all().filter(|_| is_unaided);
        terms.iter().filter(is_wanted).flat_map(|term| places(description, term)).chain(anywhere).collect()
    };
    let (wanted, any) = (found(|term| term.sign != Sign::Forbidden), found(|_| true));
    let unit = |(path, own_text): (PathId, bool)| {
        let within = |found| within(summary, found, path).filter(move |&inner| inner == path || !own_text);
        within(&wanted).next()?;
        let is_own =
            |inner: PathId| summary.upward(inner).take_while(|&at| at != path).all(|at| !records.contains(&at));
        let mut attributes = BTreeMap::<String, f64>::new();
        for inner in within(&any).filter(|&inner| inner != path && summary.is_attribute(inner)) {
            let is_key = summary.is_identifier(inner) || !summary.referents(inner).is_empty();
            let weight = if is_key { IN_KEY } else { 1.0 } * if is_own(inner) { 1.0 } else { IN_INNER_RECORD };
            let most = attributes.entry(summary.label(inner).to_owned()).or_default();
            *most = most.max(weight);
        }
        let has_text = |inner: PathId| summary.is_attribute(inner) || summary.stats(inner).texts > 0;
        let holds_records = within(&records).any(|inner| inner != path);
        let fields = within(&wanted).filter(|&inner| holds_records && has_text(inner) && is_own(inner)).collect();
        let name = summary.name_field(path).filter(|name| records.contains(&path) && wanted.contains(name));
        let is_heading = summary.is_single(path) && summary.upward(path).skip(1).all(|outer| !records.contains(&outer));
        Some(Unit { path, own_text, attributes, fields, name, is_heading, is_unaided })
    };
    cover(summary, &records).into_iter().filter_map(unit).collect()
}

/// The records, and paths that hold all other text. The flag is set where only a path's own text is meant.
fn cover(summary: &Summary, records: &BTreeSet<PathId>) -> Vec<(PathId, bool)> {
    let (mut cover, mut outermost) = (Vec::new(), None);
    for path in summary.all() {
        let is_covered = outermost.is_some_and(|outer| summary.contains(outer, path));
        if records.contains(&path) || !is_covered && within(summary, records, path).next().is_none() {
            cover.push((path, false));
            outermost = if is_covered { outermost } else { Some(path) };
        } else if !is_covered && summary.stats(path).texts > 0 {
            cover.push((path, true));
        }
    }
    cover
}

/// Those of some paths that lie at or below one.
fn within<'a>(summary: &'a Summary, paths: &'a BTreeSet<PathId>, top: PathId) -> impl Iterator<Item = PathId> + 'a {
    paths.range(top..).copied().take_while(move |&path| summary.contains(top, path))
}
