//! What has come since the last tag, until it is known where that goes.

use std::fmt::Write;

use coxml_input::Event;
use coxml_text::escape_xml;

use crate::layout::is_blank;

/// Text, with the comments and processing instructions in it.
#[derive(Default)]
pub(super) struct Pending {
    pub(super) text: String,
    /// Each as XML, with the length of the text before it.
    asides: Vec<(usize, String)>,
    /// The length of the text that came as CDATA.
    cdata: usize,
}

/// A stretch of what is pending.
pub(super) enum Piece<'a> {
    Text(&'a str),
    Aside(&'a str),
}

impl Pending {
    pub(super) fn add(&mut self, event: Event<'_>) {
        match event {
            Event::Text(text) | Event::Space(text) => self.text.push_str(text),
            Event::CData(text) => {
                self.text.push_str(text);
                self.cdata += text.len();
            }
            aside => {
                let mut xml = String::new();
                push_xml(&mut xml, aside);
                self.asides.push((self.text.len(), xml));
            }
        }
    }

    pub(super) fn clear(&mut self) {
        self.text.clear();
        self.asides.clear();
        self.cdata = 0;
    }

    pub(super) fn pieces(&self) -> impl Iterator<Item = Piece<'_>> {
        let mut from = 0;
        let last = &self.text[self.asides.last().map_or(0, |(at, _)| *at)..];
        let before = self.asides.iter().flat_map(move |(at, xml)| {
            [Piece::Text(&self.text[std::mem::replace(&mut from, *at)..*at]), Piece::Aside(xml)]
        });
        before.chain([Piece::Text(last)]).filter(|piece| !matches!(piece, Piece::Text("")))
    }

    pub(super) fn is_blank(&self) -> bool {
        is_blank(&self.text)
    }

    /// Its layout, if the text is a cell.
    pub(super) fn lay_out(&self, layout: &mut String) {
        let mut from = 0;
        for (at, xml) in &self.asides {
            let _ = write!(layout, "${}{xml}", self.text[from..*at].chars().count());
            from = *at;
        }
        layout.push(if self.asides.is_empty() && self.cdata > 0 && self.cdata == self.text.len() { '!' } else { '$' });
    }
}

/// The content of an element that is one cell, as XML.
#[derive(Default)]
pub(super) struct Markup {
    pub(super) xml: String,
    /// The names of the open elements within it.
    open: Vec<String>,
    is_in_tag: bool,
}

impl Markup {
    pub(super) fn after(pending: &Pending) -> Self {
        let piece = |piece| match piece {
            Piece::Text(text) => escape_xml(text, false),
            Piece::Aside(xml) => xml.to_owned(),
        };
        Self { xml: pending.pieces().map(piece).collect(), ..Self::default() }
    }

    /// Whether it takes the event, which is so for all but the end of its element.
    pub(super) fn takes(&mut self, event: Event<'_>) -> bool {
        let was_in_tag = self.is_in_tag;
        self.is_in_tag = matches!(event, Event::Start(_) | Event::Namespace { .. } | Event::Attribute(_));
        if was_in_tag && !matches!(event, Event::Namespace { .. } | Event::Attribute(_) | Event::End) {
            self.xml.push('>');
        }
        match event {
            Event::Start(name) => self.xml.extend(["<", self.open.push_mut(name.to_string())]),
            Event::End => match self.open.pop() {
                None => return false,
                Some(_) if was_in_tag => self.xml.push_str("/>"),
                Some(name) => self.xml.extend(["</", &name, ">"]),
            },
            event => push_xml(&mut self.xml, event),
        }
        true
    }
}

/// Any event but a start or an end.
pub(super) fn push_xml(xml: &mut String, event: Event<'_>) {
    let _ = match event {
        Event::Declaration(text) => {
            write!(xml, "<?xml{}{text}?>", if text.starts_with(char::is_whitespace) { "" } else { " " })
        }
        Event::Doctype(doctype) => write!(xml, "{}", doctype.text()),
        Event::Namespace { prefix: "", uri } => write!(xml, " xmlns=\"{}\"", escape_xml(uri, true)),
        Event::Namespace { prefix, uri } => write!(xml, " xmlns:{prefix}=\"{}\"", escape_xml(uri, true)),
        Event::Attribute(attribute) => write!(xml, " {}=\"{}\"", attribute.name, escape_xml(attribute.value, true)),
        Event::Text(text) => write!(xml, "{}", escape_xml(text, false)),
        Event::Space(text) => write!(xml, "{text}"),
        Event::CData(text) => write!(xml, "<![CDATA[{text}]]>"),
        Event::Comment(text) => write!(xml, "<!--{text}-->"),
        Event::Instruction { target, data: "" } => write!(xml, "<?{target}?>"),
        Event::Instruction { target, data } => write!(xml, "<?{target} {data}?>"),
        Event::Start(_) | Event::End => Ok(()),
    };
}
