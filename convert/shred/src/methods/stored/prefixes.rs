//! Step 1: the kinds of object that get tables, and the frequent paths of each.
//!
//! The survey is by name, so each prefix is a run of wildcards and a name. The support of a longer path is estimated
//! from those of its steps.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::HashMap;

use super::workload::{Demand, Part};
use super::{Kind, Mining};
use crate::mapping::Type;
use crate::mapping::names::word;
use crate::mapping::path::join;
use crate::methods::draft::{Draft, Field, Sketch};
use crate::survey::{Edge, Survey};

/// The most elements in one path, and the most paths that are tried for one table.
const TALLEST: usize = 8;
const MOST_PATHS: usize = 20_000;
/// A repeated child with more values than this is a record, and no member of a small set.
const WIDEST_MEMBER: usize = 3;
/// A path that one in this many objects have is frequent, however few they are.
const SHARE: u64 = 4;

pub(super) struct Prefixes<'a> {
    survey: &'a Survey,
    demand: &'a Demand,
    mining: &'a Mining,
    support: u64,
    /// For each place, how many of its most numerous descendant one element holds, and at least one.
    yields: Vec<f64>,
    /// Of the table in hand: the fewest rows that earn a column, the open places, and the paths tried.
    least: u64,
    open: Vec<usize>,
    tried: usize,
}

/// The support of a path: in the documents, and in the queries.
#[derive(Clone, Copy)]
struct Support {
    data: f64,
    queries: u64,
}

impl Support {
    fn mixed(self) -> f64 {
        self.data + self.queries as f64
    }
}

/// What lies below an element. The lists lead to places.
#[derive(Default)]
struct Body {
    fields: Vec<(Field, u64)>,
    lists: Vec<(String, usize, Support)>,
}

impl<'a> Prefixes<'a> {
    pub(super) fn new(survey: &'a Survey, demand: &'a Demand, mining: &'a Mining, support: u64) -> Self {
        let mut yields = vec![1.0_f64; survey.places.len()];
        for _ in 0..TALLEST {
            for place in (0..yields.len()).rev() {
                let count = survey.places[place].count.max(1) as f64;
                let each = survey.children(place).iter().map(|edge| edge.count as f64 / count * yields[edge.place]);
                yields[place] = each.fold(1.0, f64::max);
            }
        }
        Self { survey, demand, mining, support, yields, least: 1, open: Vec::new(), tried: 0 }
    }

    /// One table for each kind, the best supported first, with up to so many columns.
    pub(super) fn find(mut self, widest: usize, notes: &mut Vec<String>) -> (Draft, Vec<Kind>) {
        let places = &self.survey.places;
        let roots = places[Survey::TOP].children.iter().map(|edge| (places[edge.place].name.clone(), edge.place));
        let (mut draft, mut kinds) = (Draft { roots: roots.collect(), tables: Vec::new() }, Vec::new());
        let mut waiting: BinaryHeap<(u64, Reverse<usize>)> =
            draft.roots.iter().map(|&(_, place)| (places[place].count, Reverse(place))).collect();
        let mut tables: HashMap<usize, usize> = HashMap::new();
        while let Some((_, Reverse(place))) = waiting.pop().filter(|_| tables.len() < self.mining.tables) {
            if tables.try_insert(place, draft.tables.len()).is_err() {
                continue;
            }
            let (name, rows) = (&places[place].name, places[place].count);
            (self.least, self.tried) = (self.support.min(rows / SHARE).max(1), 0);
            let Body { mut fields, lists } = self.body(place, Support { data: rows as f64, queries: u64::MAX });
            if self.tried > MOST_PATHS {
                notes.push(format!("The search for frequent paths in {name} stopped short."));
            }
            for (_, to, support) in &lists {
                let reach = support.data * self.yields[*to] + support.queries as f64;
                waiting.extend((reach >= self.support as f64).then_some((reach as u64, Reverse(*to))));
            }
            let mut ranks: Vec<u64> = fields.iter().map(|(field, weight)| field.count + weight).collect();
            ranks.sort_unstable_by_key(|&rank| Reverse(rank));
            fields.retain(|(field, weight)| ranks.get(widest).is_none_or(|&cut| field.count + weight >= cut));
            let (fields, weights) = fields.into_iter().take(widest).unzip();
            let (wishes, lists) = (vec![word(name)], lists.into_iter().map(|(path, to, _)| (path, to)).collect());
            draft.tables.push(Sketch { element: name.clone(), wishes, fields, lists, ..Sketch::default() });
            kinds.push(Kind { rows, support: self.least, weights });
        }
        draft.resolve(&tables);
        (draft, kinds)
    }

    fn body(&mut self, place: usize, support: Support) -> Body {
        let (survey, own) = (self.survey, &self.survey.places[place]);
        let text = match survey.is_markup(place) {
            true => Some((Type::Markup, own.count)),
            false if own.children.is_empty() => own.text().map(|kind| (Type::of(kind), own.count)),
            false => own.text().map(|kind| (Type::of(kind), own.texts.count)),
        };
        let text = text.map(|(kind, count)| (".".to_owned(), Part::Text, kind, count));
        let attributes = own.attributes.iter().map(|(name, values)| {
            (format!("@{name}"), Part::Attribute(name.clone()), Type::of(values.kind()), values.count)
        });
        let mut body = Body::default();
        for (path, part, kind, count) in text.into_iter().chain(attributes) {
            let Support { data, queries } = self.part(place, support, part, count);
            let field = Field { path, kind, refers: None, count: data.round() as u64 };
            body.fields.extend((field.count + queries >= self.least).then_some((field, queries)));
        }
        self.open.push(place);
        survey.children(place).iter().for_each(|edge| self.children(place, support, edge, &mut body));
        self.open.pop();
        body
    }

    /// Adds the children of one name: as columns if they are a small set, and else as a list.
    fn children(&mut self, parent: usize, support: Support, edge: &Edge, body: &mut Body) {
        let (name, mut members) = (&self.survey.places[edge.place].name, Vec::new());
        // Under a rare parent, they are what is frequent.
        let is_prefix = self.survey.places[parent].count < self.support.max(2);
        let mut is_list = edge.repeats && (is_prefix || edge.is_collection(self.mining.collection))
            || self.open.contains(&edge.place)
            || self.open.len() >= TALLEST;
        for before in 0..self.mining.collection.saturating_sub(1).max(1) {
            let own = self.part(parent, support, Part::Child(edge.place, before), edge.holders[before]);
            // A rare first one may still lead to a frequent list.
            let reach = own.mixed() * if before == 0 { self.yields[edge.place] } else { 1.0 };
            self.tried += 1;
            if is_list || reach.round() < self.least as f64 || self.tried > MOST_PATHS {
                break;
            }
            let inner = self.body(edge.place, own);
            is_list = edge.repeats && (!inner.lists.is_empty() || inner.fields.len() > WIDEST_MEMBER);
            members.push(inner);
        }
        if is_list {
            let all = self.part(parent, support, Part::Child(edge.place, 0), edge.count);
            return body.lists.push((name.clone(), edge.place, all));
        }
        let is_numbered = members.iter().skip(1).any(|member| !member.fields.is_empty());
        for (Body { fields, lists }, number) in members.into_iter().zip(1..) {
            let step = if is_numbered { format!("{name}[{number}]") } else { name.clone() };
            let moved = |(field, weight): (Field, u64)| (Field { path: join(&step, &field.path), ..field }, weight);
            body.fields.extend(fields.into_iter().map(moved));
            body.lists.extend(lists.into_iter().map(|(path, to, support)| (join(&step, &path), to, support)));
        }
    }

    /// The support of a part that so many of a place's elements have, below a path that leads there.
    fn part(&self, place: usize, outer: Support, part: Part, count: u64) -> Support {
        let data = outer.data * count as f64 / self.survey.places[place].count.max(1) as f64;
        Support { data, queries: outer.queries.min(self.demand.weight(place, part)) }
    }
}
