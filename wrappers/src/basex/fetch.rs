//! The place, text and XML of answers.

use std::collections::HashMap;
use std::io;

use coxml_relax::{Address, Budget, Content, Wanted};
use coxml_text::normalize;

use super::keys::Pre;
use super::protocol::{Items, parse, unexpected};
use super::snapshot::Snapshot;
use super::tree::Tree;
use super::xquery::Variables;
use crate::Error;

/// For each of `$nodes` and their ancestors: itself, its parent and its step. Each family is counted through once,
/// however many of its members are asked for. Then, after an empty string, each node's document and content.
const FETCH: &str = "(
  for $member in $nodes/ancestor-or-self::*
  group by $parent := db:node-pre($member/..), $name := local-name($member)
  let $wanted := local:set($member ! db:node-pre(.))
  for $sibling at $position in local:node($parent)/*[local-name() = $name]
  where map:contains($wanted, db:node-pre($sibling))
  return db:node-pre($sibling) || ' ' || $parent || ' /' || $name || '[' || $position || ']'
),
$nodes[. instance of attribute()] ! (local:pres(.) || ' ' || local:pres(..) || ' /' || local:label(.)),
'',
$nodes ! (db:path(.), if (. instance of attribute()) then string() else .)";

/// How many nodes one query asks for.
const BATCH: usize = 1 << 16;

pub(super) fn fetch(
    snapshot: &Snapshot,
    addresses: &[Address],
    wanted: Wanted,
    budget: &Budget,
) -> Result<Vec<Content>, Error> {
    let mut contents = Vec::with_capacity(addresses.len());
    for batch in addresses.chunks(BATCH) {
        let nodes: Vec<Pre> = batch.iter().map(|address| snapshot.keys.node(&address.key)).collect::<Result<_, _>>()?;
        let mut variables = Variables::default();
        let body = format!("let $nodes := {} ! local:node(.)\nreturn ({FETCH})", variables.list("nodes", &nodes));
        snapshot.run(variables, &body, budget, |items| {
            let steps = Steps::read(items)?;
            for (&node, address) in nodes.iter().zip(batch) {
                let place = Content { document: items.text()?, path: steps.path(node), ..Content::default() };
                contents.push(content(place, items.text()?, address.own_text, wanted)?);
            }
            items.advance().map(drop)
        })?;
    }
    Ok(contents)
}

/// Fills in what the server sent of a node: an element's XML, or an attribute's value.
fn content(place: Content, sent: String, own_text: bool, wanted: Wanted) -> io::Result<Content> {
    if place.path.contains('@') {
        return Ok(Content { text: normalize(&sent).into_owned(), ..place });
    }
    let tree = Tree::read(sent.as_bytes())?;
    if own_text {
        return Ok(Content { text: tree.own_texts().join(" "), ..place });
    }
    let readable = wanted.readable.then(|| tree.readable());
    Ok(Content { text: tree.text.trim_end().to_owned(), readable, xml: wanted.xml.then_some(sent), ..place })
}

/// For each node, its parent and the step from there.
struct Steps(HashMap<Pre, (Pre, String)>);

impl Steps {
    fn read(items: &mut Items<'_>) -> io::Result<Self> {
        let mut steps = HashMap::new();
        while let [node, parent, step] = items.text()?.split(' ').collect::<Vec<_>>()[..] {
            let (node, parent): (Pre, Pre) = (parse(node)?, parse(parent)?);
            // This also rules out a way up that never ends.
            if parent >= node {
                return Err(unexpected());
            }
            steps.insert(node, (parent, step.to_owned()));
        }
        Ok(Self(steps))
    }

    fn path(&self, node: Pre) -> String {
        let upward: Vec<_> = std::iter::successors(self.0.get(&node), |(parent, _)| self.0.get(parent)).collect();
        upward.into_iter().rev().map(|(_, step)| step.as_str()).collect()
    }
}
