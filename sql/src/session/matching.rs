//! The answers of exact twigs.

use std::collections::HashMap;
use std::sync::Arc;

use coxml_relax::{Address, Key, Keywords, Met, Page, Weigher};
use coxml_twig::{StepId, Twig};

use super::{CHECKED, Session, counted, limited};
use crate::Error;
use crate::catalogue::Identity;
use crate::compile::{Answers, Passages};
use crate::key::{self, Field};
use crate::statement::{Sql, Value, sql};

/// Up to this many answers are counted and sorted here, which takes one statement and not two.
const FEW: usize = 1024;

impl Session<'_> {
    /// The number of a twig's answers that none of some other twigs has, and the first of them.
    pub fn matches(&mut self, twig: &Twig, others: &[Twig], limit: usize) -> Result<Page, Error> {
        let mut page = Page::default();
        for answers in self.compile(|mut compiler| compiler.answers(twig, others))? {
            let few = limit.max(FEW).saturating_add(1);
            let some =
                if limit == 0 { None } else { Some(self.addresses(&answers, limited(answers.query.clone(), few))?) };
            if let Some(all) = some.filter(|some| some.len() < few) {
                page.count += all.len() as u64;
                page.addresses.extend(all);
                continue;
            }
            page.count += self.row(counted(answers.query.clone()))?.first().and_then(Value::count).unwrap_or_default();
            if limit > 0 {
                let sorted =
                    sql("SELECT * FROM ({}) AS answers\nORDER BY {}", [answers.query.clone(), answers.order.clone()]);
                page.addresses.extend(self.addresses(&answers, limited(sorted, limit))?);
            }
        }
        page.addresses.sort_unstable_by(|a, b| a.key.cmp(&b.key));
        page.addresses.truncate(limit);
        Ok(page)
    }

    /// Any of a twig's answers, up to a number.
    pub fn some(&mut self, twig: &Twig, most: usize) -> Result<Vec<Address>, Error> {
        let mut some = Vec::new();
        for answers in self.compile(|mut compiler| compiler.answers(twig, &[]))? {
            if some.len() < most {
                some.extend(self.addresses(&answers, limited(answers.query.clone(), most - some.len()))?);
            }
        }
        Ok(some)
    }

    /// Rows that are alike in every column are told apart by a number.
    fn addresses(&self, &Answers { field, own_text, .. }: &Answers, query: Sql) -> Result<Vec<Address>, Error> {
        let (mut addresses, mut copies) = (Vec::new(), HashMap::<Key, i64>::new());
        self.run(query, &mut |mut identity| {
            if self.has_copies(field) {
                let copy = copies.entry(key::encode(field, &identity)).or_default();
                identity.push(Value::Integer(std::mem::replace(copy, *copy + 1)));
            }
            addresses
                .push(Address { key: key::encode(field, if field.is_some() { &identity } else { &[] }), own_text });
        })?;
        Ok(addresses)
    }

    pub(super) fn has_copies(&self, field: Option<Field>) -> bool {
        field.is_some_and(|field| self.catalogue.tables[field.table].identity == Identity::Whole)
    }

    /// Visits each node that a step matches for one of a twig's answers. The twig has no `or` or `|` above the step.
    pub fn passages(
        &mut self,
        twig: &Twig,
        step: StepId,
        answers: &[Address],
        keywords: &Keywords,
        see: &mut dyn FnMut(Met),
    ) -> Result<(), Error> {
        let mut places: HashMap<&[u8], usize> = HashMap::new();
        places.extend(answers.iter().enumerate().map(|(at, address)| (&address.key[..], at)));
        let samples = self.samples()?;
        let weigher = Weigher::new(keywords, Arc::clone(&samples.summary));
        for Passages { answer, passage, query } in self.compile(|compiler| compiler.passages(twig, step))? {
            let weight = |(column, _)| {
                weigher.weight(samples.path(passage), samples.path(Field { column: Some(column), ..passage }))
            };
            let (weights, mut rows): (Vec<f64>, _) = (self.catalogue.texts(passage).map(weight).collect(), 0);
            let width = answer.map_or(0, |field| self.catalogue.tables[field.table].width());
            self.run(limited(query, CHECKED + 1), &mut |row| {
                rows += 1;
                let Some((identity, rest)) = row.split_at_checked(width) else { return };
                let (own, texts) = rest.split_at(rest.len().saturating_sub(weights.len()));
                let key = |field, identity: &[Value], copy: i64| {
                    let copy = self.has_copies(field).then_some(Value::Integer(copy));
                    key::encode(field, &[identity, copy.as_slice()].concat())
                };
                let copies = (0..).take(if self.has_copies(answer) { usize::MAX } else { 1 });
                for &answer in copies.map_while(|copy| places.get(&key(answer, identity, copy)[..])) {
                    see(Met {
                        answer,
                        address: Address { key: key(Some(passage), own, 0), own_text: false },
                        label: self.catalogue.label(passage).to_owned(),
                        fields: texts.iter().map(Value::string).zip(weights.iter().copied()).collect(),
                    });
                }
            })?;
            self.is_cut_short |= rows > CHECKED;
        }
        Ok(())
    }
}
