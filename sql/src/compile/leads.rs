//! Pairs of a node that one step matches, and an answer that it leads to.

use coxml_twig::{StepId, Twig};

use super::Compiler;
use super::test::{Join, Test, select};
use super::trail::Node;
use crate::Error;
use crate::key::Field;
use crate::statement::{Alias, Sql};

/// The pairs that one way through the tables gives. `None` stands for the root.
pub(crate) struct Leads {
    pub(crate) start: Option<(Field, Alias)>,
    pub(crate) end: Option<Field>,
    pub(crate) stays_in_its_row: bool,
    items: Sql,
    joins: Vec<Join>,
    test: Test,
}

impl Leads {
    /// Selects the identity of both, for the starts that pass a test.
    pub(crate) fn query(&self, starts: Option<Test>) -> Sql {
        select(self.items.clone(), self.joins.clone(), self.test.clone().and(starts.unwrap_or(Test::Always)), "\n")
    }
}

impl Compiler<'_> {
    pub(crate) fn leads(mut self, twig: &Twig, step: StepId) -> Result<Vec<Leads>, Error> {
        self.marked = Some(step);
        let (ends, catalogue, mut leads) = (self.ends(twig)?, self.catalogue, Vec::new());
        let place = |node| if let Node::In(field, alias) = node { Some((field, alias)) } else { None };
        let identity = |(field, alias): (Field, _)| catalogue.tables[field.table].identity(alias, catalogue.dialect);
        for trail in ends.into_values().flat_map(|(trails, _)| trails) {
            let (start, end) = (trail.marked.and_then(place), place(trail.node()));
            if start.or(end).is_some() {
                let items = Sql::list(start.into_iter().chain(end).flat_map(identity).map(|(part, _)| part));
                let stays_in_its_row = start.map(|(_, alias)| alias) == end.map(|(_, alias)| alias);
                let (joins, test) = trail.into_parts();
                leads.push(Leads { start, end: end.map(|(field, _)| field), stays_in_its_row, items, joins, test });
            }
        }
        Ok(leads)
    }
}
