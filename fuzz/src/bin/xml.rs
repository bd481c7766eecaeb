//! The XML layer, held against another parser wherever both accept a document.

#![no_main]

use coxml_fuzz::{Item, check_file};
use roxmltree::{Document, Node};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok((items, warnings)) = check_file("a.xml", bytes) else { return };
    // The other parser reads only UTF-8, and by default refuses a DTD.
    let text = str::from_utf8(bytes).ok().filter(|text| warnings.is_empty() && !text.contains("encoding"));
    let Some(Ok(document)) = text.map(Document::parse) else { return };
    let mut expected = Vec::new();
    flatten(document.root_element(), &mut expected);
    assert_eq!(items.into_iter().filter_map(comparable).fold(Vec::new(), joined), expected);
});

fn flatten(node: Node<'_, '_>, items: &mut Vec<Item>) {
    if node.is_element() {
        let name = node.tag_name();
        items.push(Item::Start(name.name().to_owned(), name.namespace().unwrap_or_default().to_owned()));
        items.extend(node.attributes().map(|one| Item::Attribute(one.name().to_owned(), one.value().to_owned())));
        node.children().for_each(|child| flatten(child, items));
        items.push(Item::End);
    } else if let Some(text) = node.text().filter(|text| node.is_text() && !text.is_empty()) {
        *items = joined(std::mem::take(items), Item::Text(text.to_owned()));
    }
}

/// Leaves out prefixes, comments and instructions.
fn comparable(item: Item) -> Option<Item> {
    let local = |name: String| name.rsplit(':').next().unwrap_or_default().to_owned();
    match item {
        Item::Start(name, namespace) => Some(Item::Start(local(name), namespace)),
        Item::Attribute(name, value) => Some(Item::Attribute(local(name), value)),
        Item::Other(_) => None,
        other => Some(other),
    }
}

fn joined(mut items: Vec<Item>, next: Item) -> Vec<Item> {
    match (items.last_mut(), next) {
        (Some(Item::Text(run)), Item::Text(more)) => run.push_str(&more),
        (_, next) => items.push(next),
    }
    items
}
