//! Turns a stored document into events again, so that it can move to another segment without its file.

use std::io;

use coxml_input::{Attribute, Event, Name, Sink};
use coxml_relax::PathId;

use super::replay::{Item, Qualifier, Replay};
use super::text::TextReader;

impl<'a> TextReader<'a> {
    /// The events are those that a segment keeps, so a writer makes the same bytes of them as it did of the file.
    pub(crate) fn copy(&mut self, document: u32, sink: &mut impl Sink) -> io::Result<()> {
        let paths = &self.store.paths;
        let name = |path: PathId, (prefix, namespace): Qualifier<'a>| Name {
            prefix,
            local: paths.label(path).trim_start_matches('@'),
            namespace,
        };
        let mut replay = Replay::document(self, document).map_err(io::Error::other)?;
        while let Some(item) = replay.next().map_err(io::Error::other)? {
            match item {
                Item::Start(path, qualifier) => sink.event(Event::Start(name(path, qualifier))),
                Item::Namespace(prefix, uri) => sink.event(Event::Namespace { prefix: &prefix, uri: &uri }),
                Item::Attribute(path, qualifier, stored) => {
                    let value = &replay.value(path, stored).map_err(io::Error::other)?;
                    sink.event(Event::Attribute(Attribute { name: name(path, qualifier), value, defaulted: false }))
                }
                Item::Text(text) => sink.event(Event::Text(&text)),
                Item::Verbatim(text) => sink.event(verbatim(&text)),
                Item::End => sink.event(Event::End),
            }?;
        }
        Ok(())
    }
}

fn verbatim(text: &str) -> Event<'_> {
    let between = |start: &str, end: &str| text.strip_prefix(start)?.strip_suffix(end);
    match between("<?", "?>") {
        Some(inside) => {
            let (target, data) = inside.split_once(' ').unwrap_or((inside, ""));
            Event::Instruction { target, data }
        }
        None => Event::Comment(between("<!--", "-->").unwrap_or(text)),
    }
}
