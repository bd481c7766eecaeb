//! Third normal form, by synthesis (Bernstein, 1976). Every functional dependency follows from those within the parts.

use std::collections::BTreeMap;

use super::{Part, Split};
use crate::budget::Meter;
use crate::partition::Cutter;
use crate::{Budget, Columns, Dependencies, Functional, Limit, Relation};

/// Splits a relation by the dependencies that were found in it. It stays whole if it is in third normal form already,
/// or if the budget runs out.
pub fn third_normal_form(relation: &Relation, found: &Dependencies, budget: Budget) -> Split {
    let (all, limit) = (Columns::all(relation.width()), found.shortfall.map(|shortfall| shortfall.limit));
    let whole = Part { key: found.keys.first().unwrap_or(&all).clone(), columns: all, rows: relation.rows() };
    let prime: Columns = found.keys.iter().flat_map(Columns::iter).collect();
    let is_harmless =
        |Functional { from, to }: &Functional| prime.contains(*to) || found.keys.binary_search(from).is_ok();
    if found.functional.iter().all(is_harmless) {
        return Split::new(vec![whole], limit);
    }
    match synthesize(relation, found, &mut Meter::new(budget, relation.width())) {
        Ok(parts) => Split::new(parts, limit),
        Err(limit) => Split::new(vec![whole], Some(limit)),
    }
}

fn synthesize(relation: &Relation, found: &Dependencies, meter: &mut Meter) -> Result<Vec<Part>, Limit> {
    // Small left sides are the least likely to be chance, so they are taken first and dropped last.
    let mut cover: Vec<Functional> = Vec::new();
    for dependency in &found.functional {
        if !closure(&dependency.from, cover.iter(), meter)?.contains(dependency.to) {
            cover.push(dependency.clone());
        }
    }
    drop_redundant(&mut cover, &[], meter)?;

    // Left sides that determine each other are keys of one part.
    let mut classes: BTreeMap<Columns, Vec<Columns>> = BTreeMap::new();
    for alike in cover.chunk_by(|a, b| a.from == b.from) {
        classes.entry(closure(&alike[0].from, cover.iter(), meter)?).or_default().push(alike[0].from.clone());
    }
    let rings: Vec<Functional> = classes.values().flat_map(|keys| ring(keys)).collect();
    drop_redundant(&mut cover, &rings, meter)?;

    let mut tables = Vec::new();
    for keys in classes.values() {
        let dependents =
            cover.iter().filter(|dependency| keys.contains(&dependency.from)).map(|dependency| dependency.to);
        tables.push((keys[0].clone(), keys.iter().flat_map(Columns::iter).chain(dependents).collect()));
    }
    // Without a key of the whole in some part, the join would have rows that the relation lacks.
    let all = Columns::all(relation.width());
    if !classes.contains_key(&all) {
        let mut key = all.clone();
        for column in (0..relation.width()).rev() {
            if closure(&key.without(column), cover.iter().chain(&rings), meter)? == all {
                key = key.without(column);
            }
        }
        let key = found.keys.first().filter(|_| found.shortfall.is_none()).cloned().unwrap_or(key);
        tables.push((key.clone(), key));
    }

    let mut cutter = Cutter::default();
    let part = |(key, columns): (Columns, Columns)| {
        meter.spend(std::mem::take(&mut cutter.work))?;
        Ok(Part { rows: relation.count(&key, &mut cutter), key, columns })
    };
    tables.into_iter().map(part).collect()
}

/// Each key determines the next, and the last the first.
fn ring(keys: &[Columns]) -> Vec<Functional> {
    let links = keys.iter().zip(keys.iter().cycle().skip(1));
    let links = links.flat_map(|(from, next)| next.iter().map(|to| Functional { from: from.clone(), to }));
    links.filter(|link| !link.from.contains(link.to)).collect()
}

/// Drops the dependencies that follow from the others and from the `fixed` ones.
fn drop_redundant(cover: &mut Vec<Functional>, fixed: &[Functional], meter: &mut Meter) -> Result<(), Limit> {
    for at in (0..cover.len()).rev() {
        let others = cover[..at].iter().chain(&cover[at + 1..]).chain(fixed);
        if closure(&cover[at].from, others, meter)?.contains(cover[at].to) {
            cover.remove(at);
        }
    }
    Ok(())
}

fn closure<'a>(
    columns: &Columns,
    given: impl Iterator<Item = &'a Functional> + Clone,
    meter: &mut Meter,
) -> Result<Columns, Limit> {
    let mut closure = columns.clone();
    loop {
        let (before, mut work) = (closure.len(), 0);
        for Functional { from, to } in given.clone() {
            work += 1;
            if from.is_subset(&closure) {
                closure.insert(*to);
            }
        }
        meter.spend(work)?;
        if closure.len() == before {
            return Ok(closure);
        }
    }
}
