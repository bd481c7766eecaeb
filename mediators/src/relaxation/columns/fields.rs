//! The value of a fetched node.

use coxml_relax::{Composite, Content};
use coxml_text::normalize;
use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

/// The label and the text of each attribute and child of one element.
type Fields = Vec<(String, String)>;

/// What its parts make, or else its text. An empty node has none.
pub(super) fn value(content: Content, composite: Option<Composite>) -> Option<String> {
    let compose =
        |(composite, xml): (Composite, &str)| holders(xml)?.iter().find_map(|fields| composite.compose(fields));
    let composed = composite.zip(content.xml.as_deref()).and_then(compose);
    // With no text, what is readable is a list of attributes.
    composed.or_else(|| (!content.text.is_empty()).then(|| content.readable.unwrap_or(content.text)))
}

/// The fields of an element, then those of each of its children.
fn holders(xml: &str) -> Option<Vec<Fields>> {
    let mut reader = Reader::from_str(xml);
    reader.config_mut().expand_empty_elements = true;
    // The label and the text so far of each open element.
    let (mut holders, mut open) = (Vec::<Fields>::new(), Vec::<(String, String)>::new());
    loop {
        let text = match reader.read_event().ok()? {
            Event::Start(tag) => {
                holders.extend((open.len() < 2).then(|| attributes(&tag)));
                open.push((tag.local_name().as_ref().to_owned(), String::new()));
                continue;
            }
            Event::End(_) => {
                let (label, text) = open.pop()?;
                let holder = match open.len() {
                    1 => holders.first_mut(),
                    2 => holders.last_mut(),
                    _ => None,
                };
                holder.into_iter().for_each(|fields| fields.extend(field(&label, &text)));
                text
            }
            Event::Text(text) => text.to_string(),
            Event::CData(text) => text.to_string(),
            Event::GeneralRef(name) => unescape(&format!("&{};", &*name)).ok()?.into_owned(),
            Event::Eof => return Some(holders),
            _ => continue,
        };
        open.last_mut().into_iter().for_each(|(_, so_far)| so_far.push_str(&text));
    }
}

fn attributes(tag: &BytesStart<'_>) -> Fields {
    tag.attributes()
        .flatten()
        .filter_map(|one| field(one.key.local_name().as_ref(), &unescape(&one.value).ok()?))
        .collect()
}

fn field(label: &str, text: &str) -> Option<(String, String)> {
    Some((label.to_owned(), normalize(text).into_owned())).filter(|(_, text)| !text.is_empty())
}
