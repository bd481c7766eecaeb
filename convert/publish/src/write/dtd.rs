//! The layout as a DTD.

use std::collections::HashSet;
use std::io::{self, Write};

use crate::layout::{Element, Field, Layout, Place};

pub(crate) fn dtd(layout: &Layout, out: &mut dyn Write) -> io::Result<()> {
    declare(&layout.root, layout.tops().map(|table| rows(&layout.elements[table])).collect(), out)?;
    let mut declared = HashSet::new();
    for element in &layout.elements {
        writeln!(out)?;
        for remark in layout.remarks(element) {
            // A name may hold two hyphens in a row, and a comment may not.
            let remark = format!("{}: {remark}", element.name).replace("--", "- -").replace("--", "- -");
            writeln!(out, "<!-- {remark} -->")?;
        }
        let children = element.children.iter().map(|&child| rows(&layout.elements[child]));
        declare(&element.name, element.child_fields().map(values).chain(children).collect(), out)?;
        attributes(element, out)?;
        for field in element.child_fields().filter(|field| declared.insert(&field.name)) {
            writeln!(out, "<!ELEMENT {} (#PCDATA)>", field.name)?;
        }
    }
    Ok(())
}

fn declare(name: &str, content: Vec<String>, out: &mut dyn Write) -> io::Result<()> {
    match content.is_empty() {
        true => writeln!(out, "<!ELEMENT {name} EMPTY>"),
        false => writeln!(out, "<!ELEMENT {name} ({})>", content.join(", ")),
    }
}

fn rows(element: &Element) -> String {
    format!("{}{}", element.name, if element.repeats() { "*" } else { "?" })
}

fn values(field: &Field) -> String {
    let sign = match (field.place == Place::Repeated, field.is_required) {
        (true, true) => "+",
        (true, false) => "*",
        (false, true) => "",
        (false, false) => "?",
    };
    format!("{}{sign}", field.name)
}

fn attributes(element: &Element, out: &mut dyn Write) -> io::Result<()> {
    let id = element.id.iter().map(|name| (name, "ID #REQUIRED"));
    let columns = element
        .attributes()
        .map(|field| (&field.name, if field.is_required { "CDATA #REQUIRED" } else { "CDATA #IMPLIED" }));
    let references = element.references.iter().map(|(name, _)| (name, "IDREF #REQUIRED"));
    let lines: String = id.chain(columns).chain(references).map(|(name, rule)| format!("\n  {name} {rule}")).collect();
    if lines.is_empty() { Ok(()) } else { writeln!(out, "<!ATTLIST {}{lines}>", element.name) }
}
