//! Steps and their predicates. A step that can lead to several places forks its trail.

use std::iter::successors;

use coxml_twig::{Axis, Condition, Expr, Name, StepId, Twig};

use super::Compiler;
use super::test::Test;
use super::trail::{Node, Trail};
use crate::Error;
use crate::key::Field;

impl Compiler<'_> {
    /// The ends of the path that starts with a step.
    pub(super) fn path(&mut self, twig: &Twig, first: StepId, from: Trail) -> Result<Vec<Trail>, Error> {
        let mut trails = vec![from];
        for step in successors(Some(first), |&step| twig[step].next) {
            let reached: Vec<Trail> =
                trails.iter().flat_map(|trail| self.reach(trail, &twig[step].axis, &twig[step].name)).collect();
            trails = self.filter(twig, &twig[step].predicates, &twig[step].name, reached)?;
            if self.marked == Some(step) {
                trails.iter_mut().for_each(|trail| trail.marked = Some(trail.node()));
            }
        }
        Ok(trails)
    }

    fn reach(&mut self, from: &Trail, axis: &Axis, name: &Name) -> Vec<Trail> {
        let above = || successors(from.clone().parent(), |trail| trail.clone().parent());
        match axis {
            Axis::Child => self.children(from, name),
            Axis::Descendant => self.descendants(from, name),
            Axis::Parent => {
                above().take(1).filter(|up| *name == Name::default() || self.is_named(up.node(), name)).collect()
            }
            Axis::Ancestor => above().filter(|up| self.is_named(up.node(), name)).collect(),
            // It follows attributes.
            Axis::Id(_) => Vec::new(),
        }
    }

    /// The trails, each with the test that its node is there and meets some predicates of a step with this name.
    pub(super) fn filter(
        &mut self,
        twig: &Twig,
        predicates: &[Expr],
        name: &Name,
        trails: Vec<Trail>,
    ) -> Result<Vec<Trail>, Error> {
        // No condition holds of NULL.
        let is_tested = predicates.iter().flat_map(Expr::conjuncts).any(|part| matches!(part, Expr::Condition(_)));
        let present = |trail: Trail| {
            let test = if is_tested { Test::Always } else { self.catalogue.presence(trail.node()) };
            trail.with(Vec::new(), test)
        };
        let mut trails: Vec<Trail> = trails.into_iter().filter_map(present).collect();
        for (at, predicate) in predicates.iter().enumerate() {
            for part in predicate.conjuncts() {
                let mut kept = Vec::new();
                for trail in trails {
                    match *part {
                        Expr::Path(first) => kept.extend(self.having(twig, first, trail)?),
                        Expr::Nth(_) | Expr::Last => {
                            let test = self.position(twig, &predicates[..at], name, part, &trail)?;
                            kept.extend(trail.with(Vec::new(), test));
                        }
                        _ => {
                            let test = self.holds(twig, part, &trail)?;
                            kept.extend(trail.with(Vec::new(), test));
                        }
                    }
                }
                trails = kept;
            }
        }
        Ok(trails)
    }

    /// A path that must match is joined where that adds no rows, which leaves the database free to start from it.
    fn having(&mut self, twig: &Twig, first: StepId, trail: Trail) -> Result<Vec<Trail>, Error> {
        let ends = self.path(twig, first, trail.context())?;
        if ends.iter().any(|end| end.marked.is_some()) || matches!(&ends[..], [only] if !only.multiplies()) {
            let join = |end: Trail| {
                let marked = end.marked.or(trail.marked);
                let (joins, test) = end.into_parts();
                Trail { marked, ..trail.clone() }.with(joins, test)
            };
            return Ok(ends.into_iter().filter_map(join).collect());
        }
        Ok(trail.with(Vec::new(), Test::any(ends.into_iter().map(Trail::exists))).into_iter().collect())
    }

    fn holds(&mut self, twig: &Twig, expr: &Expr, trail: &Trail) -> Result<Test, Error> {
        let mut each =
            |parts: &[Expr]| parts.iter().map(|part| self.holds(twig, part, trail)).collect::<Result<Vec<_>, _>>();
        Ok(match expr {
            Expr::And(parts) => Test::all(each(parts)?),
            Expr::Or(parts) => Test::any(each(parts)?),
            Expr::Not(part) => !self.holds(twig, part, trail)?,
            Expr::Path(first) => Test::any(self.path(twig, *first, trail.context())?.into_iter().map(Trail::exists)),
            Expr::Before(first, second) => self.before(twig, *first, *second, trail)?,
            Expr::Condition(condition) => self.meets(trail.node(), condition)?,
            Expr::HasText => self.has_text(trail.node())?,
            Expr::Nth(_) | Expr::Last => {
                return Err(Error::Unsupported("a position must be a whole predicate".to_owned()));
            }
        })
    }

    fn meets(&mut self, node: Node, condition: &Condition) -> Result<Test, Error> {
        let own = if condition.own_text { self.has_text(node)? } else { Test::Always };
        Ok(match node {
            _ if own.is_never() => own,
            Node::In(field, alias) => own.and(self.condition(field, alias, condition)?),
            Node::Document | Node::Root => coxml_relax::Matcher::new(condition).holds("").into(),
        })
    }

    /// Only a column has text of its own.
    fn has_text(&mut self, node: Node) -> Result<Test, Error> {
        let Node::In(field @ Field { column: Some(_), .. }, alias) = node else { return Ok(Test::Never) };
        Ok(self.catalogue.presence(node).and(!self.by_text(field, alias, &Condition::equals(""))?))
    }
}
