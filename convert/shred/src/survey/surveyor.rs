//! Counts what events show.

use std::{io, iter};

use coxml_input::{Event, Name, Sink};
use hashbrown::HashMap;
use smallvec::SmallVec;

use super::{Dtd, Edge, Place, Survey};
use crate::layout::{is_blank, spell};

/// Further paths and attributes are not counted, and so go to the overflow. No table could hold them all.
const MOST_PLACES: usize = 50_000;
const MOST_ATTRIBUTES: usize = 2000;
/// No longer text is of any type.
const LONGEST_TYPED: usize = 64;

pub(super) struct Surveyor {
    places: Vec<Place>,
    notes: Vec<Notes>,
    dtd: Dtd,
    /// The document, and the open elements.
    open: Vec<Open>,
    /// How many open elements have no place.
    uncounted: usize,
    /// The start of the text since the last tag, and whether all of it is white space.
    text: String,
    is_blank: bool,
    bytes: u64,
    name: String,
}

/// What only the counting needs to know of a place.
#[derive(Default)]
struct Notes {
    parent: Option<usize>,
    edges: HashMap<String, usize>,
    /// The edges, each after the one that it first followed.
    order: Vec<usize>,
}

#[derive(Default)]
struct Open {
    place: usize,
    /// For each edge, how many such children it has had.
    children: SmallVec<[u8; 32]>,
    bytes_before: u64,
    last_edge: Option<usize>,
}

impl Surveyor {
    pub(super) fn new() -> Self {
        Self {
            places: vec![Place::default()],
            notes: vec![Notes::default()],
            dtd: Dtd::default(),
            open: vec![Open::default()],
            uncounted: 0,
            text: String::new(),
            is_blank: true,
            bytes: 0,
            name: String::new(),
        }
    }

    /// Adds what later documents showed.
    pub(super) fn absorb(mut self, later: Self) -> Self {
        // A place comes after its parent, so it is known by its turn.
        let mut own = vec![None; later.places.len()];
        own[Survey::TOP] = Some(Survey::TOP);
        for (number, (place, notes)) in later.places.iter().zip(&later.notes).enumerate() {
            let (Some(parent), mut last) = (own[number], None) else { continue };
            self.places[parent].merge(place);
            for edge in notes.order.iter().map(|&at| &place.children[at]) {
                let Some(at) = self.edge(parent, &later.places[edge.place].name, last) else { continue };
                self.places[parent].children[at].merge(edge);
                (own[edge.place], last) = (Some(self.places[parent].children[at].place), Some(at));
            }
        }
        self.dtd.absorb(later.dtd);
        self
    }

    pub(super) fn finish(mut self) -> (Survey, Dtd) {
        for (place, notes) in self.places.iter_mut().zip(&self.notes) {
            place.children = notes.order.iter().map(|&at| place.children[at]).collect();
        }
        (Survey { places: self.places }, self.dtd)
    }

    fn start(&mut self, name: Name<'_>) {
        let Some(&Open { place: parent, last_edge, .. }) = self.open.last() else { return };
        self.places[parent].runs += u64::from(!self.is_blank);
        self.forget_text();
        let mut buffer = std::mem::take(&mut self.name);
        let name = spell(name, &mut buffer);
        let at = self.edge(parent, name, last_edge);
        self.name = buffer;
        let (Some(at), Some(open)) = (at, self.open.last_mut()) else { return self.uncounted += 1 };

        if open.children.len() <= at {
            open.children.resize(at + 1, 0);
        }
        let (edge, before) = (&mut self.places[parent].children[at], open.children[at]);
        (open.children[at], open.last_edge) = (before.saturating_add(1), Some(at));
        edge.count += 1;
        edge.repeats |= parent != Survey::TOP && before > 0;
        edge.holders.get_mut(usize::from(before)).into_iter().for_each(|holders| *holders += 1);
        let place = edge.place;
        self.places[place].count += 1;
        self.open.push(Open { place, bytes_before: self.bytes, ..Open::default() });
    }

    /// The edge to the children of a name. A new one is ranked after another.
    fn edge(&mut self, parent: usize, name: &str, after: Option<usize>) -> Option<usize> {
        self.notes[parent].edges.get(name).copied().or_else(|| self.add_edge(parent, name, after))
    }

    fn add_edge(&mut self, parent: usize, name: &str, after: Option<usize>) -> Option<usize> {
        if self.places.len() >= MOST_PLACES {
            return None;
        }
        let mut ancestors = iter::successors(Some(parent), |&at| self.notes[at].parent);
        let place = ancestors.find(|&at| self.places[at].name == name).unwrap_or_else(|| {
            self.places.push(Place { name: name.to_owned(), ..Place::default() });
            self.places.len() - 1
        });
        self.notes.resize_with(self.places.len(), || Notes { parent: Some(parent), ..Notes::default() });
        self.places[parent].children.push(Edge { place, ..Edge::default() });
        let notes = &mut self.notes[parent];
        let at = notes.order.len();
        notes.edges.insert(name.to_owned(), at);
        let rank = notes.order.iter().rposition(|&edge| Some(edge) == after);
        notes.order.insert(rank.map_or(if parent == Survey::TOP { at } else { 0 }, |rank| rank + 1), at);
        Some(at)
    }

    fn end(&mut self) {
        let Some(open) = self.open.pop() else { return };
        let place = &mut self.places[open.place];
        place.largest = place.largest.max(self.bytes - open.bytes_before);
        match (open.last_edge, self.is_blank) {
            (Some(_), is_blank) => place.runs += u64::from(!is_blank),
            (None, true) => place.blanks += 1,
            (None, false) => place.texts.add(&self.text),
        }
        self.forget_text();
    }

    fn forget_text(&mut self) {
        self.text.clear();
        self.is_blank = true;
    }
}

impl Sink for Surveyor {
    fn event(&mut self, event: Event<'_>) -> io::Result<()> {
        match event {
            Event::Start(_) if self.uncounted > 0 => self.uncounted += 1,
            Event::End if self.uncounted > 0 => self.uncounted -= 1,
            _ if self.uncounted > 0 => {}
            Event::Doctype(doctype) => self.dtd.add(doctype),
            Event::Start(name) => self.start(name),
            Event::End => self.end(),
            Event::Attribute(attribute) => {
                let place = self.open.last().map(|open| &mut self.places[open.place]);
                if let Some(place) = place.filter(|place| place.attributes.len() < MOST_ATTRIBUTES) {
                    place.attribute(spell(attribute.name, &mut self.name)).add(attribute.value);
                }
            }
            Event::Text(text) | Event::CData(text) => {
                self.bytes += text.len() as u64;
                self.is_blank = self.is_blank && is_blank(text);
                if self.text.len() < LONGEST_TYPED {
                    self.text.push_str(&text[..text.ceil_char_boundary(LONGEST_TYPED.min(text.len()))]);
                }
            }
            _ => {}
        }
        Ok(())
    }
}
