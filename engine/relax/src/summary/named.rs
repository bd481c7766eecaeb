//! Fields whose names are data, as in `<field name="year">1818</field>` and `<tag k="year" v="1818"/>`.

use super::{PathId, Summary};

const NAMES: [&str; 3] = ["@name", "@key", "@k"];
const VALUES: [&str; 3] = ["@value", "@v", "@content"];
/// The names of fields come again from record to record, unlike those of things: so often on average.
const USES: f64 = 1.5;
/// There are at most so many names for each that one record has, and so many in all.
const SPARSEST: f64 = 20.0;
const MOST_NAMES: f64 = 1000.0;

impl Summary {
    /// If each node of a path is a field that an attribute names: that attribute, and the one that holds the value if
    /// the element does not.
    pub fn named_values(&self, path: PathId) -> Option<(PathId, Option<PathId>)> {
        let (name, stats) = (self.field_name(path)?, self.stats(path));
        let is_empty = stats.texts == 0 && self.children(path).all(|child| self.is_attribute(child));
        let value = VALUES.iter().find_map(|label| self.child(path, label)).filter(|_| is_empty);
        // Where the element tells the type, as `str`, `int` and `arr` do, some types come only once in a record.
        let is_among_such = || {
            let attributes = self.children(path).filter(|&child| self.is_attribute(child)).count();
            !is_empty
                && attributes == 1
                && self.children(path).len() <= 2
                && self.children(self.parent(path)).any(|other| {
                    other != path
                        && self.stats(other).is_text()
                        && self.field_name(other).is_some_and(|theirs| self.label(theirs) == self.label(name))
                })
        };
        (stats.fanout() > 1.0 && (stats.is_text() || value.is_some()) || is_among_such()).then_some((name, value))
    }

    fn field_name(&self, path: PathId) -> Option<PathId> {
        let (name, stats) = (NAMES.iter().find_map(|label| self.child(path, label))?, self.stats(path));
        let names = self.stats(name).distinct();
        let recur = stats.nodes as f64 >= USES * names && names <= MOST_NAMES.min(SPARSEST * stats.fanout());
        (self.stats(name).values == stats.nodes && stats.holders > 1 && recur).then_some(name)
    }
}
