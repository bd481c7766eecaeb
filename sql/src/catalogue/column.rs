//! A column, and the SQL that reads it.

use crate::statement::{Alias, Sql, Value, sql};

/// What a column's values can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    /// Integers of at most 64 bits, with no leading zeros.
    Integer,
    /// Numbers that are compared exactly.
    Decimal,
    Double,
    Boolean,
    Date,
    Timestamp,
    Uuid,
    /// Bytes, whose text is hexadecimal.
    Blob,
    Text,
    /// In SQLite: numbers where what was stored spelt one, and otherwise anything.
    Numeric,
    /// Anything else. It is compared as its text.
    Other,
}

#[derive(Clone, Debug, Hash)]
pub(crate) struct Column {
    pub(crate) name: String,
    pub(crate) label: String,
    pub(crate) kind: Kind,
    pub(crate) is_nullable: bool,
    /// Whether some index starts with it.
    pub(crate) is_indexed: bool,
    pub(super) forms: Forms,
}

/// Templates, with `{}` for the column or a parameter. The same text is matched and shown, so the two cannot differ.
#[derive(Clone, Debug, Hash)]
pub(super) struct Forms {
    pub(super) text: &'static str,
    /// As a number, if it is compared as one.
    pub(super) number: &'static str,
    /// From its text back to a value of its type, if that can be done.
    pub(super) parameter: Option<&'static str>,
    /// In MySQL, the character set and collation that a parameter needs to be compared with it.
    pub(super) collation: Option<(String, String)>,
}

impl Forms {
    pub(super) fn text(text: &'static str) -> Self {
        Self { text, number: "{}", parameter: Some("{}"), collation: None }
    }
}

impl Column {
    pub(super) fn new(name: String, (kind, forms): (Kind, Forms), is_nullable: bool) -> Self {
        Self { label: coxml_text::xml_name(&name), name, kind, is_nullable, is_indexed: false, forms }
    }

    pub(crate) fn raw(&self, alias: Alias) -> Sql {
        sql("{}.{}", [alias.into(), Sql::name(&self.name)])
    }

    pub(crate) fn text(&self, alias: Alias) -> Sql {
        self.raw(alias).within(self.forms.text)
    }

    /// Whether it is its own text.
    pub(crate) fn is_plain(&self) -> bool {
        self.forms.text == "{}"
    }

    pub(crate) fn number(&self, alias: Alias) -> Sql {
        self.raw(alias).within(self.forms.number)
    }

    /// What an index can compare with [`Self::parameter`]s, if the type allows that.
    pub(crate) fn comparable(&self, alias: Alias) -> Sql {
        if self.forms.parameter.is_some() { self.raw(alias) } else { self.text(alias) }
    }

    /// Stands for the value that has some text.
    pub(crate) fn parameter(&self, text: Value) -> Sql {
        match &self.forms.collation {
            Some((set, collation)) => {
                sql("CONVERT({} USING {}) COLLATE {}", [text.into(), Sql::name(set), Sql::name(collation)])
            }
            None => Sql::from(text).within(self.forms.parameter.unwrap_or("{}")),
        }
    }
}
