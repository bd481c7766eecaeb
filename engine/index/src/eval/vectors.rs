//! The words of each path's own text, for `cosine` costs. This reads the whole store.

use coxml_relax::{PathId, Vectors};

use super::session::Session;
use crate::error::Result;
use crate::read::{Item, Replay};

impl Session<'_> {
    pub(super) fn vectors(&mut self) -> Result<Vectors> {
        let paths = self.paths;
        let mut vectors = Vectors::default();
        for path in paths.all().filter(|&path| paths.is_attribute(path)) {
            self.for_each_value(path, |_, value| vectors.count(path, value, 1))?;
        }
        for (root, node) in
            paths.children(PathId::TOP).flat_map(|root| (0..self.store.count(root)).map(move |node| (root, node)))
        {
            self.check_deadline()?;
            let (mut replay, mut open) = (Replay::new(&mut self.reader, root, node)?, Vec::new());
            while let Some(item) = replay.next()? {
                match item {
                    Item::Start(path, _) => open.push(path),
                    Item::End => _ = open.pop(),
                    Item::Text(text) => vectors.count(open.last().copied().unwrap_or(root), &text, 1),
                    _ => {}
                }
            }
        }
        Ok(vectors)
    }
}
