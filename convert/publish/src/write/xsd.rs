//! The layout as an XML Schema. Each table has a type of its own name.

use std::io::{self, Write};

use super::tags::Tags;
use crate::layout::{Constraint, Element, Layout, Place, Rule};

const NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema";

pub(crate) fn xsd(layout: &Layout, out: &mut dyn Write) -> io::Result<()> {
    Tags::new(out, "")?.element("xs:schema", &[("xmlns:xs", NAMESPACE)], |tags| {
        tags.element("xs:element", &[("name", &layout.root)], |tags| {
            tags.element("xs:complexType", &[], |tags| {
                tags.element("xs:sequence", &[], |tags| layout.tops().try_for_each(|table| rows(layout, table, tags)))
            })?;
            constraints(layout, None, tags)
        })?;
        layout.elements.iter().try_for_each(|element| {
            tags.element("xs:complexType", &[("name", &element.name)], |tags| content(layout, element, tags))
        })
    })
}

fn content(layout: &Layout, element: &Element, tags: &mut Tags<'_>) -> io::Result<()> {
    let remarks = layout.remarks(element);
    if !remarks.is_empty() {
        tags.element("xs:annotation", &[], |tags| {
            remarks.iter().try_for_each(|text| tags.leaf("xs:documentation", text))
        })?;
    }
    if element.child_fields().next().is_some() || !element.children.is_empty() {
        tags.element("xs:sequence", &[], |tags| {
            for field in element.child_fields() {
                let repeats = field.place == Place::Repeated;
                tags.empty("xs:element", &child(&field.name, field.datatype.xsd_name(), field.is_required, repeats))?;
            }
            element.children.iter().try_for_each(|&table| rows(layout, table, tags))
        })?;
    }
    let id = element.id.iter().map(|name| (name, "xs:ID", true));
    let columns = element.attributes().map(|field| (&field.name, field.datatype.xsd_name(), field.is_required));
    let references = element.references.iter().map(|(name, _)| (name, "xs:IDREF", true));
    for (name, datatype, is_required) in id.chain(columns).chain(references) {
        let mut attributes = vec![("name", name.as_str()), ("type", datatype)];
        attributes.extend(is_required.then_some(("use", "required")));
        tags.empty("xs:attribute", &attributes)?;
    }
    Ok(())
}

/// Declares a table's element, in the one place where its rows lie.
fn rows(layout: &Layout, table: usize, tags: &mut Tags<'_>) -> io::Result<()> {
    let element = &layout.elements[table];
    let attributes = child(&element.name, &element.name, false, element.repeats());
    tags.element("xs:element", &attributes, |tags| constraints(layout, Some(table), tags))
}

fn child<'a>(name: &'a str, type_name: &'a str, is_required: bool, repeats: bool) -> Vec<(&'a str, &'a str)> {
    let mut attributes = vec![("name", name), ("type", type_name)];
    attributes.extend((!is_required).then_some(("minOccurs", "0")));
    attributes.extend(repeats.then_some(("maxOccurs", "unbounded")));
    attributes
}

fn constraints(layout: &Layout, scope: Option<usize>, tags: &mut Tags<'_>) -> io::Result<()> {
    for Constraint { name, rule, selector, fields, .. } in layout.constraints.iter().filter(|one| one.scope == scope) {
        let (tag, attributes) = match rule {
            Rule::Key => ("xs:key", vec![("name", name.as_str())]),
            Rule::Unique => ("xs:unique", vec![("name", name.as_str())]),
            Rule::Refers(key) => ("xs:keyref", vec![("name", name.as_str()), ("refer", key)]),
        };
        tags.element(tag, &attributes, |tags| {
            tags.empty("xs:selector", &[("xpath", selector)])?;
            fields.iter().try_for_each(|field| tags.empty("xs:field", &[("xpath", field)]))
        })?;
    }
    Ok(())
}
