//! Scan, for a wrapper that gives no XML. Its trees are put together from the places and texts of all their nodes.

use std::collections::HashMap;

use coxml_relax::{Content, Inquiry, Key, PathId, Scanned, Visit, Wanted};

use super::Session;
use super::scan::{nodes, trace, within};
use crate::Error;

struct Node {
    key: Key,
    path: PathId,
    /// For a record, the number of its path.
    record: Option<usize>,
    content: Content,
}

/// One page with everything, since only all the nodes of a path can be asked for.
pub(super) fn whole(session: &mut dyn Session, paths: &[Vec<String>]) -> Result<Scanned, Error> {
    let (summary, mut all) = (session.describe(&Inquiry::default())?.summary, Vec::new());
    for (number, labels) in paths.iter().enumerate() {
        let top = trace(&summary, labels)?;
        for path in [top].into_iter().chain(summary.below(top)) {
            let mut addresses = nodes(session, &summary, path)?;
            let has_elements = summary.children(path).any(|child| !summary.is_attribute(child));
            addresses.iter_mut().for_each(|address| address.own_text = has_elements);
            let (contents, record) = (session.fetch(&addresses, Wanted::default())?, (path == top).then_some(number));
            all.extend(addresses.into_iter().zip(contents).map(|(at, content)| Node {
                key: at.key,
                path,
                record,
                content,
            }));
        }
    }
    all.sort_by(|a, b| a.key.cmp(&b.key));

    let mut children = HashMap::<(&str, &str), Vec<&Node>>::new();
    for node @ Node { content: Content { document, path, .. }, .. } in all.iter().filter(|node| node.record.is_none()) {
        children.entry((document, path.rsplit_once('/').unwrap_or_default().0)).or_default().push(node);
    }
    let mut page = Scanned::default();
    for (record, number) in all.iter().filter_map(|node| Some((node, node.record?))) {
        within(&mut page, &record.content.document, &paths[number], |page| {
            // `None` closes a node.
            let mut pending = vec![Some(record)];
            while let Some(next) = pending.pop() {
                let Some(Node { path, content, .. }) = next else {
                    page.push(Visit::End);
                    continue;
                };
                page.push(Visit::Start(summary.label(*path)));
                page.push(Visit::Text(&content.text));
                page.push(Visit::Text(" "));
                pending.push(None);
                let below = children.remove(&(content.document.as_str(), content.path.as_str()));
                pending.extend(below.into_iter().flatten().rev().map(Some));
            }
        });
    }
    match children.into_values().flatten().map(|node| &node.content.path).min() {
        Some(stray) => Err(Error::Refused(format!("it gives no XML, and the path {stray} extends no other"))),
        None => Ok(page),
    }
}
