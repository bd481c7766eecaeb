//! Gives some elements tables, and makes columns of all others.
//!
//! Papers 000 (§6.3) and 002 (§3.2.2) agree that roots, repeated elements and one element of each cycle get tables. They
//! differ over an element that has several kinds of parent.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::HashMap;

use super::Bounds;
use super::draft::{Draft, Field, MOST_REFERENCES, Sketch};
use crate::mapping::Type;
use crate::mapping::names::word;
use crate::mapping::path::join;
use crate::survey::Survey;

/// The most elements that are inlined in one another.
const TALLEST: usize = 12;

/// What becomes of a shared element: one with several kinds of parent, and more than text in it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sharing {
    /// It becomes columns of each parent.
    Inlined,
    /// It is stored once, and so is a repeated one. Parents refer to them.
    TopDown,
    /// It refers to its parent, as a repeated one does.
    BottomUp,
    /// It is stored once, but one that is only repeated refers to its parent.
    Hybrid,
}

pub(super) struct Inlining<'a> {
    survey: &'a Survey,
    sharing: Sharing,
    bounds: Bounds,
    parents: Vec<Vec<usize>>,
    has_table: Vec<bool>,
    sizes: Vec<Measured>,
    draft: Draft,
    shared: HashMap<usize, usize>,
}

#[derive(Clone, Copy)]
enum Measured {
    NotYet,
    Now,
    /// With all that is inlined in it: the columns and lists, and the levels of elements.
    Size {
        width: usize,
        height: usize,
    },
}

impl<'a> Inlining<'a> {
    pub(super) fn new(survey: &'a Survey, sharing: Sharing, bounds: Bounds) -> Self {
        let count = survey.places.len();
        let (parents, has_table, sizes) = (vec![Vec::new(); count], vec![false; count], vec![Measured::NotYet; count]);
        let mut made = Self {
            survey,
            sharing,
            bounds,
            parents,
            has_table,
            sizes,
            draft: Draft::default(),
            shared: HashMap::new(),
        };
        let mut waiting = vec![Survey::TOP];
        while let Some(parent) = waiting.pop() {
            for edge in survey.children(parent) {
                waiting.extend(made.parents[edge.place].is_empty().then_some(edge.place));
                made.parents[edge.place].push(parent);
                made.has_table[edge.place] |= edge.repeats || parent == Survey::TOP;
            }
        }
        for place in 0..count {
            made.has_table[place] |= sharing == Sharing::BottomUp && made.is_shared(place);
        }
        let mut waiting: Vec<usize> = (0..count).rev().filter(|&place| made.has_table[place]).collect();
        while let Some(place) = waiting.pop() {
            made.measure(place, 0, &mut waiting);
        }
        made
    }

    fn is_complex(&self, place: usize) -> bool {
        !self.survey.children(place).is_empty()
            || !self.survey.is_markup(place) && self.survey.places[place].text().is_none()
    }

    fn is_shared(&self, place: usize) -> bool {
        self.parents[place].len() > 1 && self.is_complex(place)
    }

    /// Gives a table to each element below that closes a cycle, or would make its row too wide or too deep.
    fn measure(&mut self, place: usize, depth: usize, waiting: &mut Vec<usize>) {
        if !matches!(self.sizes[place], Measured::NotYet) {
            return;
        }
        self.sizes[place] = Measured::Now;
        let (mut width, mut inlined) = (self.survey.places[place].attributes.len() + 1, Vec::new());
        for child in self.survey.children(place).iter().map(|edge| edge.place) {
            if !self.has_table[child] && depth < TALLEST {
                self.measure(child, depth + 1, waiting);
            }
            match self.sizes[child] {
                Measured::Size { width, height } if !self.has_table[child] && height < TALLEST => {
                    inlined.push((width, height, child))
                }
                _ => {
                    waiting.extend((!std::mem::replace(&mut self.has_table[child], true)).then_some(child));
                    width += 1;
                }
            }
        }
        width += inlined.iter().map(|(width, ..)| width).sum::<usize>();
        inlined.sort_unstable();
        while let Some((widest, _, child)) = inlined.pop_if(|(widest, ..)| width > self.bounds.columns && *widest > 2) {
            self.has_table[child] = true;
            width -= widest - 1;
        }
        let height = 1 + inlined.iter().map(|&(_, height, _)| height).max().unwrap_or_default();
        self.sizes[place] = Measured::Size { width, height };
    }

    /// The most frequent elements get their tables first. What is left when there are too many has none.
    pub(super) fn draft(mut self) -> Draft {
        let places = &self.survey.places;
        let roots = places[Survey::TOP].children.iter().map(|edge| (places[edge.place].name.clone(), edge.place));
        self.draft.roots = roots.collect();
        let rank = |&(_, place): &(String, usize)| (places[place].count, Reverse(place));
        let (mut waiting, mut tables): (BinaryHeap<_>, HashMap<usize, usize>) =
            (self.draft.roots.iter().map(rank).collect(), HashMap::new());
        while let Some((_, Reverse(place))) = waiting.pop().filter(|_| self.draft.tables.len() < self.bounds.tables) {
            if !tables.contains_key(&place) {
                let sketch = self.sketch(place);
                waiting.extend(sketch.lists.iter().map(rank));
                tables.insert(place, self.draft.tables.len());
                self.draft.tables.push(sketch);
            }
        }
        self.draft.resolve(&tables);
        self.draft
    }

    /// Its lists lead to places, and not yet to tables.
    fn sketch(&mut self, place: usize) -> Sketch {
        let mut sketch = self.inlined(place);
        let is_listed = |&parent: &usize| !self.survey.is_root(parent) && self.survey.children(parent).len() > 1;
        let is_stored_once = match self.sharing {
            // Rule 4 of the paper: what a root or a mere wrapper lists is split off by its key alone.
            Sharing::TopDown => {
                self.is_shared(place) || self.is_complex(place) && self.parents[place].iter().any(is_listed)
            }
            Sharing::Hybrid => self.is_shared(place),
            Sharing::Inlined | Sharing::BottomUp => false,
        };
        // A parent has no column for each of many children, so it refers to them through a table of links.
        if is_stored_once
            && sketch.lists.is_empty()
            && let Some(reference) = self.share(place, &sketch, ".")
        {
            sketch.fields = vec![reference];
            sketch.wishes.remove(0);
        }
        sketch
    }

    /// The element with all that is inlined in it.
    fn inlined(&mut self, place: usize) -> Sketch {
        let (survey, own) = (self.survey, &self.survey.places[place]);
        let field = |path, kind, count| Field { path, kind, refers: None, count };
        let attributes = own
            .attributes
            .iter()
            .map(|(name, values)| field(format!("@{name}"), Type::of(values.kind()), values.count));
        let text = if survey.is_markup(place) { Some(Type::Markup) } else { own.text().map(Type::of) };
        let fields = text.map(|kind| field(".".to_owned(), kind, own.count)).into_iter().chain(attributes).collect();
        let mut sketch = Sketch { element: own.name.clone(), wishes: self.wishes(place), fields, ..Sketch::default() };
        for edge in survey.children(place) {
            let name = &survey.places[edge.place].name;
            if self.has_table[edge.place] {
                sketch.lists.push((name.clone(), edge.place));
                continue;
            }
            let inner = self.inlined(edge.place);
            let may_refer = matches!(self.sharing, Sharing::TopDown | Sharing::Hybrid) && self.is_shared(edge.place);
            match may_refer.then(|| self.share(edge.place, &inner, name)).flatten() {
                Some(reference) => sketch.fields.push(Field { count: edge.count, ..reference }),
                None => sketch.fields.extend(inner.fields.into_iter().map(|field| Field {
                    path: join(name, &field.path),
                    count: field.count.min(edge.count),
                    ..field
                })),
            }
            sketch.lists.extend(inner.lists.into_iter().map(|(path, to)| (join(name, &path), to)));
        }
        self.trim(&mut sketch.fields);
        sketch
    }

    /// Keeps the best-filled columns that a table can have.
    fn trim(&self, fields: &mut Vec<Field>) {
        let mut ranked: Vec<usize> = (0..fields.len()).collect();
        ranked.sort_by_key(|&at| Reverse(fields[at].count));
        let (mut is_kept, mut references) = (vec![false; fields.len()], 0);
        for &at in ranked.iter().take(self.bounds.columns) {
            references += usize::from(fields[at].refers.is_some());
            is_kept[at] = fields[at].refers.is_none() || references <= MOST_REFERENCES;
        }
        let mut is_kept = is_kept.into_iter();
        fields.retain(|_| is_kept.next() == Some(true));
    }

    /// A column that refers to the shared table of an element's values, unless it has none.
    fn share(&mut self, place: usize, inlined: &Sketch, path: &str) -> Option<Field> {
        if !self.shared.contains_key(&place) {
            (!inlined.fields.is_empty() && self.draft.tables.len() < self.bounds.tables).then_some(())?;
            self.shared.insert(place, self.draft.tables.len());
            let (element, wishes, fields) =
                (inlined.element.clone(), inlined.wishes[..1].to_vec(), inlined.fields.clone());
            self.draft.tables.push(Sketch { element, is_shared: true, wishes, fields, ..Sketch::default() });
        }
        let (refers, count) = (self.shared.get(&place).copied(), self.survey.places[place].count);
        Some(Field { path: path.to_owned(), kind: Type::Text, refers, count })
    }

    /// Its name, and then that after the names of more and more of its ancestors, for as long as it has only one.
    fn wishes(&self, place: usize) -> Vec<String> {
        let (mut wishes, mut at) = (vec![word(&self.survey.places[place].name)], place);
        while let [parent] = self.parents[at][..]
            && parent != Survey::TOP
            && wishes.len() < 4
        {
            wishes.push(format!("{}_{}", word(&self.survey.places[parent].name), wishes[wishes.len() - 1]));
            at = parent;
        }
        if wishes.len() == 1 {
            wishes.push(format!("{}_element", wishes[0]));
        }
        wishes
    }
}
