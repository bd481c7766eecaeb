//! Follows the end of a twig from each of some rows or columns.

use std::collections::HashMap;

use coxml_relax::{Address, Key, Walk};

use super::Session;
use crate::Error;
use crate::catalogue::Identity;
use crate::compile::Leads;
use crate::key;
use crate::statement::Value;

impl Session<'_> {
    /// For each start of a walk, the nodes that it leads to, in the order of their keys.
    pub fn follow(&mut self, Walk { twig, from, starts }: &Walk) -> Result<Vec<Vec<Address>>, Error> {
        let mut ends = vec![Vec::new(); starts.len()];
        let own_text = twig.steps().into_iter().any(|step| twig[step].own_text);
        let (by_field, leads) = (self.by_field(starts)?, self.compile(|compiler| compiler.leads(twig, *from))?);
        for lead @ &Leads { start, end, .. } in &leads {
            let Some(nodes) = by_field.get(&start.map(|(field, _)| field)) else { continue };
            let table = start.map(|(field, alias)| (&self.catalogue.tables[field.table], alias));
            let width = table.map_or(0, |(table, _)| table.width());
            // Rows with no key cannot be asked for, so those are picked from all.
            let keyed = table.filter(|(table, _)| table.identity != Identity::Whole);
            for batch in nodes.chunks(if keyed.is_some() { Self::batch_size(nodes) } else { usize::MAX }) {
                let mut places = HashMap::<Key, Vec<usize>>::new();
                for (at, identity) in batch {
                    places.entry(key::encode(None, &identity[..width])).or_default().push(*at);
                }
                let mut copies = HashMap::<Vec<Key>, i64>::new();
                self.run(
                    lead.query(keyed.map(|(table, alias)| self.is_one_of(table, alias, batch))),
                    &mut |mut row| {
                        let mut identity = row.split_off(width.min(row.len()));
                        let origin = key::encode(None, &row);
                        if self.has_copies(end) {
                            // A row that leads to itself is not multiplied by its copies.
                            let copy = copies.entry(vec![origin.clone(), key::encode(None, &identity)]).or_default();
                            identity.push(Value::Integer(*copy));
                            *copy += i64::from(!lead.stays_in_its_row);
                        }
                        let address = Address { key: key::encode(end, &identity), own_text };
                        places.get(&origin).into_iter().flatten().for_each(|&at| ends[at].push(address.clone()));
                    },
                )?;
            }
        }
        for found in &mut ends {
            found.sort_unstable_by(|a, b| a.key.cmp(&b.key));
            found.dedup();
        }
        Ok(ends)
    }
}
