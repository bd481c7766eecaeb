//! The paths of a mapping: `.`, `@id`, `name/first`, `author[2]/@id`.

use coxml_text::{continues_name, starts_name};

/// The most elements that lie within one another in one row.
pub(crate) const DEEPEST: usize = 32;

/// A path, taken apart.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Path<'a> {
    /// Each element's name, and how many siblings of that name come before it.
    pub(crate) steps: Vec<(&'a str, usize)>,
    pub(crate) attribute: Option<&'a str>,
}

impl<'a> Path<'a> {
    pub(crate) fn parse(text: &'a str) -> Option<Self> {
        let mut path = Self::default();
        for step in text.split('/').filter(|_| text != ".") {
            if path.attribute.is_some() {
                return None;
            }
            let name = match (step.strip_prefix('@'), step.strip_suffix(']').and_then(|step| step.split_once('['))) {
                (Some(name), _) => *path.attribute.insert(name),
                (None, Some((name, position))) => {
                    path.steps.push((name, usize::from(position.parse::<u8>().ok()?.checked_sub(1)?)));
                    name
                }
                (None, None) => path.steps.push_mut((step, 0)).0,
            };
            is_name(name).then_some(())?;
        }
        (path.steps.len() <= DEEPEST).then_some(path)
    }
}

pub(crate) fn is_name(name: &str) -> bool {
    name.starts_with(|c| c == ':' || starts_name(c)) && name.chars().all(|c| c == ':' || continues_name(c))
}

/// One path, and then another.
pub(crate) fn join(first: &str, second: &str) -> String {
    match (first, second) {
        (".", path) | (path, ".") => path.to_owned(),
        _ => format!("{first}/{second}"),
    }
}

/// The rest of a path that starts with another.
pub(crate) fn below<'a>(path: &'a str, outer: &str) -> Option<&'a str> {
    match outer {
        "." => Some(path),
        _ if path == outer => Some("."),
        _ => path.strip_prefix(outer)?.strip_prefix('/'),
    }
}

/// The path to the innermost element that holds what some paths lead to.
pub(crate) fn shared_element<'a>(paths: impl Iterator<Item = &'a str> + Clone) -> &'a str {
    let first = paths.clone().next().unwrap_or(".");
    let outer = std::iter::successors(Some(first), |path| Some(path.rsplit_once('/')?.0));
    let mut elements = outer.filter(|path| !path.contains('@'));
    elements.find(|element| paths.clone().all(|path| below(path, element).is_some())).unwrap_or(".")
}

/// A name without its prefix.
pub(crate) fn local(name: &str) -> &str {
    name.split_once(':').map_or(name, |(_, local)| local)
}
