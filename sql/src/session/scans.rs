//! Looks in one column for the values that nearly meet a condition.

use std::collections::BTreeSet;
use std::sync::Arc;

use coxml_relax::{Findings, Matcher, PathId, Widener};
use coxml_text::{Date, Number, folded_words, normalize};
use coxml_twig::{Check, Comparison, Condition, Literal};

use super::{Session, limited};
use crate::Error;
use crate::catalogue::Kind;
use crate::compile::Test;
use crate::key::Field;
use crate::statement::{Alias, Sql, sql};

/// The most values that are read. In a larger column, the database picks them.
const READ: usize = 250_000;
/// The most rows that it picks them from.
const SEARCHED: usize = 10_000_000;
/// The most that are kept. More could not be tried anyway.
const KEPT: usize = 4096;
/// How many rows are read on each side of a number or a date.
const NEIGHBOURS: usize = 1000;
/// A literal is sought by at most this many pieces, of this many letters.
const PIECES: usize = 8;
const PIECE: usize = 3;

const ROW: Alias = Alias(0);

impl Session<'_> {
    /// The values of a path of the flat summary to which a condition might be widened.
    pub fn values(&mut self, path: PathId, condition: &Condition) -> Result<Vec<String>, Error> {
        let samples = self.memory.last_samples().map_or_else(|| self.samples(), Ok)?;
        let Some(field) = samples.column(path) else { return Ok(Vec::new()) };
        let (matcher, mut widener) = (Matcher::new(condition), Widener::new(condition, &[]));
        let sampled = samples.values(field).into_iter().flat_map(|values| values.holders.keys());
        let near = sampled.filter(|text| !matcher.holds(text) && widener.widening(text).is_some());
        let mut values: BTreeSet<String> = near.map(|text| text.to_string()).collect();
        match self.memory.scans.known(&(field, condition.clone())) {
            Some(scanned) => values.extend(scanned.iter().cloned()),
            // Another replica must have scanned for them.
            None if values.is_empty() => {
                values.extend(self.scan(field, condition, samples.tables[field.table].rows)?.0.iter().cloned())
            }
            None => {}
        }
        Ok(values.into_iter().collect())
    }

    pub(super) fn is_textual(&self, field: Field) -> bool {
        self.catalogue.column(field).is_some_and(|column| matches!(column.kind, Kind::Text | Kind::Other))
    }

    /// The values that meet a condition or nearly do, and whether no other can be nearer.
    pub(super) fn scan(
        &mut self,
        field: Field,
        condition: &Condition,
        rows: u64,
    ) -> Result<(Arc<[String]>, bool), Error> {
        let (queries, mut is_whole) = match self.neighbours(field, condition)? {
            Some(queries) => (queries, true),
            None if rows <= READ as u64 => (vec![self.texts(field)], true),
            None => (self.likely_texts(field, condition).into_iter().collect(), false),
        };
        let (matcher, mut widener) = (Matcher::new(condition), Widener::new(condition, &[]));
        let (mut kept, mut others) = (BTreeSet::new(), Findings::default());
        for query in queries {
            let mut read = 0;
            self.run(query, &mut |row| {
                read += 1;
                let Some(text) = row.first().and_then(|value| value.text()) else { return };
                let text = normalize(&text);
                if kept.len() < KEPT && (matcher.holds(&text) || widener.widening(&text).is_some()) {
                    kept.insert(text.into_owned());
                } else if !matcher.holds(&text) {
                    let seen = others.seen;
                    widener.note(&text, &mut others);
                    kept.extend((others.seen != seen).then(|| text.into_owned()));
                }
            })?;
            is_whole &= read <= READ && kept.len() < KEPT;
        }
        kept.extend(
            others
                .near
                .into_iter()
                .map(|(_, text)| text)
                .chain(others.parts.into_iter().map(|(_, text)| text))
                .chain(others.widened.into_values()),
        );
        Ok((self.memory.scans.keep((field, condition.clone()), kept.into_iter().collect()), is_whole))
    }

    fn select(&self, field: Field, test: Test) -> Sql {
        let text = self.catalogue.column(field).map(|column| column.text(ROW)).unwrap_or_default();
        sql("SELECT {} AS found\nFROM {}\nWHERE {}", [text, self.catalogue.tables[field.table].named(ROW), test.sql()])
    }

    fn texts(&self, field: Field) -> Sql {
        limited(self.select(field, self.catalogue.is_present(field, ROW)), READ + 1)
    }

    /// In a column of numbers or dates, the nearest on each side of a literal. No other literal comes near any.
    fn neighbours(&mut self, field: Field, condition: &Condition) -> Result<Option<Vec<Sql>>, Error> {
        let catalogue = Arc::clone(&self.catalogue);
        let (Some(column), Check::Compare(_, literal)) = (catalogue.column(field), &condition.check) else {
            return Ok(None);
        };
        let literal = literal.single().unwrap_or_default().trim();
        match column.kind {
            Kind::Integer | Kind::Decimal | Kind::Double | Kind::Numeric if Number::parse(literal).is_some() => {}
            Kind::Date | Kind::Timestamp if Date::parse(literal).is_some() => {}
            Kind::Integer | Kind::Decimal | Kind::Double => return Ok(Some(Vec::new())),
            _ => return Ok(None),
        }
        let mut queries = Vec::new();
        for (comparison, order) in [(Comparison::AtMost, "{} DESC"), (Comparison::AtLeast, "{}")] {
            let side = Condition::new(Check::Compare(comparison, Literal::Text(literal.to_owned())));
            let test = self.compile(|mut compiler| compiler.condition(field, ROW, &side))?;
            queries.push(limited(
                sql("{}\nORDER BY {}", [self.select(field, test), column.raw(ROW).within(order)]),
                NEIGHBOURS,
            ));
        }
        Ok(Some(queries))
    }

    /// The texts that hold most pieces of a literal, in any case. A slip spoils two of them at most. Also those that are
    /// its first words or its last, as the fields of a name are.
    fn likely_texts(&self, field: Field, condition: &Condition) -> Option<Sql> {
        let (Check::Compare(_, literal) | Check::Contains(literal) | Check::StartsWith(literal)) = &condition.check
        else {
            return None;
        };
        let letters: Vec<Vec<char>> =
            folded_words(literal.single()?).iter().map(|word| word.chars().collect()).collect();
        let is_sendable = |piece: &String| piece.is_ascii() || self.catalogue.dialect.is_unicode();
        let pieces: Vec<String> = letters
            .iter()
            .flat_map(|word| word.chunks(PIECE))
            .map(String::from_iter)
            .filter(is_sendable)
            .take(PIECES)
            .collect();
        let holds = |piece: &String| Test::Atom(Sql::text(format!("%{piece}%")).within("lower(found) LIKE {}")).count();
        let spoilt = if condition.is_equality() { (pieces.len() / 2).min(2) } else { 0 };
        let rows = limited(self.select(field, self.catalogue.is_present(field, ROW)), SEARCHED);
        let (held, enough) = (Sql::joined(pieces.iter().map(holds), " + "), Sql::number(pieces.len() - spoilt));
        let (written, mut tests) = (literal.single()?.replace(',', " "), vec![sql("{} >= {}", [held, enough])]);
        let written: Vec<&str> = written.split_whitespace().collect();
        let cuts = (1..written.len().min(PIECES)).filter(|_| condition.is_equality());
        let parts = cuts.flat_map(|cut| [written[..cut].join(" "), written[cut..].join(" ")]);
        tests.extend(parts.filter(is_sendable).map(|part| Sql::text(part).within("lower(found) = lower({})")));
        let query = sql("SELECT found FROM ({}) AS searched\nWHERE {}", [rows, Sql::joined(tests, " OR ")]);
        (!pieces.is_empty()).then(|| limited(query, READ))
    }
}
