//! Positions and `<<`. A row's columns come first, then its joined rows, table by table and in the order of their keys.

use coxml_twig::{Expr, Name, StepId, Twig};

use super::Compiler;
use super::test::{Test, atom, select};
use super::trail::{Frame, Node, Trail};
use crate::Error;
use crate::catalogue::Identity;
use crate::key::Field;
use crate::statement::Sql;

impl Compiler<'_> {
    /// Whether a node has a position among those of its siblings that have a name and meet the earlier predicates.
    pub(super) fn position(
        &mut self,
        twig: &Twig,
        earlier: &[Expr],
        name: &Name,
        position: &Expr,
        trail: &Trail,
    ) -> Result<Test, Error> {
        let (Some(own), Some(parent)) = (trail.frames.last(), trail.context().parent()) else { return Ok(Test::Never) };
        // Rows and columns count together, even if the step is to match only one or the other.
        let name = &Name { namespace: name.prefix.as_ref().and(name.namespace.clone()), ..name.clone() };
        let siblings = self.children(&parent, name);
        let mut siblings = self.filter(twig, earlier, name, siblings)?;
        // Counted from the end, the last has none before it.
        let (skipped, is_backward) =
            if let Expr::Nth(place) = position { (place.saturating_sub(1), false) } else { (0, true) };

        if let (1, Some(order)) = (siblings.len(), self.order(own.node)?)
            && let Some(rows) = siblings.pop()
        {
            let theirs = self.order(rows.node())?.unwrap_or_default();
            let sorted = theirs.iter().cloned().map(|part| part.within(if is_backward { "{} DESC" } else { "{}" }));
            let (sorted, (joins, test)) = (Sql::list(sorted), rows.into_parts());
            let query = select(Sql::list(theirs), joins, test, " ");
            return Ok(atom(
                "{} = ({} ORDER BY {} LIMIT 1 OFFSET {})",
                [Sql::row(order), query, sorted, Sql::number(skipped)],
            ));
        }
        let mut passed = Vec::new();
        for sibling in siblings {
            let Some(theirs) = sibling.frames.last() else { continue };
            let (first, second) = if is_backward { (own, theirs) } else { (theirs, own) };
            let comes_first = self.precedes(std::slice::from_ref(first), std::slice::from_ref(second))?;
            passed.extend(sibling.with(Vec::new(), comes_first));
        }
        if skipped == 0 || passed.is_empty() {
            return Ok(Test::from(skipped == 0).and(!Test::any(passed.into_iter().map(Trail::exists))));
        }
        let count = |(joins, test): (Vec<_>, Test)| match joins.is_empty() {
            true => test.count(),
            false => select(Sql::code("count(*)"), joins, test, " ").within("({})"),
        };
        Ok(atom(
            "{} = {}",
            [Sql::joined(passed.into_iter().map(Trail::into_parts).map(count), " + "), Sql::number(skipped)],
        ))
    }

    /// `first << second`
    pub(super) fn before(&mut self, twig: &Twig, first: StepId, second: StepId, trail: &Trail) -> Result<Test, Error> {
        let (firsts, seconds) = (self.path(twig, first, trail.context())?, self.path(twig, second, trail.context())?);
        if !self.spend(firsts.len() * seconds.len()) {
            return Ok(Test::Never);
        }
        let mut pairs = Vec::new();
        for (first, second) in firsts.iter().flat_map(|first| seconds.iter().map(move |second| (first, second))) {
            let order = self.precedes(&first.frames, &second.frames)?;
            let (joins, test) = second.clone().into_parts();
            pairs.extend(first.clone().with(joins, test.and(order)).map(Trail::exists));
        }
        Ok(Test::any(pairs))
    }

    /// Compares two ways down from one node.
    fn precedes(&self, first: &[Frame], second: &[Frame]) -> Result<Test, Error> {
        let ([ours, below_ours @ ..], [theirs, below_theirs @ ..]) = (first, second) else {
            return Ok((first.is_empty() && !second.is_empty()).into());
        };
        if ours.rank != theirs.rank {
            return Ok((ours.rank < theirs.rank).into());
        }
        let below = self.precedes(below_ours, below_theirs)?;
        if ours.node == theirs.node {
            return Ok(below);
        }
        let (Some(ours), Some(theirs)) = (self.order(ours.node)?, self.order(theirs.node)?) else { return Ok(below) };
        let compare = |template| atom(template, [Sql::row(ours.clone()), Sql::row(theirs.clone())]);
        Ok(Test::any([compare("{} < {}"), compare("{} = {}").and(below)]))
    }

    /// What a row is sorted by. Other nodes have no siblings of their own rank.
    fn order(&self, node: Node) -> Result<Option<Vec<Sql>>, Error> {
        let Node::In(Field { table, column: None }, alias) = node else { return Ok(None) };
        let table = &self.catalogue.tables[table];
        match table.identity {
            Identity::Whole => {
                Err(Error::Unsupported(format!("{} has no key, so its rows have no order", table.label)))
            }
            _ => Ok(Some(table.order(alias, self.catalogue.dialect))),
        }
    }
}
