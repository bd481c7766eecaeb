//! Follows references: from the words of some nodes to the elements, in the same document, that have them as keys.

use std::rc::Rc;

use coxml_relax::PathId;
use coxml_text::mentioned_keys;
use hashbrown::HashMap;

use super::nodes::{Nodes, Price};
use super::session::Session;
use crate::error::Result;

/// For a document and a word, the nodes that hold it.
type Mentions = HashMap<(u32, String), Vec<u32>>;

/// The pairs of a referring node and an element, and the same the other way round. Both are sorted.
struct Pairs {
    forth: Vec<(u32, u32)>,
    back: Vec<(u32, u32)>,
}

#[derive(Default)]
pub(super) struct Links {
    mentions: HashMap<PathId, Rc<Mentions>>,
    pairs: HashMap<(PathId, PathId), Rc<Pairs>>,
}

impl Session<'_> {
    /// The elements, of the key's parent path, that these nodes of `source` refer to.
    pub(super) fn resolve(&mut self, nodes: &Nodes, source: PathId, key: PathId) -> Result<Nodes> {
        if nodes.is_empty() { Ok(Nodes::default()) } else { Ok(image(nodes, &self.pairs(source, key)?.forth)) }
    }

    /// The nodes of `source` that refer to these elements of the key's parent path.
    pub(super) fn referrers(&mut self, elements: &Nodes, source: PathId, key: PathId) -> Result<Nodes> {
        if elements.is_empty() { Ok(Nodes::default()) } else { Ok(image(elements, &self.pairs(source, key)?.back)) }
    }

    fn pairs(&mut self, source: PathId, key: PathId) -> Result<Rc<Pairs>> {
        if let Some(pairs) = self.links.pairs.get(&(source, key)) {
            return Ok(Rc::clone(pairs));
        }
        let (mentions, elements) = (self.mentions(source)?, self.parents(key)?);
        let (documents, mut forth) = (self.ancestors(&self.all(key), key, PathId::TOP)?, Vec::new());
        self.for_each_value(key, |node, value| {
            let sources = mentions.get(&(documents[node as usize], value.to_owned()));
            forth.extend(sources.into_iter().flatten().map(|&source| (source, elements[node as usize])));
        })?;
        let mut back: Vec<(u32, u32)> = forth.iter().map(|&(source, element)| (element, source)).collect();
        forth.sort_unstable();
        back.sort_unstable();
        Ok(Rc::clone(self.links.pairs.entry((source, key)).or_insert(Rc::new(Pairs { forth, back }))))
    }

    fn mentions(&mut self, source: PathId) -> Result<Rc<Mentions>> {
        if let Some(mentions) = self.links.mentions.get(&source) {
            return Ok(Rc::clone(mentions));
        }
        let (documents, mut mentions) = (self.ancestors(&self.all(source), source, PathId::TOP)?, Mentions::new());
        self.for_each_value(source, |node, value| {
            for word in mentioned_keys(value) {
                mentions.entry((documents[node as usize], word.to_owned())).or_default().push(node);
            }
        })?;
        Ok(Rc::clone(self.links.mentions.entry(source).or_insert(Rc::new(mentions))))
    }
}

/// The second of each pair whose first is among the nodes, at that node's price.
fn image(nodes: &Nodes, pairs: &[(u32, u32)]) -> Nodes {
    let mut reached: Vec<(u32, Price)> = Vec::new();
    for (node, price) in nodes.iter() {
        let from_here = pairs[pairs.partition_point(|pair| pair.0 < node)..].iter().take_while(|pair| pair.0 == node);
        reached.extend(from_here.map(|pair| (pair.1, price)));
    }
    reached.sort_unstable();
    reached.into_iter().collect()
}
