//! The open elements, and the namespaces that they bind.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::{DefaultHashBuilder, HashTable};

const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";

/// Stacks that share their storage, so that opening an element or binding a prefix allocates nothing.
#[derive(Default)]
pub(super) struct Scope {
    /// The names of the open elements, one after another.
    names: String,
    /// Where each of them starts.
    starts: Vec<usize>,
    /// The prefixes and URIs of `bindings`.
    text: String,
    bindings: Vec<Binding>,
    /// The index of the binding in force for each prefix but the empty one.
    prefixed: HashTable<usize>,
    /// The same for the empty prefix, which nearly every tag asks for.
    default: Option<usize>,
    hasher: DefaultHashBuilder,
}

struct Binding {
    prefix: Range<usize>,
    uri: Range<usize>,
    /// The depth of the element that made it.
    depth: usize,
    /// The index of the binding that it hides.
    shadowed: Option<usize>,
}

impl Scope {
    #[inline]
    pub(super) fn depth(&self) -> usize {
        self.starts.len()
    }

    /// The name of the innermost open element, as written.
    #[inline]
    pub(super) fn innermost(&self) -> &str {
        &self.names[self.starts.last().copied().unwrap_or(0)..]
    }

    #[inline]
    pub(super) fn open(&mut self, name: &str) {
        self.starts.push(self.names.len());
        self.names.push_str(name);
    }

    #[inline]
    pub(super) fn close(&mut self) {
        let depth = self.depth();
        while let Some(binding) = self.bindings.pop_if(|binding| binding.depth == depth) {
            self.unbind(&binding);
        }
        self.names.truncate(self.starts.pop().unwrap_or(0));
    }

    /// Binds a prefix until the innermost element closes.
    pub(super) fn bind(&mut self, prefix: &str, uri: &str) {
        let (shadowed, index) = (self.binding(prefix), self.bindings.len());
        let (prefix, uri) = (self.store(prefix), self.store(uri));
        self.bindings.push(Binding { prefix: prefix.clone(), uri, depth: self.depth(), shadowed });
        self.replace(prefix, shadowed, Some(index));
    }

    /// The namespace of an element with this prefix, or `None` if the prefix is not declared.
    #[inline]
    pub(super) fn namespace(&self, prefix: &str) -> Option<&str> {
        match (self.binding(prefix), prefix) {
            (Some(index), _) => Some(&self.text[self.bindings[index].uri.clone()]),
            (None, "") => Some(""),
            (None, "xml") => Some(XML_NAMESPACE),
            (None, _) => None,
        }
    }

    /// That of an element with no prefix.
    #[inline]
    pub(super) fn default_namespace(&self) -> &str {
        self.default.map_or("", |index| &self.text[self.bindings[index].uri.clone()])
    }

    #[inline]
    fn binding(&self, prefix: &str) -> Option<usize> {
        if prefix.is_empty() {
            return self.default;
        }
        let has_prefix = |&index: &usize| self.text[self.bindings[index].prefix.clone()] == *prefix;
        self.prefixed.find(self.hasher.hash_one(prefix), has_prefix).copied()
    }

    /// Undoes the binding that was just taken off the stack.
    fn unbind(&mut self, binding: &Binding) {
        self.replace(binding.prefix.clone(), Some(self.bindings.len()), binding.shadowed);
        self.text.truncate(binding.prefix.start);
    }

    /// Puts the binding `new` in force for a prefix, in place of `old`.
    fn replace(&mut self, prefix: Range<usize>, old: Option<usize>, new: Option<usize>) {
        if prefix.is_empty() {
            self.default = new;
            return;
        }
        let hash_of = |prefix: Range<usize>| self.hasher.hash_one(&self.text[prefix]);
        let hash = hash_of(prefix);
        if let Ok(entry) = self.prefixed.find_entry(hash, |&index| Some(index) == old) {
            entry.remove();
        }
        if let Some(new) = new {
            self.prefixed.insert_unique(hash, new, |&index| hash_of(self.bindings[index].prefix.clone()));
        }
    }

    fn store(&mut self, text: &str) -> Range<usize> {
        let start = self.text.len();
        self.text.push_str(text);
        start..self.text.len()
    }
}

/// Splits a name into its prefix and its local part. A colon at either end is just a character of the name.
#[inline]
pub(super) fn split_name(name: &str) -> (&str, &str) {
    match name.bytes().position(|byte| byte == b':') {
        Some(colon) if colon > 0 && colon + 1 < name.len() => (&name[..colon], &name[colon + 1..]),
        _ => ("", name),
    }
}
