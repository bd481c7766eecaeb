//! What each SOURCE on the command line stands for.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use coxml_index::{Document, is_index};

pub(crate) enum Kind {
    Index(PathBuf),
    Files(Vec<Document>),
}

pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) kind: Kind,
}

impl Source {
    /// The bytes that must be read before it can answer.
    pub(crate) fn size(&self) -> u64 {
        match &self.kind {
            Kind::Index(_) => 0,
            Kind::Files(documents) => documents.iter().map(|document| document.input.size()).sum(),
        }
    }
}

pub(crate) fn resolve(arguments: &[PathBuf]) -> Result<Vec<Source>> {
    let named: Vec<(Option<&str>, &Path)> = arguments.iter().map(|argument| split_name(argument)).collect();
    let mut uses: HashMap<String, usize> = HashMap::new();
    named
        .iter()
        .for_each(|&(name, path)| *uses.entry(name.map_or_else(|| base_name(path), str::to_owned)).or_default() += 1);
    let mut sources: Vec<Source> = Vec::new();
    for (name, path) in named {
        let name = match name {
            Some(name) => name.to_owned(),
            // `a/data.xml` and `b/data.xml` are told apart by their paths.
            None if uses[&base_name(path)] > 1 => path.display().to_string(),
            None => base_name(path),
        };
        ensure!(sources.iter().all(|source| source.name != name), "the source {name} is given twice");
        sources.push(Source { name, kind: kind(path)? });
    }
    Ok(sources)
}

/// `name=SOURCE`, unless there is a file of that very name.
fn split_name(argument: &Path) -> (Option<&str>, &Path) {
    match argument.to_str().and_then(|text| text.split_once('=')) {
        Some((name, path)) if !name.is_empty() && !name.contains(['/', '\\']) && !argument.exists() => {
            (Some(name), Path::new(path))
        }
        _ => (None, argument),
    }
}

fn base_name(path: &Path) -> String {
    if path == Path::new("-") {
        return "stdin".to_owned();
    }
    // `.` and `..` have no name of their own.
    let named = if path.file_name().is_some() { path.to_owned() } else { path.canonicalize().unwrap_or_default() };
    named.file_stem().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

fn kind(path: &Path) -> Result<Kind> {
    if is_index(path) {
        return Ok(Kind::Index(path.to_owned()));
    }
    // The rest of a URL may hold a password.
    if let Some((scheme, _)) = path.to_str().and_then(|text| text.split_once("://")).filter(|_| !path.exists()) {
        bail!("a {scheme} URL cannot be a source; name a file, a folder or an index, or pipe XML to `-`");
    }
    let inputs = coxml_input::list(path)?;
    ensure!(!inputs.is_empty(), "{} holds no XML files", path.display());
    Ok(Kind::Files(inputs.into_iter().map(|input| Document { name: input.name().to_owned(), input }).collect()))
}
