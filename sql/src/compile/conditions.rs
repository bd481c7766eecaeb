//! Conditions on a row or a column. A database compares text otherwise than coxml, so its own `=` never decides alone.

use coxml_text::{normalize, push_collapsed};
use coxml_twig::{Check, Comparison, Condition, Literal};

use super::Compiler;
use super::patterns::{escaped, forms, has_landmarks, like, may_meet, spellings};
use super::test::{Test, atom};
use super::typed::{Cell, Typed, is_quantitative};
use crate::Error;
use crate::catalogue::{Identity, Kind};
use crate::key::Field;
use crate::statement::{Alias, Dialect, Sql, Value, sql};

/// A run of Unicode white space, for MySQL and for PostgreSQL.
const SPACES: &str = "[\t-\r \u{85}\u{a0}\u{1680}\u{2000}-\u{200a}\u{2028}\u{2029}\u{202f}\u{205f}\u{3000}]+";
const ESCAPED_SPACES: &str = r"[\t-\r \u0085\u00a0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]+";

/// The most texts that are passed to one function. PostgreSQL takes 100.
const ARGUMENTS: usize = 90;

impl Compiler<'_> {
    /// Whether a row or a column meets a condition. NULL meets none.
    pub(crate) fn condition(&mut self, field: Field, alias: Alias, condition: &Condition) -> Result<Test, Error> {
        if let Check::Compare(Comparison::Unequal, literal) = &condition.check
            && !is_quantitative(&condition.check)
        {
            // Any text differs from one of two different strings.
            let mut members = literal.members().iter().map(|member| normalize(member));
            let Some(first) = members.next() else { return Ok(Test::Never) };
            let present = self.catalogue.is_present(field, alias);
            return match members.all(|member| member == first) {
                true => Ok(present.and(!self.condition(field, alias, &Condition::equals(&first))?)),
                false => Ok(present),
            };
        }
        match self.narrowing(field, alias, condition)? {
            Typed::Exactly(test) | Typed::AtLeast(test @ Test::Never) => Ok(test),
            Typed::AtLeast(test) => Ok(test.and(self.by_text(field, alias, condition)?)),
        }
    }

    /// Whether an index can find the rows that meet a condition, or the type alone says that none does.
    pub(crate) fn is_quick(&mut self, field: Field, condition: &Condition) -> Result<bool, Error> {
        let (Typed::Exactly(test) | Typed::AtLeast(test)) = self.narrowing(field, Alias(0), condition)?;
        let is_indexed = self.catalogue.column(field).is_some_and(|column| column.is_indexed);
        Ok(test.is_never() || is_indexed && !matches!(test, Test::Always))
    }

    fn narrowing(&mut self, field: Field, alias: Alias, condition: &Condition) -> Result<Typed, Error> {
        let dialect = self.catalogue.dialect;
        let Some(column) = self.catalogue.column(field) else { return Ok(Typed::AtLeast(Test::Always)) };
        match (&condition.check, Cell { column, alias, dialect }.typed(condition)) {
            (Check::Compare(Comparison::Equal, literal), Typed::AtLeast(Test::Always))
                if column.is_indexed
                    && matches!(column.kind, Kind::Text | Kind::Numeric)
                    && !is_quantitative(&condition.check)
                    && (dialect.is_unicode() || literal.members().iter().all(|member| member.is_ascii()))
                    && self.data.is_looked_up(field)? =>
            {
                let test = Test::among(dialect, column.raw(alias), &spellings(literal), |text| column.parameter(text));
                let is_exact = matches!(dialect, Dialect::Postgres { .. }) && column.is_plain();
                Ok(if is_exact { Typed::Exactly(test) } else { Typed::AtLeast(test) })
            }
            (_, typed) => Ok(typed),
        }
    }

    /// Tests the text itself.
    pub(super) fn by_text(&mut self, field: Field, alias: Alias, condition: &Condition) -> Result<Test, Error> {
        let (dialect, text) = (self.catalogue.dialect, self.text(field, alias));
        let (tidy, hint) = (self.tidy(field, text.clone()), |part: &str| has_landmarks(dialect, &text, part));
        let parts = |literal: &Literal, start: &str| {
            let part = |member: &String| {
                let mut part = String::new();
                push_collapsed(&mut part, member, false);
                let forms =
                    forms(dialect, &part).into_iter().map(|form| like(&tidy, format!("{start}{}%", escaped(&form))));
                hint(&part).and(Test::any(forms))
            };
            Test::any(literal.members().iter().map(part))
        };
        Ok(match &condition.check {
            // Told nothing, SQLite takes a function to hold of most rows, and starts a join from the wrong end.
            _ if dialect == Dialect::Sqlite => atom("unlikely(coxml_holds({}, {}))", [Sql::condition(condition), text]),
            _ if !dialect.is_unicode() => self.checked_again(field, alias, condition)?,
            Check::Compare(Comparison::Equal, literal) if !is_quantitative(&condition.check) => {
                let members = literal.members().iter().flat_map(|member| forms(dialect, &normalize(member)));
                let equal =
                    Test::among(dialect, tidy.clone(), &members.map(Value::Text).collect::<Vec<_>>(), Sql::from);
                literal.single().map_or(Test::Always, |member| hint(&normalize(member))).and(equal)
            }
            Check::Contains(literal) => parts(literal, "%"),
            Check::StartsWith(literal) => parts(literal, ""),
            Check::Compare(..) | Check::About(_) => self.checked_again(field, alias, condition)?,
        })
    }

    /// For what no SQL can say: the database selects a superset, and is then told which of those meet the condition.
    fn checked_again(&mut self, field: Field, alias: Alias, condition: &Condition) -> Result<Test, Error> {
        let (table, dialect, text) =
            (&self.catalogue.tables[field.table], self.catalogue.dialect, self.text(field, alias));
        // Numbers repeat, and running text does not.
        let (handle, distinct) = match table.key[..] {
            [key]
                if table.identity == Identity::Key
                    && table.columns[key].kind == Kind::Integer
                    && condition.terms().is_some() =>
            {
                (table.columns[key].raw(alias), "")
            }
            _ => (text.clone(), "DISTINCT "),
        };
        let superset = may_meet(dialect, &text, condition);
        let rows = self.catalogue.is_present(field, alias).and(superset).sql();
        let scan = sql(
            "SELECT {}{}, {} FROM {} WHERE {}",
            [Sql::code(distinct), handle.clone(), text, table.named(alias), rows],
        );
        Ok(Test::among(dialect, handle, &self.data.holders(field, condition, scan)?, Sql::from))
    }

    /// The text of a column, or of a row's own columns. For SQLite's function, those stay apart.
    pub(crate) fn text(&self, field: Field, alias: Alias) -> Sql {
        let dialect = self.catalogue.dialect;
        if let Some(column) = self.catalogue.column(field) {
            return dialect.exact(column.text(alias));
        }
        let columns = self.catalogue.tables[field.table].text_columns();
        let mut texts: Vec<Sql> = columns.map(|(_, column)| dialect.exact(column.text(alias))).collect();
        texts.push(Sql::code("''"));
        let joined = |texts: &[Sql]| Sql::list(texts.iter().cloned()).within("concat_ws(' ', {})");
        match dialect {
            Dialect::Sqlite => Sql::list(texts),
            _ if texts.len() <= ARGUMENTS => joined(&texts),
            _ => joined(&texts.chunks(ARGUMENTS).map(joined).collect::<Vec<_>>()),
        }
    }

    /// A text as coxml compares it: trimmed, with white space collapsed, and in NFC if the database can do that.
    fn tidy(&self, field: Field, text: Sql) -> Sql {
        match self.catalogue.dialect {
            _ if self
                .catalogue
                .column(field)
                .is_some_and(|column| !matches!(column.kind, Kind::Text | Kind::Other)) =>
            {
                text
            }
            Dialect::Postgres { composes, .. } => {
                let text = text.within(if composes { "normalize({})" } else { "{}" });
                sql("trim(regexp_replace({}, {}, ' ', 'g'))", [text, Sql::text(ESCAPED_SPACES)])
            }
            Dialect::Mysql | Dialect::Sqlite => sql("TRIM(REGEXP_REPLACE({}, {}, ' '))", [text, Sql::text(SPACES)]),
        }
    }
}
