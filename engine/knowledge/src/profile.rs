//! Profiles: factors on the prices of relaxations.
//!
//! `gen` is the factor of every such operation. `rel.venue.booktitle` is that of one step's name going to one place.

use std::collections::BTreeMap;

use coxml_twig::{Op, Query, Repricing, Tendency};

use crate::{Refusal, plain};

/// Factors, by what they apply to.
pub type Profile = BTreeMap<String, f64>;

/// The operations that lead to a place in the data, which may have a factor of its own.
const PLACING: [Op; 3] = [Op::Rel, Op::Gen, Op::Up];

/// The name of the factor of an operation that takes a step to a place, if it can have one.
pub(crate) fn key(op: Op, label: &str, to: &str) -> Option<String> {
    let (label, to) = (plain(label), plain(to));
    (PLACING.contains(&op) && !label.is_empty() && !to.is_empty()).then(|| format!("{}.{label}.{to}", op.name()))
}

/// An operation, and perhaps a step's name and its place.
fn parse(name: &str) -> Option<(Op, Option<(&str, &str)>)> {
    let (op, rest) = name.split_once('.').map_or((name, None), |(op, rest)| (op, Some(rest)));
    let op = Op::ALL.into_iter().find(|known| known.name() == op)?;
    let Some(rest) = rest else { return Some((op, None)) };
    let (label, to) = rest.split_once('.').filter(|(label, to)| key(op, label, to).is_some_and(|key| key == name))?;
    Some((op, Some((label, to))))
}

/// Refuses a profile with a factor that applies to nothing, or makes no sense.
pub fn check_profile(profile: &Profile) -> Result<(), Refusal> {
    for (name, factor) in profile {
        if parse(name).is_none() {
            let form = "write an operation such as `gen`, or `rel.NAME.LABEL` in small letters and digits";
            return Err(Refusal(format!("`{name}` names no factor; {form}")));
        }
        if !(0.001..=1000.0).contains(factor) {
            return Err(Refusal(format!("the factor {name} must be from 0.001 to 1000")));
        }
    }
    Ok(())
}

/// Makes a query follow a profile. It comes first, so that a price which an XTAH sets still holds.
pub fn apply_profile(profile: &Profile, Query { twig, guidance, .. }: &mut Query) {
    for step in twig.steps() {
        let own = plain(&twig.label(step));
        for ((op, place), &factor) in profile.iter().filter_map(|(name, factor)| Some((parse(name)?, factor))) {
            match place {
                None => guidance.prices.push(((op, step), Repricing::Times(factor))),
                Some((label, to)) if label == own => {
                    guidance.tendencies.push(Tendency { operation: (op, step), to: to.to_owned(), factor });
                }
                Some(_) => {}
            }
        }
    }
}
