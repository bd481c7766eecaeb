//! What the documents hold: the DTD that they show, with counts.

mod dtd;
mod surveyor;

use coxml_sql::store::Kind;
use coxml_text::Number;
use hashbrown::HashMap;

pub(crate) use self::dtd::Dtd;
use self::surveyor::Surveyor;
use crate::{Corpus, Error};

/// Markup goes into one cell if there is a run of text for so many child elements.
const CHILDREN_PER_RUN: u64 = 4;
/// But not if that would make a cell of more text than this.
const LARGEST_MARKUP: u64 = 1 << 20;
/// So many children of one name are counted apart.
pub(crate) const SMALL_SET: usize = 16;

/// A graph of elements. Its first place is the document, whose children are the roots.
#[derive(Clone, Debug)]
pub(crate) struct Survey {
    pub(crate) places: Vec<Place>,
}

/// The elements at one path, or of one name.
#[derive(Clone, Debug, Default)]
pub(crate) struct Place {
    pub(crate) name: String,
    pub(crate) count: u64,
    /// The texts of those that have no child element, if they are more than white space.
    pub(crate) texts: Values,
    /// How many have neither.
    pub(crate) blanks: u64,
    /// The runs of text beside child elements.
    pub(crate) runs: u64,
    /// The most bytes of text that one holds, at any depth.
    pub(crate) largest: u64,
    pub(crate) attributes: Vec<(String, Values)>,
    /// In the order of the documents.
    pub(crate) children: Vec<Edge>,
    /// What a DTD allows it, whatever the documents have.
    pub(crate) may_have_text: bool,
    pub(crate) may_be_mixed: bool,
}

/// The children of one name.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Edge {
    pub(crate) place: usize,
    pub(crate) count: u64,
    pub(crate) repeats: bool,
    /// How many parents have a first such child, a second, and so on.
    pub(crate) holders: [u64; SMALL_SET],
}

impl Edge {
    fn merge(&mut self, other: &Self) {
        self.count += other.count;
        self.repeats |= other.repeats;
        self.holders.iter_mut().zip(other.holders).for_each(|(sum, holders)| *sum += holders);
    }

    /// Whether most of the children are in parents that have at least so many.
    pub(crate) fn is_collection(&self, least: usize) -> bool {
        let large = self.holders[least - 1];
        let in_small_sets: u64 = self.holders[..least - 1].iter().map(|holders| holders - large).sum();
        in_small_sets * 2 < self.count
    }
}

/// Some values, and the narrowest type that fits them.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Values {
    pub(crate) count: u64,
    kind: Option<Kind>,
    /// Whether one is no number in any spelling.
    has_words: bool,
}

impl Values {
    fn add(&mut self, text: &str) {
        let kind = if self.kind == Some(Kind::Text) { Kind::Text } else { Kind::of(text) };
        let has_words =
            self.has_words || !matches!(kind, Kind::Integer | Kind::Number) && Number::parse(text.trim()).is_none();
        self.merge(Self { count: 1, kind: Some(kind), has_words });
    }

    pub(crate) fn merge(&mut self, other: Self) {
        self.has_words |= other.has_words;
        self.count += other.count;
        self.kind = match (self.kind, other.kind) {
            (None, kind) | (kind, None) => kind,
            (one, other) if one == other => one,
            (Some(Kind::Integer | Kind::Number), Some(Kind::Integer | Kind::Number)) => Some(Kind::Number),
            _ => Some(Kind::Text),
        };
    }

    pub(crate) fn are_numbers(self) -> bool {
        self.count > 0 && !self.has_words
    }

    pub(crate) fn kind(self) -> Kind {
        self.kind.unwrap_or(Kind::Text)
    }
}

impl Place {
    /// Whether it is running text, which is kept in one cell with its tags.
    pub(crate) fn is_markup(&self) -> bool {
        let children: u64 = self.children.iter().map(|edge| edge.count).sum();
        match children {
            0 => self.may_be_mixed,
            _ => self.runs * CHILDREN_PER_RUN >= children && self.largest <= LARGEST_MARKUP,
        }
    }

    /// The type of the column for its own text, if it needs one. An element with nothing at all gets one too, since
    /// that is all that shows whether it is there.
    pub(crate) fn text(&self) -> Option<Kind> {
        let is_leaf = self.children.is_empty();
        let is_needed = self.texts.count > 0 || self.may_have_text || is_leaf && self.attributes.is_empty();
        is_needed.then(|| if is_leaf && self.blanks > 0 { Kind::Text } else { self.texts.kind() })
    }

    /// What a column for its own text would hold. That of an empty one is the empty text.
    pub(crate) fn cells(&self) -> Values {
        Values { kind: if self.blanks > 0 { Some(Kind::Text) } else { self.texts.kind }, ..self.texts }
    }

    /// Adds all but the children.
    fn merge(&mut self, other: &Self) {
        self.count += other.count;
        self.blanks += other.blanks;
        self.runs += other.runs;
        self.largest = self.largest.max(other.largest);
        self.texts.merge(other.texts);
        other.attributes.iter().for_each(|(name, values)| self.attribute(name).merge(*values));
    }

    fn attribute(&mut self, name: &str) -> &mut Values {
        let at = self.attributes.iter().position(|(known, _)| known == name).unwrap_or_else(|| {
            self.attributes.push((name.to_owned(), Values::default()));
            self.attributes.len() - 1
        });
        &mut self.attributes[at].1
    }

    fn edge(&mut self, place: usize) -> &mut Edge {
        let at = self.children.iter().position(|edge| edge.place == place).unwrap_or_else(|| {
            self.children.push(Edge { place, ..Edge::default() });
            self.children.len() - 1
        });
        &mut self.children[at]
    }
}

impl Survey {
    /// The place of the document.
    pub(crate) const TOP: usize = 0;

    /// It has a place for each path. An element within one of its own name is at that one's place.
    pub(crate) fn of(corpus: &mut Corpus<'_>) -> Result<(Self, Dtd), Error> {
        loop {
            if let Some(parts) = corpus.pass_in_parts("surveying", Surveyor::new)? {
                return Ok(parts.into_iter().reduce(Surveyor::absorb).unwrap_or_else(Surveyor::new).finish());
            }
        }
    }

    /// One with a place for each name, as a DTD has.
    pub(crate) fn by_name(&self) -> Self {
        let mut numbers: HashMap<&str, usize> = HashMap::new();
        let mut places: Vec<Place> = Vec::new();
        for Place { name, .. } in &self.places {
            numbers.entry(name).or_insert_with(|| {
                places.push(Place { name: name.clone(), ..Place::default() });
                places.len() - 1
            });
        }
        for part in &self.places {
            let whole = &mut places[numbers[part.name.as_str()]];
            whole.merge(part);
            for edge in &part.children {
                whole.edge(numbers[self.places[edge.place].name.as_str()]).merge(edge);
            }
        }
        Self { places }
    }

    /// Whether documents start with it.
    pub(crate) fn is_root(&self, place: usize) -> bool {
        self.places[Self::TOP].children.iter().any(|edge| edge.place == place)
    }

    /// A root is never one cell, which would leave nothing of the document to be asked in SQL.
    pub(crate) fn is_markup(&self, place: usize) -> bool {
        self.places[place].is_markup() && !self.is_root(place)
    }

    /// The children that may get columns or tables.
    pub(crate) fn children(&self, place: usize) -> &[Edge] {
        if self.is_markup(place) { &[] } else { &self.places[place].children }
    }
}
