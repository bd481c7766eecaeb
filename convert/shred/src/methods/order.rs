//! Notes the order of children in each table whose columns and lists do not show it.
//!
//! Rows that were loaded have their own order in their layouts. This one places what SQL adds later.

use hashbrown::HashMap;

use crate::mapping::own::Own;
use crate::mapping::plan::Plan;
use crate::mapping::{BadMapping, Mapping};
use crate::survey::{Place, Survey};

/// The survey must be by name.
pub(super) fn add(mut mapping: Mapping, survey: &Survey) -> Result<Mapping, BadMapping> {
    let plan = Plan::new(&mapping)?;
    let places: HashMap<&str, &Place> = survey.places.iter().map(|place| (place.name.as_str(), place)).collect();
    let shapes = mapping.tables.iter_mut().zip(&plan.records[Own::ALL.len()..]);
    for (table, record) in shapes.filter(|(table, _)| table.element.is_some()) {
        for node in plan.inlined(record.node) {
            let edges = places.get(node.name.as_str()).into_iter().flat_map(|place| &place.children);
            let numbers = edges.filter_map(|edge| node.numbers.get(&survey.places[edge.place].name).copied());
            if !numbers.clone().is_sorted() {
                let tag = node.overflow.tag.as_deref().unwrap_or_default();
                let within = tag.split_once('/').map(|(_, path)| format!("{path}/")).unwrap_or_default();
                table.order.extend(numbers.map(|number| format!("{within}{}", node.children[number].name)));
            }
        }
    }
    Ok(mapping)
}
