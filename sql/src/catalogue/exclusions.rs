//! The tables and columns that a user hides.

use globset::{GlobBuilder, GlobMatcher};

use super::listing::{Listing, Name};

/// Patterns for `table`, `schema.table`, `table.column` or `schema.table.column`, in any case.
#[derive(Clone, Debug, Default)]
pub struct Exclusions(Vec<GlobMatcher>);

impl Exclusions {
    /// Reads the patterns.
    pub fn new(patterns: &[String]) -> Result<Self, globset::Error> {
        let read = |pattern: &String| Ok(GlobBuilder::new(pattern).case_insensitive(true).build()?.compile_matcher());
        patterns.iter().map(read).collect::<Result<_, _>>().map(Self)
    }

    /// Whether there is no pattern.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Removes what is hidden. Gives a warning for each pattern that hides nothing.
    pub(super) fn apply(&self, listing: &mut Listing) -> Vec<String> {
        // Every pattern is tried on the whole listing first, since one may hide all that another does.
        let tried: Vec<(Pattern<'_>, bool)> = self.0.iter().map(|glob| Pattern::tried(glob, listing)).collect();
        for (pattern, _) in &tried {
            listing.unreadable.retain(|(name, _)| !pattern.hides(name, None));
            listing.tables.retain(|name, table| {
                table.columns.retain(|column| !pattern.hides(name, Some(&column.name)));
                !pattern.hides(name, None)
            });
        }
        let idle = tried.iter().filter(|(_, hides)| !hides);
        idle.map(|(pattern, _)| format!("`exclude` has \"{}\", which is no table or column", pattern.glob.glob()))
            .collect()
    }
}

struct Pattern<'a> {
    glob: &'a GlobMatcher,
    /// A single name that is no table's is taken for a column's, as it is safer to hide too much.
    is_of_columns: bool,
}

impl<'a> Pattern<'a> {
    /// Also says whether it hides anything.
    fn tried(glob: &'a GlobMatcher, listing: &Listing) -> (Self, bool) {
        let mut pattern = Self { glob, is_of_columns: false };
        let mut names = listing.tables.keys().chain(listing.unreadable.iter().map(|(name, _)| name));
        let hides_table = names.any(|name| pattern.hides(name, None));
        pattern.is_of_columns = !hides_table;
        let mut columns =
            listing.tables.iter().flat_map(|(name, table)| table.columns.iter().map(move |one| (name, one)));
        let hides = hides_table || columns.any(|(name, column)| pattern.hides(name, Some(&column.name)));
        (pattern, hides)
    }

    fn hides(&self, (schema, table): &Name, column: Option<&str>) -> bool {
        let parts: Vec<&str> = schema.as_deref().into_iter().chain([table.as_str()]).chain(column).collect();
        let is_single = !self.glob.glob().glob().contains('.');
        let fits = |parts: &[&str]| {
            let labels: Vec<String> = parts.iter().map(|part| coxml_text::xml_name(part)).collect();
            self.glob.is_match(parts.join(".")) || self.glob.is_match(labels.join("."))
        };
        let last = parts.len() - 1;
        (column.is_none() || self.is_of_columns) && fits(&parts[last..])
            || !is_single && (0..last).any(|first| fits(&parts[first..]))
    }
}
