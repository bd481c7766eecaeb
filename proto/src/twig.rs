//! Twigs and their conditions.

use coxml_twig::{
    Axis, Check, Comparison, Condition, Expr, Hop, Literal, MAX_STEPS, Name, Sign, Step, StepId, Term, Twig,
};

use crate::v1::predicate::{Order, Parts, Test};
use crate::v1::{Operator, term};
use crate::{Malformed, Read, known, required, v1};

/// Each level that the parser allows makes at most an `or`, an `and` and a `not()` or a path.
const DEEPEST: usize = 3 * (MAX_STEPS + 1);

const COMPARISONS: [(Comparison, Operator); 6] = [
    (Comparison::Equal, Operator::Equal),
    (Comparison::Unequal, Operator::Unequal),
    (Comparison::Less, Operator::Less),
    (Comparison::AtMost, Operator::AtMost),
    (Comparison::Greater, Operator::Greater),
    (Comparison::AtLeast, Operator::AtLeast),
];

/// Writes a twig.
pub fn write(twig: &Twig) -> v1::Twig {
    let mut predicates = Vec::new();
    let step = |id: StepId| {
        let step = &twig[id];
        let (axis, hops) = match &step.axis {
            Axis::Child => (v1::Axis::Child, &[][..]),
            Axis::Descendant => (v1::Axis::Descendant, &[][..]),
            Axis::Parent => (v1::Axis::Parent, &[][..]),
            Axis::Ancestor => (v1::Axis::Ancestor, &[][..]),
            Axis::Id(hops) => (v1::Axis::Id, &hops[..]),
        };
        v1::Step {
            axis: axis.into(),
            name: Some(write_name(&step.name)),
            predicates: step.predicates.iter().map(|expr| write_expr(expr, &mut predicates)).collect(),
            next: step.next.map(write_step),
            own_text: step.own_text,
            hops: hops.iter().map(|hop| v1::Hop { name: Some(write_name(&hop.name)), deep: hop.deep }).collect(),
        }
    };
    let steps = twig.steps().into_iter().map(step).collect();
    v1::Twig { steps, firsts: twig.firsts().iter().copied().map(write_step).collect(), predicates }
}

/// Reads a twig.
pub fn read(twig: v1::Twig) -> Read<Twig> {
    let mut unused: Vec<Option<Test>> = twig.predicates.into_iter().map(|predicate| predicate.test).collect();
    let (mut steps, mut depths) = (Vec::new(), vec![0; twig.steps.len()]);
    for (at, step) in twig.steps.into_iter().enumerate() {
        let hop = |hop: v1::Hop| Hop { deep: hop.deep, name: read_name(hop.name.unwrap_or_default()) };
        let axis = match known(step.axis)? {
            v1::Axis::Unspecified => return Err(Malformed("a step with no axis")),
            v1::Axis::Child => Axis::Child,
            v1::Axis::Descendant => Axis::Descendant,
            v1::Axis::Parent => Axis::Parent,
            v1::Axis::Ancestor => Axis::Ancestor,
            v1::Axis::Id => Axis::Id(step.hops.into_iter().map(hop).collect()),
        };
        let (depth, mut reader) = (depths[at], Predicates { unused: &mut unused, depths: &mut depths });
        steps.push(Step {
            predicates: reader.all(step.predicates, depth)?,
            next: step.next.map(|next| reader.step(next, depth)).transpose()?,
            own_text: step.own_text,
            ..Step::new(axis, read_name(step.name.unwrap_or_default()), None, false)
        });
    }
    Twig::assemble(steps, twig.firsts.into_iter().map(StepId::new).collect()).map_err(Malformed)
}

fn write_expr(expr: &Expr, all: &mut Vec<v1::Predicate>) -> u32 {
    let mut parts = |parts: &[Expr]| Parts { predicates: parts.iter().map(|part| write_expr(part, all)).collect() };
    let test = match *expr {
        Expr::And(ref each) => Test::AllOf(parts(each)),
        Expr::Or(ref each) => Test::AnyOf(parts(each)),
        Expr::Not(ref part) => Test::Negated(write_expr(part, all)),
        Expr::Path(first) => Test::Path(write_step(first)),
        Expr::Before(first, second) => Test::Before(Order { first: write_step(first), second: write_step(second) }),
        Expr::Condition(ref condition) => Test::Condition(write_condition(condition)),
        Expr::HasText => Test::HasText(true),
        Expr::Nth(position) => Test::Position(position),
        Expr::Last => Test::Last(true),
    };
    all.push(v1::Predicate { test: Some(test) });
    all.len() as u32 - 1
}

struct Predicates<'a> {
    /// Each is taken when it is read, so none is shared or a part of itself.
    unused: &'a mut [Option<Test>],
    /// How deep in predicates each step lies. Evaluators recurse as far.
    depths: &'a mut [usize],
}

impl Predicates<'_> {
    fn all(&mut self, places: Vec<u32>, depth: usize) -> Read<Vec<Expr>> {
        let mut all = Vec::new();
        for place in places {
            all.push(self.one(place, depth + 1)?);
        }
        Ok(all)
    }

    fn one(&mut self, place: u32, depth: usize) -> Read<Expr> {
        let test = self.unused.get_mut(place as usize).and_then(Option::take).filter(|_| depth <= DEEPEST);
        match test.ok_or(Malformed("a predicate that is missing, used twice or nested too deep"))? {
            Test::AllOf(parts) => self.all(parts.predicates, depth).map(Expr::And),
            Test::AnyOf(parts) => self.all(parts.predicates, depth).map(Expr::Or),
            Test::Negated(part) => self.one(part, depth + 1).map(Box::new).map(Expr::Not),
            Test::Path(first) => self.step(first, depth).map(Expr::Path),
            Test::Before(order) => Ok(Expr::Before(self.step(order.first, depth)?, self.step(order.second, depth)?)),
            Test::Condition(condition) => read_condition(condition).map(Expr::Condition),
            Test::HasText(_) => Ok(Expr::HasText),
            Test::Position(position) => Ok(Expr::Nth(position)),
            Test::Last(_) => Ok(Expr::Last),
        }
    }

    fn step(&mut self, step: u32, depth: usize) -> Read<StepId> {
        *self.depths.get_mut(step as usize).ok_or(NO_STEP)? = depth;
        Ok(StepId::new(step))
    }
}

const NO_STEP: Malformed = Malformed("a step that its twig lacks");

pub(crate) fn write_step(step: StepId) -> u32 {
    step.index() as u32
}

pub(crate) fn read_step(step: u32, twig: &Twig) -> Read<StepId> {
    twig.step_at(step).ok_or(NO_STEP)
}

pub(crate) fn write_name(name: &Name) -> v1::Name {
    let Name { attribute, prefix, namespace, local } = name.clone();
    v1::Name { local, attribute, prefix, namespace_uri: namespace }
}

pub(crate) fn read_name(v1::Name { local, attribute, prefix, namespace_uri }: v1::Name) -> Name {
    Name { attribute, prefix, namespace: namespace_uri, local }
}

pub(crate) fn write_condition(condition: &Condition) -> v1::Condition {
    let (operator, literal) = match &condition.check {
        Check::Compare(comparison, literal) => {
            let pair = COMPARISONS.into_iter().find(|(known, _)| known == comparison);
            (pair.map_or(Operator::Unspecified, |(_, operator)| operator), Some(literal))
        }
        Check::Contains(literal) => (Operator::Contains, Some(literal)),
        Check::StartsWith(literal) => (Operator::StartsWith, Some(literal)),
        Check::About(_) => (Operator::About, None),
    };
    v1::Condition {
        operator: operator.into(),
        literals: literal.map_or(&[][..], Literal::members).to_vec(),
        numeric: matches!(literal, Some(Literal::Number(_))),
        list: if let Some(Literal::List { name, .. }) = literal { Some(name.clone()) } else { None },
        terms: write_terms(condition.terms().unwrap_or_default()),
        own_text: condition.own_text,
    }
}

pub(crate) fn read_condition(condition: v1::Condition) -> Read<Condition> {
    let v1::Condition { operator, mut literals, numeric, list, terms, own_text } = condition;
    let literal = || match list {
        None if literals.len() == 1 && numeric => Literal::Number(literals.remove(0)),
        None if literals.len() == 1 => Literal::Text(literals.remove(0)),
        list => Literal::List { name: list.unwrap_or_default(), members: literals.into() },
    };
    let check = match known(operator)? {
        Operator::Contains => Check::Contains(literal()),
        Operator::StartsWith => Check::StartsWith(literal()),
        Operator::About => Check::About(read_terms(terms)?),
        operator => Check::Compare(required(COMPARISONS.into_iter().find(|pair| pair.1 == operator))?.0, literal()),
    };
    Ok(Condition { check, own_text })
}

pub(crate) fn write_terms(terms: &[Term]) -> Vec<v1::Term> {
    let sign = |term: &Term| match term.sign {
        Sign::Optional => term::Sign::Unspecified,
        Sign::Required => term::Sign::Required,
        Sign::Forbidden => term::Sign::Forbidden,
    };
    terms.iter().map(|term| v1::Term { text: term.text.clone(), sign: sign(term).into() }).collect()
}

pub(crate) fn read_terms(terms: Vec<v1::Term>) -> Read<Vec<Term>> {
    let term = |term: v1::Term| {
        let sign = match known(term.sign)? {
            term::Sign::Unspecified => Sign::Optional,
            term::Sign::Required => Sign::Required,
            term::Sign::Forbidden => Sign::Forbidden,
        };
        Ok(Term { sign, text: term.text })
    };
    terms.into_iter().map(term).collect()
}
