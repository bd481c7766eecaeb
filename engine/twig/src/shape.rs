//! A twig's shape: its steps, whatever it tests of them.

use std::collections::BTreeSet;

use crate::{Axis, Check, Comparison, Condition, Expr, Step, StepId, Twig};

impl Twig {
    /// The twig with a bare predicate for each path in a predicate, and no other. It keeps the step ids.
    pub fn shape(&self) -> Twig {
        let bare = |step: &Step| {
            let paths = step.predicates.iter().flat_map(Expr::paths).map(|(first, _)| Expr::Path(first));
            Step { predicates: paths.collect(), own_text: false, ..step.clone() }
        };
        Twig { steps: self.steps.iter().map(bare).collect(), firsts: self.firsts.clone() }
    }

    /// For each step, by its index, the way to it. That tells a step of one twig in another, in any order of predicates.
    pub fn addresses(&self) -> Vec<String> {
        let mut addresses = vec![String::new(); self.size()];
        for id in self.steps() {
            let step = &self[id];
            let above = step.parent.map_or("", |parent| &addresses[parent.index()]);
            let slash = if step.axis == Axis::Descendant { "//" } else { "/" };
            addresses[id.index()] = format!("{above}{}{slash}{}", if step.main { "" } else { "[" }, self.label(id));
        }
        addresses
    }

    /// What names a step in a clause: its label, or `$n` if it has none or a step with another address has it too.
    pub fn naming(&self, id: StepId) -> String {
        let (name, addresses) = (&self[id].name, self.addresses());
        let is_namesake = |other: &StepId| {
            (self[*other].name.attribute, &self[*other].name.local) == (name.attribute, &name.local)
                && addresses[other.index()] != addresses[id.index()]
        };
        if name.local.is_some() && !self.steps().iter().any(is_namesake) {
            name.to_string()
        } else {
            format!("${}", id.number())
        }
    }

    /// The path to a step with no predicates, if it only leads down.
    pub fn path_to(&self, step: StepId) -> Option<String> {
        let mut upward = std::iter::successors(Some(step), |&step| self[step].parent);
        upward.all(|step| self[step].axis.is_downward()).then(|| self.addresses()[step.index()].replace('[', ""))
    }

    /// The steps that lie inside some `not()`.
    pub fn negated(&self) -> BTreeSet<StepId> {
        let paths = self.steps().into_iter().flat_map(|step| self[step].predicates.iter().flat_map(Expr::paths));
        paths.filter(|&(_, is_negated)| is_negated).flat_map(|(first, _)| self.subtree(first)).collect()
    }

    /// The literals that a step must equal, outside `not()`. Lists are left out.
    pub fn literals(&self, step: StepId) -> Vec<&str> {
        let wanted = self[step].conditions().into_iter().filter(|(_, negated)| !negated);
        wanted.filter_map(|(condition, _)| condition.equalled()).collect()
    }
}

impl Condition {
    /// The literal, if it is an `=` against one string or number.
    pub fn equalled(&self) -> Option<&str> {
        match &self.check {
            Check::Compare(Comparison::Equal, literal) => literal.single(),
            _ => None,
        }
    }
}
