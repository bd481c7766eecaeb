//! Survey: which embeddings of a plan have answers, and how those overlap.

use coxml_relax::{Budget, Choice, Overlap, PathId, Plan, Presence, Program, Route, Share, Survey, Verifier, explore};
use hashbrown::HashMap;

use super::matches::Matches;
use super::nodes::Nodes;
use super::pass::Pass;
use super::session::Session;
use crate::Store;
use crate::error::{Error, Result};

impl Store {
    /// Surveys each plan.
    pub fn survey(&self, plans: &[Plan], budget: Budget) -> Result<Vec<Survey>> {
        let mut session = Session::new(self, budget);
        let survey = |plan| {
            let mut surveyor = Surveyor { session: &mut session, matches: Matches::new(plan), venn: Venn::default() };
            let mut survey = explore(plan, &mut surveyor, budget)?;
            surveyor.session.check_deadline()?;
            surveyor.venn.regions().for_each(|(embedding, region)| survey.embeddings[embedding].regions.push(region));
            Ok(survey)
        };
        plans.iter().map(survey).collect()
    }

    /// Answers the stop rule's questions.
    pub fn overlaps(&self, questions: &[Overlap], budget: Budget) -> Result<Vec<Share>> {
        let mut session = Session::new(self, budget);
        let mut having = |anchor: PathId, Presence { path, kind }: &Presence| {
            let nodes = match kind {
                Some(kind) => session.holding(*path, kind.attribute, &kind.value)?,
                None => session.all(*path),
            };
            session.lift(&nodes, *path, anchor)
        };
        let share = |Overlap { anchor, new, old }: &Overlap| {
            let with_new = having(*anchor, new)?;
            Ok(Share { with_new: with_new.len() as u64, with_both: with_new.join(&having(*anchor, old)?).len() as u64 })
        };
        questions.iter().map(share).collect()
    }
}

/// A step of a partial embedding, and the nodes that can still match it.
#[derive(Clone)]
struct Viable {
    parent: Option<usize>,
    is_main: bool,
    path: PathId,
    route: Route,
    nodes: Nodes,
}

struct Surveyor<'s, 'a, 'p> {
    session: &'s mut Session<'a>,
    matches: Matches<'p>,
    venn: Venn,
}

impl Verifier for Surveyor<'_, '_, '_> {
    type Matches = Vec<Viable>;
    type Error = Error;

    fn place(&mut self, so_far: &Vec<Viable>, parent: Option<usize>, choice: &Choice) -> Result<Option<Vec<Viable>>> {
        self.session.check_deadline()?;
        let own = self.matches.of(self.session, choice)?;
        let anchors = parent.map_or_else(|| self.session.all(PathId::TOP), |parent| so_far[parent].nodes.clone());
        let nodes = self.session.forth(&anchors, choice.anchor, choice.route, choice.path, &own)?;
        if nodes.is_empty() {
            return Ok(None);
        }
        let (mut placed, is_main) = (so_far.clone(), self.matches.plan.twig()[choice.step].main);
        placed.push(Viable { parent, is_main, path: choice.path, route: choice.route, nodes });
        // A predicate narrows the steps above it, up to the main path.
        let mut at = so_far.len();
        while let Viable { parent: Some(parent), is_main: false, path, route, ref nodes } = placed[at] {
            let narrowed = self.session.back(nodes, path, route, placed[parent].path, &placed[parent].nodes)?;
            (placed[parent].nodes, at) = (narrowed, parent);
        }
        Ok(Some(placed))
    }

    fn finish(&mut self, placed: Vec<Viable>, choices: &[Choice]) -> Result<bool> {
        let plan = self.matches.plan;
        // Steps are placed one by one, which cannot heed a `<<` between two.
        let answers = if choices.iter().any(|choice| !plan.joint(choice.step).orders.is_empty()) {
            Pass::run(self.session, &mut self.matches, Program::of_embedding(plan, choices))?.answers().pop_first()
        } else {
            placed.into_iter().rfind(|step| step.is_main).map(|target| (target.path, target.nodes))
        };
        let Some((path, nodes)) = answers else { return Ok(false) };
        self.venn.add(path, self.session.store.count(path), &nodes);
        Ok(true)
    }
}

/// The nodes that are answers of the same embeddings.
struct Region {
    /// The region that it was split off.
    outer: Option<u32>,
    /// The embedding that split it off.
    embedding: usize,
    nodes: u64,
}

/// Parts all answers into regions as embeddings come, without keeping each embedding's answers.
#[derive(Default)]
struct Venn {
    embeddings: usize,
    regions: Vec<Region>,
    /// For each node of each target path, its region.
    membership: HashMap<PathId, Vec<Option<u32>>>,
}

impl Venn {
    fn add(&mut self, path: PathId, count: u32, answers: &Nodes) {
        let membership = self.membership.entry(path).or_insert_with(|| vec![None; count as usize]);
        let mut splits: HashMap<Option<u32>, u32> = HashMap::new();
        for (node, _) in answers.iter() {
            let outer = membership[node as usize];
            let inner = *splits.entry(outer).or_insert_with(|| {
                self.regions.push(Region { outer, embedding: self.embeddings, nodes: 0 });
                self.regions.len() as u32 - 1
            });
            membership[node as usize] = Some(inner);
            self.regions[inner as usize].nodes += 1;
            outer.into_iter().for_each(|outer| self.regions[outer as usize].nodes -= 1);
        }
        self.embeddings += 1;
    }

    /// Each embedding with each region that it covers.
    fn regions(&self) -> impl Iterator<Item = (usize, u32)> {
        (0..).zip(&self.regions).filter(|(_, region)| region.nodes > 0).flat_map(|(number, region)| {
            let outward =
                std::iter::successors(Some(region), |region| region.outer.map(|outer| &self.regions[outer as usize]));
            outward.map(move |region| (region.embedding, number))
        })
    }
}
