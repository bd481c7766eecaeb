//! Fits a profile to marked readings, by least mean squares (Lee, §4.5.4).
//!
//! The dissertation pulls each answer towards +1 or −1. But a distance means something only beside those of the query's
//! other readings, so here the error is how far a relevant reading falls short of leading one that is not.

use std::collections::BTreeMap;

use coxml_relax::Witness;
use coxml_twig::Op;

use crate::profile::{Profile, key};

/// By how much a relevant reading should lead. The stop rule would pool one that is nearer to it.
const LEAD: f64 = 0.4;
/// How much further a reading should move if it is not relevant, and none is known that is.
const RETREAT: f64 = 0.8;
/// What a relevant relabelling should cost at most. A dearer one is a guess, which needs other evidence.
const FAMILIAR: f64 = 0.4;
/// How strongly a factor is drawn to 1: that of a whole operation, and that of one name and place.
const STIFFNESS: [f64; 2] = [2.0, 0.01];
const ROUNDS: usize = 500;
/// The most that the logarithm of a factor moves in the first round. Later rounds move it less.
const STRIDE: f64 = 0.1;
/// A factor of either sort that lies nearer to 1 is left out.
const NEGLIGIBLE: [f64; 2] = [0.03, 0.15];

/// What the marks say of a reading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Judgement {
    /// Its marked answers are relevant.
    Relevant,
    /// Some are not.
    Irrelevant,
    /// None is marked. It should still not beat a relevant one.
    Unmarked,
}

/// The readings of one query, at their usual prices.
pub type Lesson = Vec<(Witness, Judgement)>;

/// Costs, each with the factors that apply to it.
type Terms = Vec<(f64, Vec<usize>)>;

/// Wishes that the first sum be less than the second by a margin.
struct Wish {
    less: Terms,
    more: Terms,
    margin: f64,
    weight: f64,
}

/// The profile under which relevant readings best lead the others, while it changes the least.
pub fn fit<'a>(lessons: impl IntoIterator<Item = &'a Lesson>) -> Profile {
    let mut numbers = BTreeMap::new();
    let wishes: Vec<Wish> = lessons.into_iter().flat_map(|lesson| wishes(lesson, &mut numbers)).collect();
    let mut stiffness = vec![0.0; numbers.len()];
    numbers.iter().for_each(|(name, &number)| stiffness[number] = STIFFNESS[usize::from(name.contains('.'))]);

    let mut logarithms = vec![0.0; numbers.len()];
    for round in 0..ROUNDS {
        let mut slopes: Vec<f64> =
            logarithms.iter().zip(&stiffness).map(|(logarithm, pull)| logarithm * pull).collect();
        wishes.iter().for_each(|wish| wish.add_slopes(&logarithms, &mut slopes));
        let stride = STRIDE * (1.0 - round as f64 / ROUNDS as f64);
        logarithms.iter_mut().zip(slopes).for_each(|(logarithm, slope)| *logarithm -= stride * slope.clamp(-1.0, 1.0));
    }
    let factor = |number: usize| ((f64::exp(logarithms[number]) * 100.0).round() / 100.0).clamp(0.01, 100.0);
    let factors = numbers.into_iter().map(|(name, number)| (name, factor(number)));
    factors.filter(|(name, factor)| (factor - 1.0).abs() > NEGLIGIBLE[usize::from(name.contains('.'))]).collect()
}

fn wishes(lesson: &Lesson, numbers: &mut BTreeMap<String, usize>) -> Vec<Wish> {
    let (mut relevant, mut others, mut wishes) = (Vec::new(), Vec::new(), Vec::new());
    let knows_relevant = lesson.iter().any(|(_, judgement)| *judgement == Judgement::Relevant);
    for (witness, judgement) in lesson {
        let terms = terms(witness, numbers);
        match judgement {
            Judgement::Relevant => {
                let relabellings = terms.iter().zip(&witness.relaxations).filter(|(_, change)| change.op == Op::Rel);
                let familiar = |(term, _): (&(f64, Vec<usize>), _)| Wish {
                    less: vec![term.clone()],
                    more: Vec::new(),
                    margin: -FAMILIAR,
                    weight: 1.0,
                };
                wishes.extend(relabellings.map(familiar));
                relevant.push(terms);
            }
            Judgement::Irrelevant if !knows_relevant => {
                let margin = witness.distance().to_f64() + RETREAT;
                wishes.push(Wish { less: Vec::new(), more: terms, margin, weight: 1.0 });
            }
            _ => others.push(terms),
        }
    }
    for less in &relevant {
        let weight = 1.0 / relevant.len() as f64;
        wishes.extend(others.iter().map(|more| Wish { less: less.clone(), more: more.clone(), margin: LEAD, weight }));
    }
    wishes
}

fn terms(witness: &Witness, numbers: &mut BTreeMap<String, usize>) -> Terms {
    let mut number = |name: String| {
        let next = numbers.len();
        *numbers.entry(name).or_insert(next)
    };
    let term = |change: &coxml_relax::Relaxation| {
        let own = change.to.as_ref().and_then(|to| key(change.op, &change.label, to));
        (change.cost.to_f64(), own.into_iter().chain([change.op.name().to_owned()]).map(&mut number).collect())
    };
    witness.relaxations.iter().map(term).collect()
}

impl Wish {
    /// Adds the slope of half its squared error, if it is not met.
    fn add_slopes(&self, logarithms: &[f64], slopes: &mut [f64]) {
        let price =
            |(cost, factors): &(f64, Vec<usize>)| cost * factors.iter().map(|&at| logarithms[at]).sum::<f64>().exp();
        let sum = |terms: &Terms| terms.iter().map(price).sum::<f64>();
        let error = self.weight * (sum(&self.less) + self.margin - sum(&self.more)).max(0.0);
        for (terms, sign) in [(&self.less, 1.0), (&self.more, -1.0)] {
            for term in terms.iter().filter(|_| error > 0.0) {
                term.1.iter().for_each(|&at| slopes[at] += sign * error * price(term));
            }
        }
    }
}
