//! Writes an element as XML that is well-formed on its own.

use coxml_relax::PathId;
use coxml_text::escape_xml;
use hashbrown::HashMap;

use super::replay::{Item, Qualifier, Replay};
use super::text::TextReader;
use crate::error::Result;

struct Open {
    name: String,
    /// The prefixes that it declares.
    declared: Vec<String>,
}

#[derive(Default)]
struct Writer {
    xml: String,
    open: Vec<Open>,
    /// For each prefix, the namespaces that the open elements bind it to.
    scope: HashMap<String, Vec<String>>,
    /// While a start tag is open, the namespaces that its names need.
    needed: Option<Vec<(String, String)>>,
}

impl TextReader<'_> {
    pub(super) fn xml(&mut self, path: PathId, node: u32) -> Result<String> {
        let paths = &self.store.paths;
        let (mut replay, mut writer) = (Replay::new(self, path, node)?, Writer::default());
        while let Some(item) = replay.next()? {
            match item {
                Item::Start(path, qualifier) => writer.start(paths.label(path), qualifier),
                Item::Namespace(prefix, namespace) => writer.declare(prefix, namespace),
                Item::Attribute(path, qualifier, stored) => {
                    writer.attribute(
                        paths.label(path).trim_start_matches('@'),
                        qualifier,
                        &replay.value(path, stored)?,
                    );
                }
                Item::Text(text) => writer.content(&escape_xml(&text, false)),
                Item::Verbatim(text) => writer.content(&text.replace(|c| !coxml_text::is_xml_char(c), "\u{fffd}")),
                Item::End => writer.end(),
            }
        }
        Ok(writer.xml)
    }
}

impl Writer {
    fn start(&mut self, local: &str, qualifier: Qualifier<'_>) {
        self.content("<");
        self.needed = Some(Vec::new());
        let name = self.name(local, qualifier, true);
        self.xml.push_str(&name);
        self.open.push(Open { name, declared: Vec::new() });
    }

    fn attribute(&mut self, local: &str, qualifier: Qualifier<'_>, value: &str) {
        let name = self.name(local, qualifier, false);
        self.xml.push_str(&format!(" {name}=\"{}\"", escape_xml(value, true)));
    }

    /// Spells a name, and notes the namespace that it needs.
    fn name(&mut self, local: &str, (prefix, namespace): Qualifier<'_>, is_element: bool) -> String {
        if prefix != "xml" && (is_element || !prefix.is_empty()) {
            // A prefix that the document never declared must still be bound to something.
            let is_stray = !prefix.is_empty() && namespace.is_empty();
            let namespace = if is_stray { format!("urn:undeclared:{prefix}") } else { namespace.clone() };
            self.needed.get_or_insert_default().push((prefix.clone(), namespace));
        }
        if prefix.is_empty() { local.to_owned() } else { format!("{prefix}:{local}") }
    }

    fn declare(&mut self, prefix: String, namespace: String) {
        // XML 1.0 cannot unbind a prefix.
        let Some(open) = self.open.last_mut().filter(|_| prefix.is_empty() || !namespace.is_empty()) else { return };
        let colon = if prefix.is_empty() { "" } else { ":" };
        self.xml.push_str(&format!(" xmlns{colon}{prefix}=\"{}\"", escape_xml(&namespace, true)));
        self.scope.entry_ref(&prefix).or_default().push(namespace);
        open.declared.push(prefix);
    }

    /// Declares what an open start tag took from outside the answer. Says whether one was open.
    fn complete_tag(&mut self) -> bool {
        let Some(needed) = self.needed.take() else { return false };
        for (prefix, namespace) in needed {
            if self.scope.get(&prefix).and_then(|bound| bound.last()).map_or("", String::as_str) != namespace {
                self.declare(prefix, namespace);
            }
        }
        true
    }

    fn content(&mut self, xml: &str) {
        if self.complete_tag() {
            self.xml.push('>');
        }
        self.xml.push_str(xml);
    }

    fn end(&mut self) {
        let is_empty = self.complete_tag();
        let Some(Open { name, declared }) = self.open.pop() else { return };
        self.xml.push_str(&if is_empty { "/>".to_owned() } else { format!("</{name}>") });
        declared.iter().for_each(|prefix| _ = self.scope.get_mut(prefix).and_then(Vec::pop));
    }
}
