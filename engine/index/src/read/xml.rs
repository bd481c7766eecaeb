//! Writes an element as XML that is well-formed on its own, namespaces included, whatever defects its file had.

use coxml_relax::PathId;
use coxml_text::{escape_xml, printable_markup, xml_name};
use hashbrown::{HashMap, HashSet};

use super::namespace::allowed;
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
    tag: Option<Tag>,
}

/// A start tag that is still open.
#[derive(Default)]
struct Tag {
    /// The prefixes of its names, each with its namespace.
    needed: Vec<(String, String)>,
    /// The namespace and the local name of each attribute.
    attributes: HashSet<(String, String)>,
}

impl TextReader<'_> {
    pub(super) fn xml(&mut self, path: PathId, node: u32) -> Result<String> {
        let paths = &self.store.paths;
        let (mut replay, mut writer) = (Replay::new(self, path, node)?, Writer::default());
        while let Some(item) = replay.next()? {
            match item {
                Item::Start(path, qualifier) => writer.start(paths.label(path), qualifier),
                Item::Namespace(prefix, namespace) => writer.redeclare(prefix, &namespace),
                Item::Attribute(path, qualifier, stored) => {
                    writer.attribute(
                        paths.label(path).trim_start_matches('@'),
                        qualifier,
                        &replay.value(path, stored)?,
                    );
                }
                Item::Text(text) => writer.content(&escape_xml(&text, false)),
                Item::Verbatim(text) => writer.content(&printable_markup(&mended(&text))),
                Item::End => writer.end(),
            }
        }
        Ok(writer.xml)
    }
}

impl Writer {
    fn start(&mut self, local: &str, qualifier: Qualifier<'_>) {
        self.content("<");
        self.tag = Some(Tag::default());
        let (name, _) = self.name(local, qualifier, true);
        self.xml.push_str(&name);
        self.open.push(Open { name, declared: Vec::new() });
    }

    fn attribute(&mut self, local: &str, qualifier: Qualifier<'_>, value: &str) {
        let (mut name, namespace) = self.name(local, qualifier, false);
        // Names that differ in the file can be one here: by two prefixes of one namespace, or by being respelled.
        let taken = &mut self.tag.get_or_insert_default().attributes;
        while !taken.insert((namespace.clone(), name.rsplit(':').next().unwrap_or_default().to_owned())) {
            name = format!("{name}_{}", taken.len());
        }
        self.xml.push_str(&format!(" {name}=\"{}\"", escape_xml(value, true)));
    }

    /// Spells a name, and notes the namespace that it needs. Gives both.
    fn name(&mut self, local: &str, (prefix, namespace): Qualifier<'_>, is_element: bool) -> (String, String) {
        // XML without namespaces allows `a:b:c` and `a:1`, and reserves no prefix.
        let (local, namespace) = (xml_name(local), allowed(prefix, namespace).into_owned());
        if prefix == "xmlns" {
            return (format!("xmlns_{local}"), namespace);
        }
        if prefix != "xml" && (is_element || !prefix.is_empty()) {
            self.tag.get_or_insert_default().needed.push((prefix.clone(), namespace.clone()));
        }
        (if prefix.is_empty() { local } else { format!("{prefix}:{local}") }, namespace)
    }

    /// Repeats a declaration of the file's, unless it is one that XML forbids.
    fn redeclare(&mut self, prefix: String, namespace: &str) {
        let is_free = !matches!(prefix.as_str(), "xml" | "xmlns") && xml_name(&prefix) == prefix;
        if prefix.is_empty() || is_free && !namespace.is_empty() {
            let namespace = allowed(&prefix, namespace).into_owned();
            self.declare(prefix, namespace);
        }
    }

    fn declare(&mut self, prefix: String, namespace: String) {
        let Some(open) = self.open.last_mut() else { return };
        let colon = if prefix.is_empty() { "" } else { ":" };
        self.xml.push_str(&format!(" xmlns{colon}{prefix}=\"{}\"", escape_xml(&namespace, true)));
        self.scope.entry_ref(&prefix).or_default().push(namespace);
        open.declared.push(prefix);
    }

    /// Declares what an open start tag took from outside the answer. Says whether one was open.
    fn complete_tag(&mut self) -> bool {
        let Some(Tag { needed, .. }) = self.tag.take() else { return false };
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

/// A comment without the hyphens, or an instruction without the colons in its target, that XML forbids.
fn mended(aside: &str) -> String {
    if let Some(text) = aside.strip_prefix("<!--").and_then(|rest| rest.strip_suffix("-->")) {
        // One pass leaves a pair in each longer run.
        let text = text.replace("--", "- -").replace("--", "- -");
        return format!("<!--{text}{}-->", if text.ends_with('-') { " " } else { "" });
    }
    let (target, rest) = aside.split_at(aside.find(' ').unwrap_or(aside.len()));
    target.replace(':', "_") + rest
}
