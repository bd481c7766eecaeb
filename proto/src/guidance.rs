//! What a knowledge base says of one query.

use coxml_text::Number;
use coxml_twig::{Alias, Guidance, Kinship, Repricing, StandIns, Tendency, Twig};

use crate::query::{read_op, write_op};
use crate::twig::{read_step, write_step};
use crate::v1::guidance::{self as wire, price::To, stand_ins};
use crate::{Malformed, Read, known, required, v1};

pub(crate) fn write(Guidance { prices, labels, values, tendencies }: &Guidance) -> v1::Guidance {
    let price = |&((op, step), repricing)| wire::Price {
        op: write_op(op),
        step: write_step(step),
        to: Some(match repricing {
            Repricing::To(price) => To::Cost(price),
            Repricing::Times(factor) => To::Factor(factor),
        }),
    };
    let alias = |Alias { step, label, price }| wire::Alias { step: write_step(step), label, cost: price };
    let stand_ins = |StandIns { step, literal, kinship, price, fields, values, ranges }| wire::StandIns {
        step: write_step(step),
        literal,
        kinship: i32::from(match kinship {
            Kinship::Member => stand_ins::Kinship::Member,
            Kinship::Neighbour => stand_ins::Kinship::Neighbour,
            Kinship::Added => stand_ins::Kinship::Added,
        }),
        cost: price,
        fields,
        values,
        ranges: ranges.into_iter().map(|(low, high)| stand_ins::Range { low, high }).collect(),
    };
    let tendency = |Tendency { operation: (op, step), to, factor }| wire::Tendency {
        op: write_op(op),
        step: write_step(step),
        to,
        factor,
    };
    v1::Guidance {
        tendencies: tendencies.iter().cloned().map(tendency).collect(),
        prices: prices.iter().map(price).collect(),
        labels: labels.iter().cloned().map(alias).collect(),
        values: values.iter().cloned().map(stand_ins).collect(),
    }
}

pub(crate) fn read(v1::Guidance { prices, labels, values, tendencies }: v1::Guidance, twig: &Twig) -> Read<Guidance> {
    let price = |wire::Price { op, step, to }| {
        let repricing = match required(to)? {
            To::Cost(price) => Repricing::To(price),
            To::Factor(factor) => Repricing::Times(factor),
        };
        Ok(((read_op(op)?, read_step(step, twig)?), repricing))
    };
    let alias = |wire::Alias { step, label, cost }| Ok(Alias { step: read_step(step, twig)?, label, price: cost });
    let range = |stand_ins::Range { low, high }| match Number::parse(&low).and(Number::parse(&high)) {
        Some(_) => Ok((low, high)),
        None => Err(Malformed("a range that is not of numbers")),
    };
    let stand_ins = |wire::StandIns { step, literal, kinship, cost, fields, values, ranges }| {
        let kinship = match known(kinship)? {
            stand_ins::Kinship::Member => Kinship::Member,
            stand_ins::Kinship::Unspecified | stand_ins::Kinship::Neighbour => Kinship::Neighbour,
            stand_ins::Kinship::Added => Kinship::Added,
        };
        let ranges = ranges.into_iter().map(range).collect::<Read<_>>()?;
        Ok(StandIns { step: read_step(step, twig)?, literal, kinship, price: cost, fields, values, ranges })
    };
    let tendency = |wire::Tendency { op, step, to, factor }| {
        Ok(Tendency { operation: (read_op(op)?, read_step(step, twig)?), to, factor })
    };
    Ok(Guidance {
        tendencies: tendencies.into_iter().map(tendency).collect::<Read<_>>()?,
        prices: prices.into_iter().map(price).collect::<Read<_>>()?,
        labels: labels.into_iter().map(alias).collect::<Read<_>>()?,
        values: values.into_iter().map(stand_ins).collect::<Read<_>>()?,
    })
}
