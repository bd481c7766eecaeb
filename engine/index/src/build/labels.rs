//! Numbers the label paths of some documents as they come.

use super::interner::Interner;

/// The top is path 0.
pub(super) struct Labels {
    /// The paths after the top, scoped by twice their parent, plus one for an attribute.
    paths: Interner,
    links: Vec<Links>,
}

/// Records mostly repeat their fields in order, so a guess saves most lookups.
#[derive(Clone, Copy, Default)]
struct Links {
    parent: u32,
    /// The child that came last.
    latest_child: u32,
    /// The sibling that came after it the last time.
    successor: u32,
}

impl Default for Labels {
    fn default() -> Self {
        Self { paths: Interner::default(), links: vec![Links::default()] }
    }
}

impl Labels {
    /// A new path gets the next number.
    #[inline]
    pub(super) fn child(&mut self, parent: u32, local: &str, is_attribute: bool) -> u32 {
        let (scope, latest) = (parent << 1 | u32::from(is_attribute), self.links[parent as usize].latest_child);
        let mut path = self.links[latest as usize].successor;
        if path == 0 || !self.paths.is(path - 1, scope, local) {
            path = self.look_up(scope, local);
            self.links[latest as usize].successor = path;
        }
        self.links[parent as usize].latest_child = path;
        path
    }

    fn look_up(&mut self, scope: u32, local: &str) -> u32 {
        let (number, is_new) = self.paths.intern(scope, local);
        if is_new {
            self.links.push(Links { parent: scope >> 1, ..Links::default() });
        }
        number + 1
    }

    #[inline]
    pub(super) fn parent(&self, path: u32) -> u32 {
        self.links[path as usize].parent
    }

    pub(super) fn local(&self, path: u32) -> &str {
        self.paths.get(path - 1).1
    }

    /// The local name, after `@` for an attribute.
    pub(super) fn label(&self, path: u32) -> String {
        let (scope, local) = self.paths.get(path - 1);
        format!("{}{local}", if scope & 1 == 1 { "@" } else { "" })
    }
}
