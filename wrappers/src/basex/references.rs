//! `id()` in XQuery. The summary says which attributes are the keys for each path.

use std::collections::{BTreeMap, BTreeSet};

use coxml_relax::PathId;
use coxml_twig::Hop;

use super::snapshot::spell;
use super::translation::Translation;
use crate::Error;

impl Translation<'_> {
    /// The elements that the nodes at the end of some hops refer to.
    pub(super) fn referred(&mut self, hops: &[Hop]) -> Result<String, Error> {
        let summary = &*self.snapshot.scanned(self.budget)?.catalogue.summary;
        // Most paths have the same keys, so they are sent in groups.
        let mut groups: BTreeMap<Vec<PathId>, Vec<PathId>> = BTreeMap::new();
        for source in summary.all().filter(|&path| hops.last().is_none_or(|hop| hop.name.fits(summary.label(path)))) {
            groups.entry(summary.keys_for(source)).or_default().push(source);
        }
        let spelt = |paths: &Vec<PathId>| paths.iter().map(|&path| spell(summary, path)).collect::<Vec<_>>().join(" ");
        let sources = self.variables.list("sources", groups.values().map(spelt));
        let key_paths = self.variables.list("key-paths", groups.keys().map(spelt));
        let targets = self.variables.derive("targets", &format!("local:targets({sources}, {key_paths})"));

        let names: BTreeSet<&str> =
            groups.keys().flatten().map(|&key| summary.label(key).trim_start_matches('@')).collect();
        let names = self.variables.list("key-names", names);
        let keys = self.variables.derive("keys", &format!("local:keys(local:set({names}))"));

        let hop = |hop: &Hop| format!("{}{}", if hop.deep { "//" } else { "/" }, self.named(&hop.name));
        Ok(format!("local:referred(.{}, {keys}, {targets})", hops.iter().map(hop).collect::<String>()))
    }
}
