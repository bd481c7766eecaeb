//! Writes events down, and holds them to the order and the limits that the reader promises.

use std::collections::HashSet;
use std::io;

use coxml_input::{Event, Limits, Name, Sink};
use coxml_text::{continues_name, starts_name};

/// An event that owns its text. Neighbouring texts are one item, since the reader may cut a run anywhere.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Item {
    /// An element opens: its name as written, and its namespace.
    Start(String, String),
    /// An attribute's name as written, and its value.
    Attribute(String, String),
    /// Text or CDATA.
    Text(String),
    /// An element closes.
    End,
    /// Anything else but white space outside the root.
    Other(String),
}

pub(crate) struct Transcript {
    items: Vec<Item>,
    limits: Limits,
    depth: usize,
    /// The attributes of the start tag that is open.
    tag: Option<HashSet<String>>,
}

impl Transcript {
    pub(crate) fn new(limits: Limits) -> Self {
        Self { items: Vec::new(), limits, depth: 0, tag: None }
    }

    /// The items of a read that succeeded.
    pub(crate) fn finish(self) -> Vec<Item> {
        assert_eq!(self.depth, 0, "an element is left open");
        assert!(self.items.contains(&Item::End), "there is no element");
        self.items
    }

    fn text(&mut self, text: &str) {
        assert!(self.depth > 0, "text lies outside the root");
        match self.items.last_mut() {
            Some(Item::Text(run)) => run.push_str(text),
            _ if text.is_empty() => {}
            _ => self.items.push(Item::Text(text.to_owned())),
        }
    }
}

impl Sink for Transcript {
    fn event(&mut self, event: Event<'_>) -> io::Result<()> {
        let tag = self.tag.take();
        match event {
            Event::Start(name) => {
                self.depth += 1;
                assert!(self.depth <= self.limits.depth, "elements nest past the limit");
                self.items.push(Item::Start(spelled(name), name.namespace.to_owned()));
                self.tag = Some(HashSet::new());
            }
            Event::Namespace { prefix, uri } => {
                assert!(tag.as_ref().is_some_and(HashSet::is_empty), "a namespace does not follow its start");
                self.items.push(Item::Other(format!("xmlns:{prefix}={uri}")));
                self.tag = tag;
            }
            Event::Attribute(attribute) => {
                let (mut names, name) = (tag.expect("an attribute follows its start"), spelled(attribute.name));
                assert!(names.insert(name.clone()), "the attribute {name} comes twice");
                assert!(attribute.defaulted || attribute.value.len() <= self.limits.text, "a value is past the limit");
                self.items.push(Item::Attribute(name, attribute.value.to_owned()));
                self.tag = Some(names);
            }
            Event::Text(text) => {
                assert!(!text.is_empty() && text.len() <= self.limits.text, "a text is empty or past the limit");
                self.text(text);
            }
            Event::CData(text) => self.text(text),
            Event::End => {
                self.depth = self.depth.checked_sub(1).expect("an end has a start");
                self.items.push(Item::End);
            }
            Event::Space(_) => assert_eq!(self.depth, 0, "space from outside the root lies inside"),
            Event::Declaration(_) | Event::Doctype(_) => assert_eq!(self.depth, 0, "a prolog lies inside the root"),
            Event::Comment(_) | Event::Instruction { .. } => self.items.push(Item::Other(format!("{event:?}"))),
        }
        Ok(())
    }
}

fn spelled(name: Name<'_>) -> String {
    let spelled = name.to_string();
    assert!(spelled.starts_with(starts_name) && spelled.chars().all(continues_name), "{spelled:?} is no name");
    spelled
}
