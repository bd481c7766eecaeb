//! Reads a base from TOML. `docs/knowledge.md` has the format.

use std::collections::BTreeMap;
use std::ops::Range;

use coxml_twig::{Bindings, Clauses};
use serde::Deserialize;
use serde::de::IgnoredAny;
use toml::Spanned;

use crate::{Base, FORMAT, Hierarchy, Profile, Refusal, Ruling};

/// Why some text is not a base.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}, column {column}: {cause}")]
pub struct Misread {
    line: usize,
    column: usize,
    cause: String,
}

/// The bytes at fault, and what is wrong with them.
struct Fault(Range<usize>, String);

impl From<toml::de::Error> for Fault {
    fn from(error: toml::de::Error) -> Self {
        Self(error.span().unwrap_or_default(), error.message().to_owned())
    }
}

fn at<T>(place: &Spanned<T>) -> impl Fn(Refusal) -> Fault {
    |Refusal(cause)| Fault(place.span(), cause)
}

type Text = Spanned<String>;

/// The version is read alone, so that a newer file is not blamed for its new keys.
#[derive(Deserialize)]
struct Versioned {
    format: Option<Spanned<i64>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct File {
    #[serde(rename = "format")]
    _format: IgnoredAny,
    synonyms: Vec<Spanned<Vec<String>>>,
    xtah: Vec<XtahTable>,
    hierarchy: BTreeMap<Text, HierarchyTable>,
    profile: BTreeMap<Text, Profile>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct XtahTable {
    twig: Text,
    #[serde(default)]
    forbid: Vec<Text>,
    #[serde(default)]
    price: BTreeMap<Text, f64>,
    #[serde(default)]
    weigh: BTreeMap<Text, f64>,
    #[serde(default)]
    add: BTreeMap<Text, f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct HierarchyTable {
    fields: Option<Spanned<Vec<String>>>,
    groups: BTreeMap<Text, Vec<Spanned<toml::Value>>>,
}

impl Base {
    /// Reads a base. No text at all is an empty one.
    pub fn read(text: &str) -> Result<Self, Misread> {
        base(text).map_err(|Fault(span, cause)| {
            let before = &text[..text.floor_char_boundary(span.start)];
            let column = before.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
            Misread { line: before.split('\n').count(), column, cause }
        })
    }
}

fn base(text: &str) -> Result<Base, Fault> {
    let mut base = Base::default();
    if text.trim().is_empty() {
        return Ok(base);
    }
    match toml::from_str::<Versioned>(text)?.format {
        None => return Err(Fault(0..0, format!("the version is missing; start with `format = {FORMAT}`"))),
        Some(found) if *found.get_ref() != FORMAT => {
            return Err(Fault(found.span(), format!("it has format {found}, and this build reads format {FORMAT}")));
        }
        Some(_) => {}
    }
    let File { synonyms, xtah, hierarchy, profile, .. } = toml::from_str(text)?;
    for set in &synonyms {
        base.add_synonyms(set.get_ref()).map_err(at(set))?;
    }
    for table in &xtah {
        read_xtah(table, &mut base)?;
    }
    for (name, table) in &hierarchy {
        base.put_hierarchy(name.get_ref(), read_hierarchy(table)?).map_err(at(name))?;
    }
    for (name, weights) in profile {
        base.put_profile(name.get_ref(), weights).map_err(at(&name))?;
    }
    Ok(base)
}

fn read_xtah(XtahTable { twig: text, forbid, price, weigh, add }: &XtahTable, base: &mut Base) -> Result<(), Fault> {
    let query = coxml_twig::parse(text.get_ref(), &Bindings::default()).map_err(|error| at(text)(error.into()))?;
    if query.clauses != Clauses::default() {
        return Err(Fault(text.span(), "the twig of an XTAH takes no clauses".to_owned()));
    }
    let mut edits: Vec<(&Text, Ruling)> = forbid.iter().map(|operation| (operation, Ruling::Forbid)).collect();
    edits.extend(price.iter().map(|(operation, &price)| (operation, Ruling::Price(price))));
    edits.extend(weigh.iter().map(|(operation, &factor)| (operation, Ruling::Weigh(factor))));
    edits.extend(add.iter().map(|(operation, &price)| (operation, Ruling::Add(price))));
    for (operation, ruling) in edits {
        // If an edit can be taken back, there was one, and it must not be lost without a word.
        if base.edit(&query.twig, operation.get_ref(), None).is_ok() {
            return Err(Fault(operation.span(), format!("{operation} is edited twice")));
        }
        base.edit(&query.twig, operation.get_ref(), Some(ruling)).map_err(at(operation))?;
    }
    Ok(())
}

fn read_hierarchy(HierarchyTable { fields, groups }: &HierarchyTable) -> Result<Hierarchy, Fault> {
    let mut hierarchy = Hierarchy::default();
    if let Some(fields) = fields {
        hierarchy.set_fields(fields.get_ref()).map_err(at(fields))?;
    }
    for (group, members) in groups {
        if members.is_empty() {
            return Err(Fault(group.span(), format!("the group {group} has no members")));
        }
        for member in members {
            let name = match member.get_ref() {
                toml::Value::String(text) => text.clone(),
                number @ (toml::Value::Integer(_) | toml::Value::Float(_)) => number.to_string(),
                _ => return Err(Fault(member.span(), "write a member as a string or a number".to_owned())),
            };
            if let Some(other) = hierarchy.parent(&name) {
                let cause = format!("{name} is in {other} already; another grouping takes another hierarchy");
                return Err(Fault(member.span(), cause));
            }
            hierarchy.add(group.get_ref(), &name).map_err(at(member))?;
        }
    }
    Ok(hierarchy)
}
