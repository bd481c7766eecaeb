//! Answers as a table: their columns, their order, and their counts by a value.

mod arrange;
mod fields;
mod messages;
mod order;
mod read;
mod spec;
pub(super) mod wire;

use coxml_relax::Budget;

pub use self::messages::{Column, Origin, Shape, Tally};
pub(super) use self::read::Filled;
use self::spec::Spec;
use super::{Request, Service};
use crate::Error;

/// The columns that a request needs: those to show, then those that only sort or count.
#[derive(Default)]
pub(super) struct Table {
    specs: Vec<Spec>,
    /// How many are shown.
    shown: usize,
    sort: Vec<usize>,
    count_by: Option<usize>,
}

impl Table {
    pub(super) async fn new(service: &Service, request: &Request, budget: &Budget) -> Result<Self, Error> {
        let Shape { select, sort, count_by, .. } = &request.shape;
        let specs = Spec::list(select, service, request, budget).await?;
        if let Some(twice) = (0..specs.len()).find(|&at| specs[..at].iter().any(|other| other.name == specs[at].name)) {
            let name = &specs[twice].name;
            return Err(Error::Invalid(format!("two columns are called `{name}`; name one, as in `other=PATH`")));
        }
        let mut table = Self { shown: specs.len(), specs, ..Self::default() };
        let mut counted = Spec::list(count_by.as_slice(), service, request, budget).await?;
        if counted.len() > 1 || !counted.is_empty() && table.shown > 0 {
            return Err(Error::Invalid(
                "answers are counted by one column, and then no others are selected".to_owned(),
            ));
        }
        table.count_by = counted.pop().map(|spec| table.place(spec));
        for spec in Spec::list(sort, service, request, budget).await? {
            if table.count_by.is_none() {
                let place = table.place(spec);
                table.sort.push(place);
            } else if table.find(&spec).is_some() || spec.text == "count" {
                table.sort = vec![usize::from(table.find(&spec).is_none())];
            } else {
                let by = &table.specs[0].name;
                return Err(Error::Invalid(format!(
                    "counts are sorted by `{by}` or by `count`, not by `{}`",
                    spec.text
                )));
            }
        }
        Ok(table)
    }

    /// A column may be named again by its name or its path.
    fn find(&self, spec: &Spec) -> Option<usize> {
        let by_name = self.specs.iter().position(|known| known.name == spec.text);
        by_name.or_else(|| self.specs.iter().position(|known| known.text == spec.text))
    }

    fn place(&mut self, spec: Spec) -> usize {
        self.find(&spec).unwrap_or_else(|| {
            self.specs.push(spec);
            self.specs.len() - 1
        })
    }

    pub(super) fn has_columns(&self) -> bool {
        !self.specs.is_empty()
    }
}
