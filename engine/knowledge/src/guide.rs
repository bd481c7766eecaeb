//! Puts into a query the part of a base that bears on it.

use std::collections::BTreeSet;

use coxml_text::{Number, normalize};
use coxml_twig::{Alias, Check, Kinship, Op, Query, Repricing, StandIns, StepId, Substitute, Twig};

use crate::hierarchy::range;
use crate::xtah::Subject;
use crate::{Base, Hierarchy, Ruling, plain};

/// The price of a synonym, and what it adds between an element and an attribute.
const SYNONYM: f64 = 0.1;
const OTHER_NODE_TYPE: f64 = 0.1;
/// The price of a member of the group that a literal names. The stop rule takes up to this much beside an exact value.
const MEMBER: f64 = 0.1;
/// How many neighbours a remark names.
const NAMED: usize = 4;

/// The price of a value that shares a group with the literal, so many levels up. It rises as near numbers' prices do.
fn neighbour(levels: usize) -> f64 {
    0.5 + 0.6 * levels as f64 / (levels + 2) as f64
}

fn thousandths(price: f64) -> u32 {
    (price * 1000.0).round() as u32
}

impl Base {
    /// Makes a query follow this base. Gives the remarks that may explain why it then has no answers.
    pub fn guide(&self, query: &mut Query) -> Vec<String> {
        let mut remarks = self.apply_edits(query);
        self.apply_synonyms(query);
        remarks.extend(self.apply_hierarchies(query));

        // What the query prefers stays ahead. The rest is preferred too, so that sources look there.
        let Query { clauses, guidance, .. } = query;
        let entry = |alias: &Alias| (alias.step, Substitute::Label(alias.label.clone()));
        guidance.labels.retain(|alias| !clauses.prefer.contains(&entry(alias)));
        clauses.prefer.extend(guidance.labels.iter().map(entry));
        remarks
    }

    /// Warns of each group's name that stands where only a value can, and so excludes or finds nothing.
    pub fn cautions(&self, twig: &Twig) -> Vec<String> {
        let (mut cautions, negated) = (BTreeSet::new(), twig.negated());
        for step in twig.steps().into_iter().filter(|_| !self.hierarchies.is_empty()) {
            for (condition, is_negated) in twig[step].conditions() {
                let Check::Compare(_, literal) = &condition.check else { continue };
                let inert = literal
                    .members()
                    .iter()
                    .filter(|_| is_negated || negated.contains(&step) || condition.equalled().is_none());
                for (value, (name, hierarchy)) in
                    inert.flat_map(|value| self.hierarchies.iter().map(move |one| (value, one)))
                {
                    let is_group = hierarchy.stand_ins(step, value).iter().any(|some| some.kinship == Kinship::Member);
                    let advice = "which stands for its members only in a plain `=`, outside not() and lists";
                    cautions.extend(is_group.then(|| format!("{value} is a group of the hierarchy {name}, {advice}")));
                }
            }
        }
        cautions.into_iter().collect()
    }

    fn apply_edits(&self, query: &mut Query) -> Vec<String> {
        let fitting = self.fitting(&query.twig);
        if fitting.is_empty() {
            return Vec::new();
        }
        let (addresses, mut ruled, mut remarks) = (query.twig.addresses(), BTreeSet::new(), Vec::new());
        for xtah in fitting {
            let mut forbids = false;
            for (subject, &ruling) in xtah.rulings.iter().filter(|(subject, _)| ruled.insert(*subject)) {
                for step in query.twig.steps().into_iter().filter(|step| addresses[step.index()] == subject.step) {
                    forbids |= apply(query, step, subject, ruling) && ruling == Ruling::Forbid;
                }
            }
            let forbidden = xtah.edits().into_iter().filter(|(_, ruling)| *ruling == Ruling::Forbid);
            let forbidden: Vec<String> = forbidden.map(|(operation, _)| operation).collect();
            remarks.extend(forbids.then(|| format!("the stored XTAH of {xtah} forbids {}", forbidden.join(", "))));
        }
        remarks
    }

    fn apply_synonyms(&self, Query { twig, guidance, .. }: &mut Query) {
        let sets: Vec<Vec<String>> =
            self.synonyms.iter().map(|set| set.iter().map(|one| plain(one)).collect()).collect();
        for step in twig.steps() {
            let name = &twig[step].name;
            let Some(own) = name.local.as_deref().map(plain) else { continue };
            let holding = self.synonyms.iter().zip(&sets).filter(|(_, plain)| plain.contains(&own));
            for (local, _) in holding.flat_map(|(set, plain)| set.iter().zip(plain)).filter(|(_, other)| **other != own)
            {
                guidance.labels.extend([false, true].map(|attribute| Alias {
                    step,
                    label: if attribute { format!("@{local}") } else { local.clone() },
                    price: thousandths(SYNONYM + if attribute == name.attribute { 0.0 } else { OTHER_NODE_TYPE }),
                }));
            }
        }
    }

    /// A neighbour is another thing than the one that was asked for, so only a stop clause brings it in.
    fn apply_hierarchies(&self, Query { twig, clauses, guidance }: &mut Query) -> Vec<String> {
        let mut remarks = Vec::new();
        let may_widen = |&(step, _): &(StepId, &str)| {
            clauses.only.as_ref().is_none_or(|only| only.contains(&Op::Val))
                && !clauses.keep.contains(&step)
                && !clauses.never.contains(&(Op::Val, step))
        };
        for (step, literal) in literals(twig).into_iter().filter(may_widen) {
            for (name, hierarchy) in &self.hierarchies {
                let is_wanted = |some: &StandIns| some.kinship == Kinship::Member || clauses.has_stop();
                guidance.values.extend(hierarchy.stand_ins(step, literal).into_iter().filter(is_wanted));
                let nearest = hierarchy.neighbours(step, literal).into_iter().find(|near| !near.values.is_empty());
                if let Some(StandIns { values, .. }) = nearest.filter(|_| !clauses.has_stop()) {
                    let named = values[..values.len().min(NAMED)].join(", ");
                    remarks
                        .push(format!("the hierarchy {name} has {named} near {literal}; `at least 1` would try them"));
                }
            }
        }
        remarks
    }
}

impl Hierarchy {
    /// The values that share a group with a step's literal, nearest first.
    pub fn neighbours(&self, step: StepId, literal: &str) -> Vec<StandIns> {
        let mut near = self.stand_ins(step, literal);
        near.iter_mut().for_each(|some| some.values.retain(|value| self.members(value).is_empty()));
        near.retain(|some| some.kinship == Kinship::Neighbour);
        near
    }

    fn stand_ins(&self, step: StepId, literal: &str) -> Vec<StandIns> {
        let stand_ins = |(kinship, price, names): (Kinship, f64, Vec<&str>)| StandIns {
            step,
            literal: literal.to_owned(),
            kinship,
            price: thousandths(price),
            fields: self.fields().to_vec(),
            values: names.iter().filter(|name| range(name).is_none()).map(|&name| name.to_owned()).collect(),
            ranges: names.iter().filter_map(|name| range(name)).map(|(low, high)| (low.into(), high.into())).collect(),
        };
        tiers(self, literal).into_iter().map(stand_ins).collect()
    }
}

/// Says whether the ruling bears on the step.
fn apply(Query { twig, clauses, guidance }: &mut Query, step: StepId, subject: &Subject, ruling: Ruling) -> bool {
    let operation = (subject.op, step);
    let literal = twig.literals(step).into_iter().find(|literal| subject.from.as_deref() == Some(&normalize(literal)));
    match (ruling, subject.to.clone(), literal) {
        (.., None) if subject.from.is_some() => return false,
        (Ruling::Forbid, None, _) => clauses.never.push(operation),
        (Ruling::Forbid, Some(label), None) => clauses.reject.push((step, Substitute::Label(label))),
        (Ruling::Forbid, Some(value), Some(_)) => clauses.reject.push((step, Substitute::Value(value))),
        (Ruling::Weigh(factor), ..) => guidance.prices.push((operation, Repricing::Times(factor))),
        (Ruling::Price(price) | Ruling::Add(price), None, _) => {
            guidance.prices.push((operation, Repricing::To(thousandths(price))));
        }
        (Ruling::Price(price) | Ruling::Add(price), Some(label), None) => {
            guidance.labels.push(Alias { step, label, price: thousandths(price) });
        }
        (Ruling::Price(price) | Ruling::Add(price), Some(value), Some(literal)) => guidance.values.push(StandIns {
            step,
            literal: literal.to_owned(),
            kinship: Kinship::Added,
            price: thousandths(price),
            fields: Vec::new(),
            values: vec![value],
            ranges: Vec::new(),
        }),
    }
    true
}

fn literals(twig: &Twig) -> BTreeSet<(StepId, &str)> {
    twig.steps().into_iter().flat_map(|step| twig.literals(step).into_iter().map(move |one| (step, one))).collect()
}

/// What a hierarchy has for a literal, nearest first. The names of groups are among it, as data may hold those too.
fn tiers<'a>(hierarchy: &'a Hierarchy, literal: &str) -> Vec<(Kinship, f64, Vec<&'a str>)> {
    // A quantity is near by its gap. By groups, the next number across a border would lie further than a distant one.
    let is_quantity = Number::parse(literal.trim()).is_some() && hierarchy.is_scale();
    let Some(place) = hierarchy.named(literal).filter(|_| !is_quantity) else { return Vec::new() };
    let inside = hierarchy.subtree(place).into_iter().filter(|&other| other != place || range(place).is_some());
    let mut tiers = vec![(Kinship::Member, MEMBER, inside.collect::<Vec<_>>())];
    for (level, (left, group)) in hierarchy.upward(place).zip(hierarchy.upward(place).skip(1)).enumerate() {
        let others = hierarchy.members(group).iter().filter(|member| *member != left);
        // A range takes in all the numbers below it.
        let inside =
            |other: &'a String| if range(other).is_some() { vec![other.as_str()] } else { hierarchy.subtree(other) };
        tiers.push((Kinship::Neighbour, neighbour(level + 1), others.flat_map(inside).chain([group]).collect()));
    }
    tiers.retain(|(.., names)| !names.is_empty());
    tiers
}
