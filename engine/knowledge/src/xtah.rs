//! A stored XTAH. The hierarchy itself follows from a twig and the data, so only the edits are kept.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::RangeInclusive;

use coxml_text::normalize;
use coxml_twig::{Literal, NamedOperation, Op, StepId, Twig, parse_operation};

use crate::Refusal;

/// The prices and the factors that an edit may set.
const AMOUNTS: RangeInclusive<f64> = 0.001..=1000.0;

/// What an edit says of an operation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ruling {
    /// It is never used.
    Forbid,
    /// It costs this much.
    Price(f64),
    /// It costs so many times the usual.
    Weigh(f64),
    /// Its label or value may be taken, at this price.
    Add(f64),
}

impl Ruling {
    /// As flags and files spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Forbid => "forbid",
            Self::Price(_) => "price",
            Self::Weigh(_) => "weigh",
            Self::Add(_) => "add",
        }
    }

    /// Its price or factor.
    pub fn amount(self) -> Option<f64> {
        match self {
            Self::Forbid => None,
            Self::Price(amount) | Self::Weigh(amount) | Self::Add(amount) => Some(amount),
        }
    }

    fn check(self, NamedOperation { op, to, .. }: &NamedOperation) -> Result<(), Refusal> {
        let fault = match self {
            _ if self.amount().is_some_and(|amount| !AMOUNTS.contains(&amount)) => {
                format!("write a number from {} to {}", AMOUNTS.start(), AMOUNTS.end())
            }
            Self::Add(_) if to.is_none() => {
                "name a label or a value, as in `rel(author) as creator` or `val(to) as \"BUR\"`".to_owned()
            }
            Self::Price(_) | Self::Weigh(_) if to.is_some() => "`add` sets the price of one label or value".to_owned(),
            Self::Price(_) if matches!(op, Op::Rel | Op::Val) => {
                "one price would make every label or value as good as the best; `weigh` it, or `add` one".to_owned()
            }
            _ => return Ok(()),
        };
        Err(Refusal(fault))
    }
}

/// What a ruling is about.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Subject {
    /// The step's address.
    pub(crate) step: String,
    pub(crate) op: Op,
    /// The literal that a value stands in for.
    pub(crate) from: Option<String>,
    pub(crate) to: Option<String>,
}

/// The edits of the relaxations of one shape of twig.
#[derive(Clone, Debug)]
pub struct Xtah {
    shape: Twig,
    pub(crate) rulings: BTreeMap<Subject, Ruling>,
}

/// `a[b[c]]` and `a[b/c]` are other twigs, but print alike.
impl PartialEq for Xtah {
    fn eq(&self, other: &Self) -> bool {
        self.rulings == other.rulings && self.shape.addresses() == other.shape.addresses()
    }
}

impl Xtah {
    pub(crate) fn of(twig: &Twig) -> Self {
        Self { shape: twig.shape(), rulings: BTreeMap::new() }
    }

    /// Its twig, which has no conditions.
    pub fn twig(&self) -> &Twig {
        &self.shape
    }

    /// Each edited operation as it is written, and what was ruled of it, in the order of the steps.
    pub fn edits(&self) -> Vec<(String, Ruling)> {
        let addresses = self.shape.addresses();
        let step_of =
            |subject: &Subject| self.shape.steps().into_iter().find(|id| addresses[id.index()] == subject.step);
        let mut edits: Vec<_> =
            self.rulings.iter().filter_map(|(subject, ruling)| Some((step_of(subject)?, subject, *ruling))).collect();
        edits.sort_by_key(|&(step, ..)| step);
        let spell = |step, Subject { op, from, to, .. }: &Subject| {
            let (op, step) = (op.name(), self.shape.naming(step));
            match (from, to) {
                (Some(from), Some(to)) => format!("{op}({step} = {}) as {}", quoted(from), quoted(to)),
                (None, Some(to)) => format!("{op}({step}) as {to}"),
                _ => format!("{op}({step})"),
            }
        };
        edits.into_iter().map(|(step, subject, ruling)| (spell(step, subject), ruling)).collect()
    }

    /// The twig has this shape, and its steps are those that the operation names.
    pub(crate) fn edit(&mut self, twig: &Twig, operation: &str, ruling: Option<Ruling>) -> Result<(), Refusal> {
        let about = |Refusal(fault)| Refusal(format!("{operation}: {fault}"));
        let named = parse_operation(operation, twig).map_err(|error| about(error.into()))?;
        ruling.map_or(Ok(()), |ruling| ruling.check(&named)).map_err(about)?;
        let subjects = subjects(twig, &named).map_err(about)?;
        match ruling {
            Some(ruling) => self.rulings.extend(subjects.into_iter().map(|subject| (subject, ruling))),
            None if subjects.iter().any(|subject| self.rulings.contains_key(subject)) => {
                self.rulings.retain(|subject, _| !subjects.contains(subject));
            }
            None => return Err(Refusal(format!("{operation} is not edited in {}", self.shape))),
        }
        Ok(())
    }
}

impl fmt::Display for Xtah {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.shape.fmt(f)
    }
}

/// A value stands in for one literal only: the one that is written, or else the step's.
fn subjects(twig: &Twig, NamedOperation { op, steps, from, to }: &NamedOperation) -> Result<Vec<Subject>, Refusal> {
    let addresses = twig.addresses();
    let subject = |&step: &StepId| {
        let from = match (from, &twig.literals(step)[..]) {
            _ if *op != Op::Val || to.is_none() => None,
            (Some(from), _) => Some(from.clone()),
            (None, [literal]) => Some(normalize(literal).into_owned()),
            _ => {
                return Err(Refusal(
                    "name the literal that it stands in for, as in `val(to = \"LAX\") as \"BUR\"`".to_owned(),
                ));
            }
        };
        Ok(Subject { step: addresses[step.index()].clone(), op: *op, from, to: to.clone() })
    };
    steps.iter().map(subject).collect()
}

fn quoted(value: &str) -> Literal {
    Literal::Text(value.to_owned())
}
