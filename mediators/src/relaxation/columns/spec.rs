//! The syntax of columns: `title, by=author/surname, count(ref), source()`.

use coxml_relax::Budget;
use coxml_twig::{Clauses, Query};

use super::super::{Request, Service};
use crate::Error;

/// One column, as it was asked for.
pub(in super::super) struct Spec {
    /// Its name, or else its text.
    pub(super) name: String,
    /// Without its name.
    pub(super) text: String,
    pub(super) value: Value,
}

pub(super) enum Value {
    /// The query is `//*/` and the path.
    Texts(Query),
    Count(Query),
    Source,
    Document,
    Path,
}

impl Spec {
    /// Parses some lists of columns.
    pub(super) async fn list(
        lists: &[String],
        service: &Service,
        request: &Request,
        budget: &Budget,
    ) -> Result<Vec<Self>, Error> {
        let mut specs = Vec::new();
        for written in lists.iter().flat_map(|list| split(list)) {
            let (name, text) = named(written);
            let value = match call(text) {
                _ if text.is_empty() => return Err(invalid(written, "it is empty; write a path, such as `title`")),
                Some(("source", "")) => Value::Source,
                Some(("document", "")) => Value::Document,
                Some(("path", "")) => Value::Path,
                Some(("count", path)) => Value::Count(query(path, service, request, budget).await?),
                _ => Value::Texts(query(text, service, request, budget).await?),
            };
            specs.push(Self { name: name.unwrap_or(text).to_owned(), text: text.to_owned(), value });
        }
        Ok(specs)
    }
}

async fn query(path: &str, service: &Service, request: &Request, budget: &Budget) -> Result<Query, Error> {
    let twig = match path.strip_prefix('/') {
        Some(deep) if deep.starts_with('/') => format!("//*{path}"),
        Some(_) => {
            return Err(invalid(path, "a column starts at the answer; write `name`, `../name` or `ancestor::a/name`"));
        }
        None => format!("//*/{path}"),
    };
    let mut query = match service.parser.parse(&twig, &request.bindings, budget).await {
        Err(Error::Syntax(error)) => return Err(invalid(path, &error.to_string())),
        other => other?,
    };
    if query.clauses != Clauses::default() || query.twig.firsts().len() > 1 {
        return Err(invalid(path, "a column is one path, with no `|` and no clauses; part columns by commas"));
    }
    if !request.exact {
        service.knowledge.snapshot()?.guide(&mut query);
    }
    Ok(query)
}

fn invalid(column: &str, cause: &str) -> Error {
    Error::Invalid(format!("the column `{column}` cannot be read: {cause}"))
}

/// Cuts at the commas outside brackets and quotes.
fn split(list: &str) -> impl Iterator<Item = &str> {
    let (mut depth, mut quote) = (0_usize, None);
    let is_cut = move |c: char| {
        match (quote, c) {
            (None, '"' | '\'') if depth > 0 => quote = Some(c),
            (None, '[' | '(') => depth += 1,
            (None, ']' | ')') => depth = depth.saturating_sub(1),
            _ if quote == Some(c) => quote = None,
            _ => {}
        }
        c == ',' && depth == 0
    };
    list.split(is_cut).map(str::trim)
}

/// An `=` inside a predicate names nothing.
fn named(column: &str) -> (Option<&str>, &str) {
    match column.split_once('=') {
        Some((name, text)) if !name.contains('[') && !name.trim().is_empty() => (Some(name.trim()), text.trim()),
        _ => (None, column),
    }
}

fn call(text: &str) -> Option<(&str, &str)> {
    let (function, argument) = text.strip_suffix(')')?.split_once('(')?;
    Some((function.trim(), argument.trim()))
}
