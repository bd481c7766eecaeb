//! Conditions in SQL, and the joins that they range over.

use std::ops::Not;

use crate::statement::{Alias, Dialect, Sql, Value, sql};

/// Up to this many values are listed one by one.
const LISTED: usize = 1000;

/// A condition. Where SQL would say "unknown" it does not hold, and its negation does.
#[derive(Clone, Debug)]
pub(crate) enum Test {
    Always,
    Never,
    Atom(Sql),
    /// This is not NULL.
    Present(Sql),
    /// This query has a row.
    Exists(Sql),
    All(Vec<Test>),
    Any(Vec<Test>),
    Not(Box<Test>),
}

/// One use of a table.
#[derive(Clone, Debug)]
pub(super) struct Join {
    pub(super) table: Sql,
    pub(super) alias: Alias,
    pub(super) on: Test,
    /// Whether it may give several rows for each before it.
    pub(super) multiplies: bool,
}

pub(super) fn atom<const N: usize>(template: &'static str, parts: [Sql; N]) -> Test {
    Test::Atom(sql(template, parts))
}

impl From<bool> for Test {
    fn from(holds: bool) -> Self {
        if holds { Self::Always } else { Self::Never }
    }
}

impl Not for Test {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Always => Self::Never,
            Self::Never => Self::Always,
            Self::Not(test) => *test,
            test => Self::Not(Box::new(test)),
        }
    }
}

impl Test {
    pub(crate) fn all(tests: impl IntoIterator<Item = Self>) -> Self {
        let mut parts = Vec::new();
        for test in tests {
            match test {
                Self::Never => return test,
                Self::Always => {}
                Self::All(inner) => parts.extend(inner),
                test => parts.push(test),
            }
        }
        if parts.len() > 1 { Self::All(parts) } else { parts.pop().unwrap_or(Self::Always) }
    }

    pub(crate) fn any(tests: impl IntoIterator<Item = Self>) -> Self {
        let mut parts = Vec::new();
        for test in tests {
            match test {
                Self::Always => return test,
                Self::Never => {}
                Self::Any(inner) => parts.extend(inner),
                test => parts.push(test),
            }
        }
        if parts.len() > 1 { Self::Any(parts) } else { parts.pop().unwrap_or(Self::Never) }
    }

    pub(crate) fn and(self, other: Self) -> Self {
        Self::all([self, other])
    }

    pub(crate) fn is_never(&self) -> bool {
        matches!(self, Self::Never)
    }

    /// `subject IN (…)`, where `one` makes the parameter for a value.
    pub(crate) fn among(dialect: Dialect, subject: Sql, values: &[Value], one: impl Fn(Value) -> Sql) -> Self {
        let digits = |value: &Value| if let Value::Integer(number) = value { Some(Sql::number(*number)) } else { None };
        let quoted = |value: &Value| format!("\"{}\"", value.string().replace('\\', "\\\\").replace('"', "\\\""));
        let array = || Sql::text(format!("{{{}}}", values.iter().map(quoted).collect::<Vec<_>>().join(",")));
        let (numbers, is_postgres) =
            (values.iter().map(digits).collect::<Option<Vec<Sql>>>(), matches!(dialect, Dialect::Postgres { .. }));
        match (values, numbers) {
            ([], _) => Self::Never,
            ([only], _) => atom("{} = {}", [subject, one(only.clone())]),
            // One array is planned faster than a parameter for each number.
            (_, Some(_)) if is_postgres => atom("{} = ANY ({}::bigint[])", [subject, array()]),
            // A statement has room for only so many parameters.
            (_, Some(numbers)) if values.len() > LISTED => atom("{} IN ({})", [subject, Sql::list(numbers)]),
            _ if is_postgres && values.len() > LISTED => atom("{} = ANY ({})", [subject, array()]),
            _ => atom("{} IN ({})", [subject, Sql::list(values.iter().cloned().map(one))]),
        }
    }

    /// Whether some rows of the joins pass a test.
    pub(super) fn exists(joins: Vec<Join>, test: Self) -> Self {
        if joins.is_empty() || test.is_never() { test } else { Self::Exists(select(Sql::code("1"), joins, test, " ")) }
    }

    pub(crate) fn sql(self) -> Sql {
        match self {
            Self::Always => Sql::code("1 = 1"),
            Self::Never => Sql::code("1 = 0"),
            Self::Atom(sql) => sql,
            Self::Present(value) => value.within("{} IS NOT NULL"),
            Self::Exists(query) => query.within("EXISTS ({})"),
            Self::All(parts) => Sql::chained(parts.into_iter().map(Self::sql), " AND ", "({})"),
            Self::Any(parts) => Sql::chained(parts.into_iter().map(Self::sql), " OR ", "({})").within("({})"),
            Self::Not(test) => match *test {
                Self::Present(value) => value.within("{} IS NULL"),
                Self::Exists(query) => query.within("NOT EXISTS ({})"),
                Self::Any(parts) => Self::all(parts.into_iter().map(Self::not)).sql(),
                test => sql("({}) IS NOT {}", [test.sql(), Sql::truth()]),
            },
        }
    }

    /// 1 where it holds, and else 0.
    pub(crate) fn count(self) -> Sql {
        self.sql().within("CASE WHEN {} THEN 1 ELSE 0 END")
    }
}

/// A query, with `gap` before each of its clauses.
pub(super) fn select(items: Sql, joins: Vec<Join>, test: Test, gap: &'static str) -> Sql {
    let (mut joins, mut clauses) = (joins.into_iter(), vec![items.within("SELECT {}")]);
    let (table, on) = joins.next().map_or((Sql::code("(SELECT 1) AS root"), Test::Always), |one| (one.table, one.on));
    clauses.push(table.within("FROM {}"));
    clauses.extend(joins.map(|join| sql("JOIN {} ON {}", [join.table, join.on.sql()])));
    let tests = match on.and(test) {
        Test::Always => Vec::new(),
        Test::All(tests) => tests,
        test => vec![test],
    };
    let word = |at: usize| if at == 0 { "WHERE {}" } else { "AND {}" };
    clauses.extend(tests.into_iter().enumerate().map(|(at, test)| test.sql().within(word(at))));
    Sql::joined(clauses, gap)
}
