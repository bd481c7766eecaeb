//! The queries that the tables should serve, and the support that they lend to paths.

use std::str::FromStr;

use coxml_twig::{Axis, Bindings, Expr, Name, StepId, Twig};
use hashbrown::{HashMap, HashSet};

use crate::mapping::path::local;
use crate::survey::{SMALL_SET, Survey};

/// Queries, one on a line, each perhaps after its weight. A line that starts with `#` is a comment.
#[derive(Clone, Debug, Default)]
pub struct Workload(Vec<(Option<u64>, Twig)>);

/// A line of a workload that is no query.
#[derive(Debug, thiserror::Error)]
#[error("line {line}: {cause}")]
pub struct BadWorkload {
    line: usize,
    cause: String,
}

impl FromStr for Workload {
    type Err = BadWorkload;

    fn from_str(text: &str) -> Result<Self, BadWorkload> {
        let query = |(text, line): (&str, usize)| {
            let weighted = text.split_once(char::is_whitespace);
            let weighted = weighted.and_then(|(weight, rest)| Some((Some(weight.parse::<u32>().ok()?.into()), rest)));
            let (weight, text) = weighted.unwrap_or((None, text));
            let query = coxml_twig::parse(text, &Bindings::default());
            Ok((weight, query.map_err(|error| BadWorkload { line, cause: error.to_string() })?.twig))
        };
        let lines = text.lines().map(str::trim).zip(1..);
        lines
            .filter(|(text, _)| !text.is_empty() && !text.starts_with('#'))
            .map(query)
            .collect::<Result<_, _>>()
            .map(Self)
    }
}

/// A part of a place that a query may need.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Part {
    Text,
    Attribute(String),
    /// The child at this place that has so many of its name before it.
    Child(usize, usize),
}

/// For parts of places, the sum of the weights of the queries that need them.
#[derive(Default)]
pub(super) struct Demand(HashMap<(usize, Part), u64>);

type Places = HashSet<usize>;

impl Demand {
    /// A query without a weight has the usual one. It also gives the queries that fit no path.
    pub(super) fn of(workload: &Workload, survey: &Survey, usual: u64) -> (Self, Vec<String>) {
        let (mut demand, mut idle) = (Self::default(), Vec::new());
        for (weight, twig) in &workload.0 {
            let mut walk = Walk { survey, twig, parts: HashSet::new() };
            for &first in twig.firsts() {
                walk.step(first, &Places::from([Survey::TOP]));
            }
            idle.extend(walk.parts.is_empty().then(|| twig.to_string()));
            walk.parts.into_iter().for_each(|part| *demand.0.entry(part).or_default() += weight.unwrap_or(usual));
        }
        (demand, idle)
    }

    pub(super) fn weight(&self, place: usize, part: Part) -> u64 {
        self.0.get(&(place, part)).copied().unwrap_or_default()
    }
}

/// Matches one query's paths against the survey. As in the paper, its conditions are ignored.
struct Walk<'a> {
    survey: &'a Survey,
    twig: &'a Twig,
    parts: HashSet<(usize, Part)>,
}

impl Walk<'_> {
    /// Gives those of some places from which the step, and the rest of its path, can be taken.
    fn step(&mut self, id: StepId, from: &Places) -> Places {
        let (survey, step) = (self.survey, &self.twig[id]);
        // A step that does not lead down may lead anywhere.
        let near = match step.axis {
            Axis::Child => from.clone(),
            Axis::Descendant => self.below(from),
            _ => (0..survey.places.len()).collect(),
        };
        let mut needed: Vec<(usize, Part)> = Vec::new();
        if step.name.attribute {
            for &place in &near {
                let names = survey.places[place].attributes.iter().filter(|(name, _)| fits(&step.name, name));
                needed.extend(names.map(|(name, _)| (place, Part::Attribute(name.clone()))));
            }
        } else {
            let edges = || near.iter().flat_map(|&at| survey.places[at].children.iter().map(move |it| (at, it.place)));
            let named = edges().map(|(_, child)| child).filter(|&child| fits(&step.name, &survey.places[child].name));
            let met = self.meet(id, named.collect());
            let nth = step.predicates.iter().find_map(|it| if let Expr::Nth(nth) = it { Some(*nth) } else { None });
            for (parent, child) in edges().filter(|(_, child)| met.contains(child)) {
                let members = (nth.unwrap_or(1) as usize).clamp(1, SMALL_SET);
                needed.extend((0..members).map(|before| (parent, Part::Child(child, before))));
            }
        }
        let mut starts: Places = needed.iter().map(|(place, _)| *place).collect();
        self.parts.extend(needed);
        if step.axis != Axis::Child {
            self.climb(&mut starts, &near);
        }
        starts.intersection(from).copied().collect()
    }

    /// Gives those of the places that a step names at which its path goes on.
    fn meet(&mut self, id: StepId, named: Places) -> Places {
        let step = &self.twig[id];
        let met = match step.next {
            Some(next) => self.step(next, &named),
            None => {
                self.parts.extend(named.iter().map(|&place| (place, Part::Text)));
                named
            }
        };
        for (first, _) in step.predicates.iter().flat_map(Expr::paths) {
            self.step(first, &met);
        }
        met
    }

    /// The places, and all below them.
    fn below(&self, from: &Places) -> Places {
        let (mut all, mut waiting) = (from.clone(), Vec::from_iter(from.iter().copied()));
        while let Some(place) = waiting.pop() {
            let children = self.survey.places[place].children.iter().map(|edge| edge.place);
            waiting.extend(children.filter(|&child| all.insert(child)));
        }
        all
    }

    /// Adds the ways down to some places, from among others.
    fn climb(&mut self, reached: &mut Places, among: &Places) {
        let mut known = 0;
        while reached.len() > std::mem::replace(&mut known, reached.len()) {
            for &place in among {
                for edge in &self.survey.places[place].children {
                    if reached.contains(&edge.place) {
                        self.parts.insert((place, Part::Child(edge.place, 0)));
                        reached.insert(place);
                    }
                }
            }
        }
    }
}

fn fits(test: &Name, name: &str) -> bool {
    test.local.as_ref().is_none_or(|wanted| wanted == local(name))
}
