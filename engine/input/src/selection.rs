//! Chooses among a folder's files by glob patterns.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use globset::{GlobBuilder, GlobSet};

use crate::Error;

/// Which of a folder's files are wanted. The default is all.
///
/// A pattern with a `/` before its end is matched against the path below the folder, and any other against a name at
/// any depth. One that matches a folder matches all that is in it.
#[derive(Debug, Default)]
pub struct Selection {
    include: Vec<Pattern>,
    exclude: Vec<Pattern>,
}

#[derive(Debug)]
struct Pattern {
    written: String,
    glob: GlobSet,
    has_matched: AtomicBool,
}

impl Selection {
    /// Wants the files that match some pattern of `include`, if it has any, and none of `exclude`.
    pub fn new(include: &[String], exclude: &[String]) -> Result<Self, Error> {
        let compile = |patterns: &[String]| patterns.iter().map(|text| Pattern::new(text)).collect::<Result<_, _>>();
        Ok(Self { include: compile(include)?, exclude: compile(exclude)? })
    }

    /// Whether it has no patterns.
    pub fn is_all(&self) -> bool {
        self.include.is_empty() && self.exclude.is_empty()
    }

    /// The patterns that have matched nothing in the folders listed so far, and so may be mistyped.
    pub fn unmatched(&self) -> impl Iterator<Item = &str> {
        let unmatched = self.include.iter().chain(&self.exclude).filter(|pattern| !pattern.has_matched.load(Relaxed));
        unmatched.map(|pattern| pattern.written.as_str())
    }

    pub(crate) fn includes(&self, name: &str) -> bool {
        self.include.is_empty() || matches_any(&self.include, name)
    }

    /// Whether a pattern asks for the file itself, and not just for a folder around it.
    pub(crate) fn names(&self, name: &str) -> bool {
        self.include.iter().any(|pattern| pattern.glob.is_match(name))
    }

    pub(crate) fn excludes(&self, name: &str) -> bool {
        matches_any(&self.exclude, name)
    }
}

impl Pattern {
    fn new(written: &str) -> Result<Self, Error> {
        let trimmed = written.trim_end_matches('/');
        let glob = match trimmed.strip_prefix("./").or_else(|| trimmed.strip_prefix('/')) {
            Some(anchored) => anchored.to_owned(),
            None if trimmed.contains('/') => trimmed.to_owned(),
            None => format!("**/{trimmed}"),
        };
        let refuse =
            |error: globset::Error| Error::Pattern { pattern: written.to_owned(), cause: error.kind().to_string() };
        let glob = GlobBuilder::new(&glob).literal_separator(true).build();
        let glob = glob.and_then(|glob| GlobSet::new([glob])).map_err(refuse)?;
        Ok(Self { written: written.to_owned(), glob, has_matched: AtomicBool::new(false) })
    }
}

/// Tries every pattern, so that each learns whether it has matched.
fn matches_any(patterns: &[Pattern], name: &str) -> bool {
    let mut any = false;
    for pattern in patterns {
        let mut paths = name.match_indices('/').map(|(at, _)| &name[..at]).chain([name]);
        if paths.any(|path| pattern.glob.is_match(path)) {
            pattern.has_matched.store(true, Relaxed);
            any = true;
        }
    }
    any
}
