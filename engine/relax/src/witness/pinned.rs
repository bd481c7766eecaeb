//! Exact twigs that keep to the paths of some choices, for a source that can only match twigs.

use std::collections::BTreeMap;

use coxml_twig::{Axis, Condition, Edge, Edit, Expr, Fate, Name, Step, StepId, Twig};

use super::{Change, Placed};
use crate::{PathId, Paths, Plan, Presence, Route, Stance};

impl Plan {
    /// The twig whose answers are those of an embedding. If only its first steps are placed, the twig has answers
    /// if those can be matched; and there is none if they are all deleted.
    pub fn pinned(&self, placed: &[Placed<'_>]) -> Option<Twig> {
        let pruned = |step| (step, Edit { fate: Fate::Pruned, ..Edit::default() });
        let mut edits: BTreeMap<StepId, Edit> = self.steps().map(pruned).collect();
        for Placed { choice, values } in placed {
            let parent = self.twig()[choice.step].parent.and_then(|parent| edits.get(&parent));
            let orphan = parent.is_some_and(|edit| edit.fate == Fate::Removed);
            edits.insert(choice.step, Change { plan: self, choice, values }.pinned(orphan));
        }
        Some(self.twig().rewrite(&edits)).filter(|twig| !twig.firsts().is_empty())
    }
}

impl Change<'_> {
    fn pinned(&self, orphan: bool) -> Edit {
        let (summary, choice, edit) = (self.plan.summary(), self.choice, self.edit(orphan));
        let (Stance::Matched, Route::Via(turn)) = (choice.stance, choice.route) else { return edit };
        let written = &self.plan.twig()[choice.step];
        let mut route = vec![(Axis::Parent, Name::default()); summary.depth(choice.home()) - summary.depth(turn)];
        // In a database, child steps may match more than the `//` that they stand for.
        let is_deep = edit.edge == Edge::Descendant || edit.edge == Edge::Written && written.axis == Axis::Descendant;
        let narrowed = |name: Name, path| match summary.sense(turn, path, name.local.is_some()) {
            Some(sense) if is_deep && name.prefix.is_none() => Name { namespace: Some(sense), ..name },
            _ => name,
        };
        let down = summary.between(turn, choice.path).into_iter();
        route.extend(down.map(|path| (Axis::Child, narrowed(name(summary, path), path))));
        let Some((axis, _)) = route.pop() else { return edit };
        let name = match edit.name {
            Some(renamed) => renamed,
            // The position in `*[2]` counts among the siblings of every label.
            None if choice.path == PathId::TOP || written.positional() > 0 => written.name.clone(),
            None => Name { local: name(summary, choice.path).local, ..written.name.clone() },
        };
        Edit { edge: Edge::Through(route, axis), name: Some(narrowed(name, choice.path)), ..edit }
    }
}

/// Builds a twig along the paths of a summary.
pub struct Pinned<'a> {
    paths: &'a Paths,
    steps: Vec<Step>,
    target: (PathId, usize),
}

impl<'a> Pinned<'a> {
    /// The nodes of a path.
    pub fn at(paths: &'a Paths, path: PathId) -> Self {
        let mut pinned = Self { paths, steps: Vec::new(), target: (path, 0) };
        pinned.target.1 = pinned.descend(None, PathId::TOP, path).unwrap_or_default();
        pinned
    }

    /// Those that meet a condition.
    pub fn meeting(mut self, condition: &Condition) -> Self {
        self.demand(Some(self.target.1), Expr::Condition(condition.clone()));
        self
    }

    /// Those that have such a node at or below them.
    pub fn having(mut self, Presence { path, kind }: &Presence) -> Self {
        let holder = self.descend(Some(self.target.1), self.target.0, *path);
        if let Some(kind) = kind {
            let attribute = self.descend(holder, *path, kind.attribute);
            self.demand(attribute, Expr::Condition(Condition::equals(&kind.value)));
        }
        self
    }

    /// The twig, unless it has no step or too many.
    pub fn twig(self) -> Option<Twig> {
        Twig::assemble(self.steps, vec![StepId::new(0)]).ok()
    }

    /// Adds the steps between two paths, as a predicate of `owner` or else as the main path. Gives the last.
    fn descend(&mut self, owner: Option<usize>, above: PathId, path: PathId) -> Option<usize> {
        let mut last: Option<usize> = None;
        for path in self.paths.between(above, path) {
            let id = StepId::new(self.steps.len() as u32);
            match last {
                Some(last) => self.steps[last].next = Some(id),
                None => self.demand(owner, Expr::Path(id)),
            }
            self.steps.push(Step::new(Axis::Child, name(self.paths, path), None, false));
            last = Some(id.index());
        }
        last.or(owner)
    }

    fn demand(&mut self, step: Option<usize>, predicate: Expr) {
        if let Some(step) = step.and_then(|step| self.steps.get_mut(step)) {
            step.predicates.push(predicate);
        }
    }
}

fn name(paths: &Paths, path: PathId) -> Name {
    Name::of_label(paths.label(path))
}
