//! A twig as an XQuery path.

use coxml_relax::Budget;
use coxml_twig::{Axis, Expr, Name, StepId, Twig};

use super::snapshot::Snapshot;
use super::xquery::Variables;
use crate::Error;

/// Always holds. BaseX 9.7 takes `a[b/c]/b` for `a/b[c]`, unless `a` has a second predicate that it cannot see through.
const APART: &str = "[local:apart(.)]";

/// Writes the parts of one query. A condition may need a query of its own first.
pub(super) struct Translation<'a> {
    pub(super) snapshot: &'a Snapshot,
    pub(super) budget: &'a Budget,
    pub(super) variables: Variables,
}

impl<'a> Translation<'a> {
    pub(super) fn new(snapshot: &'a Snapshot, budget: &'a Budget) -> Self {
        Self { snapshot, budget, variables: Variables::default() }
    }

    /// A step, if there is one, and those after it. Each starts with a slash.
    pub(super) fn path(&mut self, twig: &Twig, first: Option<StepId>) -> Result<String, Error> {
        std::iter::successors(first, |&step| twig[step].next).map(|step| self.step(twig, step)).collect()
    }

    /// One step with its predicates, after a slash.
    pub(super) fn step(&mut self, twig: &Twig, id: StepId) -> Result<String, Error> {
        let step = &twig[id];
        let mut code = match &step.axis {
            Axis::Child => format!("/{}", self.named(&step.name)),
            Axis::Descendant => format!("//{}", self.named(&step.name)),
            // A path may lead through a document, but a document is no answer.
            Axis::Parent if step.name == Name::default() && !step.is_target() => "/..".to_owned(),
            Axis::Parent | Axis::Ancestor if step.name.attribute => "/..[false()]".to_owned(),
            Axis::Parent => format!("/parent::{}", self.named(&step.name)),
            Axis::Ancestor => format!("/ancestor::{}", self.named(&step.name)),
            Axis::Id(hops) => format!("/{}", self.referred(hops)?),
        };
        // XPath would count along the axis there, and coxml counts siblings.
        if step.positional() > 0 && !step.axis.is_downward() {
            return Err(Error::Refused("only a step that leads down can take a position".to_owned()));
        }
        for predicate in &step.predicates {
            code += &format!("[{}]", self.predicate(twig, &step.name, predicate)?);
        }
        if step.children().len() > 1 {
            code += APART;
        }
        Ok(code)
    }

    /// The children or attributes with a name. BaseX turns the test of the local name into a name test.
    pub(super) fn named(&mut self, name: &Name) -> String {
        let mut code = if name.attribute { "@*" } else { "*" }.to_owned();
        if let Some(local) = &name.local {
            let variable = self.variables.text("name", local);
            code += &match self.snapshot.reserved.contains(local) {
                // In a database that declares no prefix, BaseX 9.7 finds no `xml:id` by the name test `*:id`.
                true => format!("[ends-with(':' || name(), ':' || {variable})]"),
                false => format!("[local-name() = {variable}]"),
            };
        }
        match (&name.prefix, &name.namespace) {
            (Some(_), Some(uri)) => code + &format!("[namespace-uri() = {}]", self.variables.text("namespace", uri)),
            (Some(prefix), None) => {
                code + &format!("[substring-before(name(), ':') = {}]", self.variables.text("prefix", prefix))
            }
            (None, _) => code,
        }
    }

    /// A predicate of a step with this name.
    fn predicate(&mut self, twig: &Twig, name: &Name, expr: &Expr) -> Result<String, Error> {
        let mut joined = |parts: &[Expr], word: &str, of_none: &str| {
            let parts: Vec<_> = parts.iter().map(|part| self.predicate(twig, name, part)).collect::<Result<_, _>>()?;
            Ok(if parts.is_empty() { of_none.to_owned() } else { format!("({})", parts.join(word)) })
        };
        Ok(match expr {
            Expr::And(parts) => return joined(parts, " and ", "true()"),
            Expr::Or(parts) => return joined(parts, " or ", "false()"),
            Expr::Not(part) => format!("not({})", self.predicate(twig, name, part)?),
            Expr::Path(first) => format!(".{}", self.path(twig, Some(*first))?),
            Expr::Before(first, second) => {
                format!("(.{})[1] << (.{})[last()]", self.path(twig, Some(*first))?, self.path(twig, Some(*second))?)
            }
            Expr::Condition(condition) => self.condition(name, condition)?,
            Expr::HasText => "text()[local:is-filled(.)]".to_owned(),
            Expr::Nth(position) => position.to_string(),
            Expr::Last => "last()".to_owned(),
        })
    }
}
