//! Holds back an element whose table depends on what it contains.

use std::ops::Range;

use coxml_input::{Attribute, Event, Name};

use crate::layout::is_blank;
use crate::mapping::plan::Required;

/// The table of a longer element is chosen by how it starts. Any choice keeps it whole.
const MOST_EVENTS: usize = 4096;
const MOST_BYTES: usize = 1 << 20;

/// Events from the start of one element.
#[derive(Default)]
pub(super) struct Tape {
    events: Vec<(Sort, [Range<usize>; 2])>,
    texts: String,
    depth: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Start,
    Namespace,
    Attribute,
    Text,
    CData,
    Comment,
    Instruction,
    End,
}

/// A tape from the start of some element on.
#[derive(Clone, Copy)]
pub(super) struct Ahead<'a> {
    tape: &'a Tape,
    at: usize,
}

impl Tape {
    pub(super) fn is_empty(&self) -> bool {
        self.events.is_empty()
    }

    /// Whether the element has ended, or is too long to wait for.
    pub(super) fn is_ready(&self) -> bool {
        self.depth == 0 || self.events.len() >= MOST_EVENTS || self.texts.len() >= MOST_BYTES
    }

    pub(super) fn record(&mut self, event: Event<'_>) {
        let (sort, name, texts) = match event {
            Event::Start(name) => (Sort::Start, name.prefix, [name.local, ""]),
            Event::Attribute(Attribute { name, value, .. }) => (Sort::Attribute, name.prefix, [name.local, value]),
            Event::Namespace { prefix, uri } => (Sort::Namespace, "", [prefix, uri]),
            Event::Text(text) => (Sort::Text, "", [text, ""]),
            Event::CData(text) => (Sort::CData, "", [text, ""]),
            Event::Comment(text) => (Sort::Comment, "", [text, ""]),
            Event::Instruction { target, data } => (Sort::Instruction, "", [target, data]),
            Event::End => (Sort::End, "", ["", ""]),
            // No element has these in it.
            Event::Declaration(_) | Event::Doctype(_) | Event::Space(_) => return,
        };
        self.depth = (self.depth + usize::from(sort == Sort::Start)).saturating_sub(usize::from(sort == Sort::End));
        let start = self.texts.len();
        self.texts.extend([name, if name.is_empty() { "" } else { ":" }, texts[0]]);
        let middle = self.texts.len();
        self.texts.push_str(texts[1]);
        self.events.push((sort, [start..middle, middle..self.texts.len()]));
    }

    /// Each event, and the tape from there on. A name comes as it was written, with its prefix in its local part.
    pub(super) fn play(&self) -> impl Iterator<Item = (Event<'_>, Ahead<'_>)> {
        self.events.iter().enumerate().map(|(at, (sort, ranges))| {
            let [first, second] = ranges.clone().map(|range| &self.texts[range]);
            let name = Name { prefix: "", local: first, namespace: "" };
            let event = match sort {
                Sort::Start => Event::Start(name),
                Sort::Namespace => Event::Namespace { prefix: first, uri: second },
                Sort::Attribute => Event::Attribute(Attribute { name, value: second, defaulted: false }),
                Sort::Text => Event::Text(first),
                Sort::CData => Event::CData(first),
                Sort::Comment => Event::Comment(first),
                Sort::Instruction => Event::Instruction { target: first, data: second },
                Sort::End => Event::End,
            };
            (event, Ahead { tape: self, at })
        })
    }

    pub(super) fn clear(&mut self) {
        self.events.clear();
        self.texts.clear();
        self.depth = 0;
    }
}

impl<'a> Ahead<'a> {
    /// Whether the element has an attribute, or a text that is more than white space, at a path.
    pub(super) fn has(self, path: &Required) -> bool {
        let named = |sort, name: &str, one: &Self| one.sort() == sort && one.text() == name;
        let child = |parent: Self, (name, before): &(String, usize)| {
            parent.parts().filter(|part| named(Sort::Start, name, part)).nth(*before)
        };
        path.steps.iter().try_fold(self, child).is_some_and(|element| {
            element.parts().any(|part| match &path.attribute {
                Some(name) => named(Sort::Attribute, name, &part),
                None => matches!(part.sort(), Sort::Text | Sort::CData) && !is_blank(part.text()),
            })
        })
    }

    /// The events that lie directly in the element.
    fn parts(self) -> impl Iterator<Item = Self> + 'a {
        let later = (self.at + 1..self.tape.events.len()).map(move |at| Self { at, ..self });
        let with_depths = later.scan(0_usize, |depth, one| {
            let own = *depth;
            *depth =
                (own + usize::from(one.sort() == Sort::Start)).checked_sub(usize::from(one.sort() == Sort::End))?;
            Some((own, one))
        });
        with_depths.filter_map(|(depth, one)| (depth == 0).then_some(one))
    }

    fn sort(self) -> Sort {
        self.tape.events[self.at].0
    }

    fn text(self) -> &'a str {
        &self.tape.texts[self.tape.events[self.at].1[0].clone()]
    }
}
