//! The text of one element, and where its descendants and its words lie in that.

use std::io::{self, BufRead};
use std::ops::Range;

use coxml_relax::{PathId, Paths};
use coxml_text::{normalize, push_collapsed, words};

use super::markup::{self, Event};

pub(super) struct Element {
    label: String,
    parent: Option<usize>,
    /// Where its text lies.
    pub(super) span: Range<usize>,
    has_text: bool,
}

#[derive(Default)]
pub(super) struct Tree {
    /// In normal form, but for a space at its end.
    pub(super) text: String,
    /// In document order.
    pub(super) elements: Vec<Element>,
    /// Where each text starts, and the innermost element that also holds the text before.
    seams: Vec<(usize, usize)>,
    /// The outermost element's, as they are shown.
    attributes: Vec<String>,
    /// The outermost element's texts between its children, as written.
    runs: Vec<String>,
}

impl Tree {
    pub(super) fn read(xml: impl BufRead) -> io::Result<Self> {
        // The open elements, and the fewest there have been since the last text.
        let (mut tree, mut open, mut fewest) = (Self::default(), Vec::<usize>::new(), 0);
        markup::read(xml, |event| match event {
            Event::Start(label) => {
                let (parent, span) = (open.last().copied(), tree.text.len()..tree.text.len());
                tree.runs.extend((open.len() <= 1).then(String::new));
                open.push(tree.elements.len());
                tree.elements.push(Element { label: label.to_owned(), parent, span, has_text: false });
            }
            Event::Attribute(name, value) if open.len() == 1 => tree.attributes.push(format!("{name}=\"{value}\"")),
            Event::Text(text) => {
                let (Some(&element), start) = (open.last(), tree.text.len()) else { return };
                let after_space = start == 0 || tree.text.ends_with(' ');
                push_collapsed(&mut tree.text, text, after_space);
                tree.runs.last_mut().filter(|_| open.len() == 1).into_iter().for_each(|run| run.push_str(text));
                if !text.trim().is_empty() {
                    tree.elements[element].has_text = true;
                    tree.seams.extend(open[..fewest].last().map(|&around| (start, around)));
                    fewest = open.len();
                }
            }
            Event::End => {
                open.pop().into_iter().for_each(|element| tree.elements[element].span.end = tree.text.len());
                fewest = fewest.min(open.len());
            }
            Event::Attribute(..) | Event::Aside => {}
        })?;
        Ok(tree)
    }

    /// The outermost element's `text()` nodes that are not blank, normalised.
    pub(super) fn own_texts(&self) -> Vec<String> {
        self.runs.iter().map(|run| normalize(run).into_owned()).filter(|text| !text.is_empty()).collect()
    }

    /// The text, with a space wherever a tag parts two fields. If there is none, the attributes.
    pub(super) fn readable(&self) -> String {
        if self.text.is_empty() {
            return normalize(&self.attributes.join(" ")).into_owned();
        }
        let is_field = |element: &&Element| element.parent.is_some_and(|parent| !self.elements[parent].has_text);
        let starts = self.elements.iter().filter(is_field).map(|field| field.span.start);
        normalize(&self.cut(starts).map(|field| &self.text[field]).collect::<Vec<_>>().join(" ")).into_owned()
    }

    /// Where each word lies. A tag parts words unless the element around it has text of its own.
    pub(super) fn words(&self) -> Vec<Range<usize>> {
        let parting = self.seams.iter().filter(|(_, around)| !self.elements[*around].has_text).map(|(at, _)| *at);
        let within =
            |Range { start, end }| words(&self.text[start..end]).map(move |word| start + word.start..start + word.end);
        self.cut(parting).flat_map(within).collect()
    }

    /// The path of each element, given that of the outermost one's parent.
    pub(super) fn paths(&self, summary: &Paths, above: PathId) -> Option<Vec<PathId>> {
        let mut paths = Vec::with_capacity(self.elements.len());
        for Element { label, parent, .. } in &self.elements {
            paths.push(summary.child(parent.map_or(above, |parent| paths[parent]), label)?);
        }
        Some(paths)
    }

    fn cut(&self, places: impl Iterator<Item = usize>) -> impl Iterator<Item = Range<usize>> {
        places.chain([self.text.len()]).scan(0, |start, end| Some(std::mem::replace(start, end)..end))
    }
}
