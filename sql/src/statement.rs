//! SQL text with its parameters. Only constants become SQL as they are, so a value or a name cannot.

use std::borrow::Cow;
use std::fmt::Write;

use coxml_twig::Condition;

/// The most parts that are joined by one operator without brackets.
const CHAIN: usize = 64;

/// The kinds of SQL.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    Sqlite,
    Postgres {
        /// Whether it can bring text to NFC.
        composes: bool,
        /// Whether its encoding is UTF-8. In another, it refuses a parameter with a character that it cannot hold.
        is_unicode: bool,
    },
    Mysql,
}

/// What a database holds or is given.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    Null,
    Integer(i64),
    Real(f64),
    Text(String),
    Blob(Vec<u8>),
}

impl Value {
    /// As the text of a node.
    pub(crate) fn text(&self) -> Option<Cow<'_, str>> {
        match self {
            Self::Null => None,
            Self::Integer(number) => Some(number.to_string().into()),
            Self::Real(number) => Some(format!("{number:?}").into()),
            Self::Text(text) => Some(text.into()),
            Self::Blob(bytes) => Some(bytes.iter().map(|byte| format!("{byte:02x}")).collect()),
        }
    }

    pub(crate) fn string(&self) -> String {
        self.text().unwrap_or_default().into_owned()
    }

    pub(crate) fn count(&self) -> Option<u64> {
        self.text()?.parse().ok()
    }

    pub(crate) fn is_true(&self) -> bool {
        self.count().is_some_and(|number| number > 0)
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Parameter {
    Value(Value),
    /// For SQLite, which calls back to test it.
    Condition(Condition),
}

/// Stands for one use of a table. Aliases get their numbers when a statement is written out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Alias(pub(crate) usize);

#[derive(Clone, Debug)]
enum Piece {
    Code(Cow<'static, str>),
    True,
    Name(String),
    Alias(Alias),
    Parameter(Parameter),
}

/// A part of a statement.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sql(Vec<Piece>);

/// A template with each `{}` replaced by the next part.
pub(crate) fn sql<const N: usize>(template: &'static str, parts: [Sql; N]) -> Sql {
    let (mut pieces, mut parts) = (Vec::new(), parts.into_iter());
    for code in template.split("{}") {
        pieces.push(Piece::Code(code.into()));
        pieces.extend(parts.next().unwrap_or_default().0);
    }
    Sql(pieces)
}

impl Sql {
    pub(crate) fn code(code: &'static str) -> Self {
        Self(vec![Piece::Code(code.into())])
    }

    /// What a condition that holds comes to.
    pub(crate) fn truth() -> Self {
        Self(vec![Piece::True])
    }

    pub(crate) fn name(name: &str) -> Self {
        Self(vec![Piece::Name(name.to_owned())])
    }

    pub(crate) fn number(number: impl TryInto<i64>) -> Self {
        Self(vec![Piece::Code(number.try_into().unwrap_or(i64::MAX).to_string().into())])
    }

    pub(crate) fn text(text: impl Into<String>) -> Self {
        Value::Text(text.into()).into()
    }

    pub(crate) fn condition(condition: &Condition) -> Self {
        Self(vec![Piece::Parameter(Parameter::Condition(condition.clone()))])
    }

    pub(crate) fn joined(parts: impl IntoIterator<Item = Self>, between: &'static str) -> Self {
        let spaced = parts.into_iter().flat_map(|part| [Piece::Code(between.into())].into_iter().chain(part.0));
        Self(spaced.skip(1).collect())
    }

    /// As [`Self::joined`], with many parts in groups that a template encloses. SQLite takes a chain of only 1,000
    /// operators or 500 queries.
    pub(crate) fn chained(parts: impl IntoIterator<Item = Self>, between: &'static str, group: &'static str) -> Self {
        let parts: Vec<Self> = parts.into_iter().collect();
        if parts.len() <= CHAIN {
            return Self::joined(parts, between);
        }
        let groups = parts.chunks(CHAIN).map(|some| Self::joined(some.iter().cloned(), between).within(group));
        Self::chained(groups.collect::<Vec<_>>(), between, group)
    }

    pub(crate) fn list(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(parts, ", ")
    }

    /// Some values as one, to be compared in order.
    pub(crate) fn row(parts: Vec<Self>) -> Self {
        if parts.len() == 1 { Self::list(parts) } else { sql("({})", [Self::list(parts)]) }
    }

    /// A template with this in place of every `{}`.
    pub(crate) fn within(self, template: &'static str) -> Self {
        let codes = template.split("{}").map(|code| Piece::Code(code.into()));
        Self(codes.flat_map(|code| self.0.iter().cloned().chain([code])).skip(self.0.len()).collect())
    }

    pub(crate) fn renamed(mut self, old: Alias, new: Alias) -> Self {
        for piece in self.0.iter_mut().filter(|piece| matches!(piece, Piece::Alias(alias) if *alias == old)) {
            *piece = Piece::Alias(new);
        }
        self
    }

    pub(crate) fn statement(self, dialect: Dialect) -> Statement {
        let (mut text, mut parameters, mut aliases) = (String::new(), Vec::new(), Vec::new());
        for piece in self.0 {
            // Writing to a string cannot fail.
            let _ = match piece {
                Piece::Code(code) => text.write_str(&code),
                // SQLite would take the word for a column that has that name.
                Piece::True => text.write_str(if dialect == Dialect::Sqlite { "1" } else { "TRUE" }),
                Piece::Name(name) if dialect == Dialect::Mysql => write!(text, "`{}`", name.replace('`', "``")),
                Piece::Name(name) => write!(text, "\"{}\"", name.replace('"', "\"\"")),
                Piece::Alias(alias) => {
                    let known = aliases.iter().position(|known| *known == alias);
                    aliases.extend(known.is_none().then_some(alias));
                    write!(text, "t{}", known.map_or(aliases.len(), |at| at + 1))
                }
                Piece::Parameter(parameter) => {
                    parameters.push(parameter);
                    match dialect {
                        Dialect::Postgres { .. } => write!(text, "${}", parameters.len()),
                        Dialect::Sqlite | Dialect::Mysql => text.write_char('?'),
                    }
                }
            };
        }
        Statement { text, parameters }
    }
}

impl From<Value> for Sql {
    fn from(value: Value) -> Self {
        Self(vec![Piece::Parameter(Parameter::Value(value))])
    }
}

impl From<Alias> for Sql {
    fn from(alias: Alias) -> Self {
        Self(vec![Piece::Alias(alias)])
    }
}

/// What a database is sent.
#[derive(Debug)]
pub(crate) struct Statement {
    pub(crate) text: String,
    pub(crate) parameters: Vec<Parameter>,
}

impl Dialect {
    /// Whether any text can be sent to it.
    pub(crate) fn is_unicode(self) -> bool {
        !matches!(self, Self::Postgres { is_unicode: false, .. })
    }

    /// Text that is compared character by character, whatever its collation.
    pub(crate) fn exact(self, text: Sql) -> Sql {
        match self {
            Self::Mysql => text.within("CONVERT({} USING utf8mb4) COLLATE utf8mb4_bin"),
            Self::Sqlite | Self::Postgres { .. } => text,
        }
    }

    /// A template for `ORDER BY`.
    pub(crate) fn nulls_first(self) -> &'static str {
        if matches!(self, Self::Postgres { .. }) { "{} NULLS FIRST" } else { "{}" }
    }

    /// Text that sorts by its bytes in UTF-8.
    pub(crate) fn bytewise(self, text: Sql) -> Sql {
        text.within(match self {
            Self::Sqlite => "{} COLLATE BINARY",
            Self::Postgres { .. } => "{} COLLATE \"C\"",
            Self::Mysql => "CAST(CONVERT({} USING utf8mb4) AS BINARY)",
        })
    }
}
