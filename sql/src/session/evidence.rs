//! Describe: where a query's conditions and terms occur, without a scan of everything.
//!
//! The samples speak for every column. The database itself is asked about those that a condition's names point at, and
//! about those with an index. Evidence may say that a condition holds where it does not, since each twig is run anyway.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use coxml_relax::{Description, Findings, Inquiry, Matcher, PathId, Phrase, Probe, Vectors, Widener};
use coxml_twig::Check;

use super::Session;
use super::samples::{SMALL, Samples};
use crate::Error;
use crate::catalogue::Kind;
use crate::key::Field;
use crate::statement::{Sql, sql};

/// The most columns that the database is asked about for one condition, and the most that are scanned for near values.
const PROBED: usize = 48;
const SCANNED: usize = 8;

/// The findings for one probe, column by column.
struct Evidence<'a> {
    samples: &'a Samples,
    probe: &'a Probe,
    found: BTreeMap<Field, Findings>,
}

impl Evidence<'_> {
    fn note<'v>(&mut self, field: Field, values: impl Iterator<Item = &'v str>) {
        let (condition, findings) = (&self.probe.condition, self.found.entry(field).or_default());
        let (matcher, mut widener) = (
            Matcher::new(condition),
            self.probe.widen_except.as_ref().map(|rejected| Widener::new(condition, rejected)),
        );
        for value in values {
            match (matcher.holds(value), &mut widener) {
                (true, _) => findings.written = true,
                (false, Some(widener)) => widener.note(value, findings),
                (false, None) => {}
            }
        }
    }

    fn is_written(&self, field: &Field) -> bool {
        self.found.get(field).is_some_and(|findings| findings.written)
    }

    fn admit(&mut self, fields: impl IntoIterator<Item = Field>) {
        fields.into_iter().for_each(|field| self.found.entry(field).or_default().written = true);
    }

    fn is_whole(&self, field: &Field) -> bool {
        self.samples.values(*field).is_some_and(|values| values.is_whole)
    }

    fn is_small(&self, field: &Field) -> bool {
        self.samples.tables[field.table].rows <= SMALL
    }
}

impl Session<'_> {
    /// Answers an inquiry. The summary is the flat one.
    pub fn describe(&mut self, inquiry: &Inquiry) -> Result<Description, Error> {
        let samples = self.memory.last_samples().filter(|_| inquiry.is_empty()).map_or_else(|| self.samples(), Ok)?;
        let mut description = Description::of(Arc::clone(&samples.summary));
        for probe in &inquiry.probes {
            let mut evidence = Evidence { samples: &samples, probe, found: BTreeMap::new() };
            description.is_sampled |= !self.gather(&mut evidence)?;
            description.evidence.insert(probe.clone(), self.by_path(evidence));
        }
        description.frequencies.extend(inquiry.terms.iter().cloned().zip(frequencies(&samples, &inquiry.terms)));
        if inquiry.vectors {
            let mut vectors = Vectors::default();
            for (field, values) in samples.columns() {
                values
                    .holders
                    .iter()
                    .for_each(|(text, rows)| vectors.count(samples.path(field), text, rows.len() as u64));
            }
            description.vectors = Arc::new(vectors);
        }
        Ok(description)
    }

    /// Says whether near values were sought wherever they matter.
    fn gather(&mut self, evidence: &mut Evidence<'_>) -> Result<bool, Error> {
        let (samples, probe) = (evidence.samples, evidence.probe);
        let is_blob = |field: &Field| self.catalogue.column(*field).is_some_and(|column| column.kind == Kind::Blob);
        for (field, values) in samples.columns().filter(|(field, _)| !is_blob(field)) {
            evidence.note(field, values.holders.keys().map(|text| &**text));
            if self.budget.is_overdue() {
                return Err(Error::Deadline);
            }
        }
        let mut likely: Vec<Field> =
            probe.likely_fields(&samples.summary).into_iter().filter_map(|path| samples.column(path)).collect();
        likely.retain(|field| {
            !is_blob(field) || probe.condition.is_equality() && probe.tests_nodes(self.catalogue.label(*field))
        });
        // Rows may have come since the samples were taken, unless this call took them. True is also 1.
        let is_boolean =
            |field: &Field| self.catalogue.column(*field).is_some_and(|column| column.kind == Kind::Boolean);
        let is_settled = |field: &Field| evidence.is_whole(field) && samples.taken >= self.began && !is_boolean(field);
        let open: Vec<Field> = likely.iter().copied().filter(|field| !is_settled(field)).collect();
        if probe.condition.terms().is_some() {
            evidence.admit(open);
            return Ok(true);
        }

        let costly = self.probe_cheaply(evidence, &open)?;
        let is_found = |evidence: &Evidence<'_>| likely.iter().any(|field| evidence.is_written(field));
        for field in costly {
            if is_found(evidence) {
                // Its twig is run only if it comes near enough to matter.
                evidence.admit([field]);
            } else {
                self.probe(evidence, &[field])?;
            }
        }
        if probe.widen_except.is_none() || !Widener::applies(&probe.condition) {
            return Ok(true);
        }
        let is_key =
            |field: &Field| probe.condition.is_equality() && samples.summary.is_identifier(samples.path(*field));
        let (mut is_thorough, most) = (true, if is_found(evidence) { 0 } else { SCANNED });
        let widenable =
            open.iter().filter(|field| !is_key(field) || self.is_textual(**field)).copied().collect::<Vec<_>>();
        for (place, field) in widenable.into_iter().enumerate() {
            if place < most {
                let (values, is_whole) = self.scan(field, &probe.condition, samples.tables[field.table].rows)?;
                evidence.note(field, values.iter().map(String::as_str));
                is_thorough &= is_whole;
            } else {
                is_thorough &= evidence.is_whole(&field);
            }
        }
        // With no name to go by, the value could be anywhere.
        let is_searched = |(field, _): (Field, _)| evidence.is_whole(&field) || !self.is_textual(field);
        Ok(is_thorough && (!likely.is_empty() || samples.columns().all(is_searched)))
    }

    /// Asks about the columns that are small or have a fitting index. Gives the other likely ones.
    fn probe_cheaply(&mut self, evidence: &mut Evidence<'_>, likely: &[Field]) -> Result<Vec<Field>, Error> {
        let (condition, catalogue) = (&evidence.probe.condition, Arc::clone(&self.catalogue));
        let is_indexed = |field: &Field| catalogue.column(*field).is_some_and(|column| column.is_indexed);
        let others = evidence.samples.columns().map(|(field, _)| field).filter(|field| {
            condition.is_equality() && is_indexed(field) && !evidence.is_small(field) && !likely.contains(field)
        });
        let (mut cheap, mut costly, mut unasked) = (Vec::new(), Vec::new(), Vec::new());
        for field in likely.iter().copied().chain(others).filter(|field| !evidence.is_written(field)) {
            if cheap.len() + costly.len() >= PROBED {
                unasked.extend(likely.contains(&field).then_some(field));
            } else if evidence.is_small(&field) || self.compile(|mut compiler| compiler.is_quick(field, condition))? {
                cheap.push(field);
            } else if likely.contains(&field) {
                costly.push(field);
            }
        }
        self.probe(evidence, &cheap)?;
        evidence.admit(unasked);
        Ok(costly)
    }

    /// Asks in one statement which of some columns have a value that meets the condition.
    fn probe(&mut self, evidence: &mut Evidence<'_>, fields: &[Field]) -> Result<(), Error> {
        let (condition, catalogue, mut asked) = (&evidence.probe.condition, Arc::clone(&self.catalogue), Vec::new());
        self.compile(|mut compiler| {
            for &field in fields {
                let alias = compiler.alias();
                let (table, test) =
                    (catalogue.tables[field.table].named(alias), compiler.condition(field, alias, condition)?);
                asked.extend(
                    (!test.is_never()).then(|| (field, sql("EXISTS (SELECT 1 FROM {} WHERE {})", [table, test.sql()]))),
                );
            }
            Ok(())
        })?;
        let (fields, tests): (Vec<Field>, Vec<Sql>) = asked.into_iter().unzip();
        if !fields.is_empty() {
            let holds = self.row(Sql::joined(tests, ",\n").within("SELECT {}"))?;
            evidence.admit(fields.into_iter().zip(holds).filter(|(_, holds)| holds.is_true()).map(|(field, _)| field));
        }
        Ok(())
    }

    /// Adds what follows for rows, whose text is that of their own columns.
    fn by_path(&self, Evidence { samples, probe, found }: Evidence<'_>) -> BTreeMap<PathId, Findings> {
        let mut evidence = BTreeMap::<PathId, Findings>::new();
        for (field, findings) in found.into_iter().filter(|(_, findings)| !findings.is_empty()) {
            let is_part = matches!(probe.condition.check, Check::Contains(_) | Check::About(_));
            if findings.written && (is_part || self.catalogue.tables[field.table].text_columns().count() == 1) {
                evidence.entry(samples.path(Field { column: None, ..field })).or_default().written = true;
            }
            evidence.insert(samples.path(field), findings);
        }
        // A phrase or several terms may run across the columns of a row.
        let spans = match &probe.condition.check {
            Check::Contains(literal) | Check::StartsWith(literal) => {
                literal.members().iter().any(|part| part.contains(' '))
            }
            Check::About(_) => true,
            Check::Compare(..) => false,
        };
        let rows = (0..samples.tables.len()).map(|table| samples.path(Field { table, column: None }));
        for row in rows.filter(|&row| spans && probe.is_near(samples.summary.label(row))) {
            evidence.entry(row).or_default().written = true;
        }
        evidence
    }
}

/// How many nodes of each path hold each term, by the samples.
fn frequencies(samples: &Samples, terms: &[String]) -> Vec<Vec<(PathId, u64)>> {
    let mut sought: Vec<_> =
        terms.iter().map(|term| (Phrase::of(term), BTreeMap::<Field, BTreeSet<u32>>::new())).collect();
    for (column, values) in samples.columns().filter(|_| !terms.is_empty()) {
        for (text, rows) in &values.holders {
            let words = Phrase::of(text);
            for (_, holders) in sought.iter_mut().filter(|(term, _)| term.occurrences(&words).next().is_some()) {
                holders.entry(column).or_default().extend(rows);
                holders.entry(Field { column: None, ..column }).or_default().extend(rows);
            }
        }
    }
    let count = |(field, rows): (Field, BTreeSet<u32>)| {
        (samples.path(field), (rows.len() as f64 * samples.tables[field.table].factor()).round() as u64)
    };
    sought.into_iter().map(|(_, holders)| holders.into_iter().map(count).collect()).collect()
}
