//! Defects that have an obvious meaning, and the record of those met in one file.

use std::{fmt, mem};

use crate::{Fault, Location};

/// The first place where a file has one kind of [`Defect`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    /// Where the defect is.
    pub location: Location,
    /// What it is.
    pub defect: Defect,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.location, self.defect)
    }
}

/// A departure from its format that does not cost the file, unless the read is strict.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Defect {
    /// Something comes before the XML declaration. The encoding that it names still applies.
    #[error("the XML declaration is not at the start of the file")]
    LateDeclaration,
    /// The XML declaration breaks its grammar.
    #[error("the XML declaration is malformed")]
    MalformedDeclaration,
    /// More follows the root. Each root comes as a top-level element.
    #[error("the file holds several documents or root elements")]
    SeveralRoots,
    /// An `&` stands for itself.
    #[error("an & starts no reference")]
    BareAmpersand,
    /// A character that XML forbids, raw or as a reference. It is kept, except outside the root.
    #[error("the control character U+{:04X} is not allowed in XML", u32::from(*.0))]
    ControlCharacter(char),
    /// Two references name the halves of one character, as UTF-16 would store it.
    #[error("a character is written as a pair of surrogates")]
    SurrogatePair,
    /// A reference names a number that is no character. It stays as written.
    #[error("a reference names no character")]
    NoSuchCharacter,
    /// `]]>` stands for itself.
    #[error("]]> ends no CDATA section")]
    StrayCDataEnd,
    /// A comment holds `--`, or ends in `--->`.
    #[error("a comment holds --")]
    HyphensInComment,
    /// The name keeps this prefix and is in no namespace.
    #[error("the prefix {0} is not declared")]
    UndeclaredPrefix(String),
    /// The reference to this entity stays as written.
    #[error("the entity &{0}; is not declared; its DTD can be given with --dtd")]
    UnknownEntity(String),
    /// The reference to an external entity stays as written.
    #[error("the entity &{entity}; is not read: \"{system}\" is no file inside the folder that was named")]
    UnreadEntity {
        /// The entity's name.
        entity: String,
        /// Its system identifier.
        system: String,
    },
    /// The DTD has the flaw described. Its sound declarations apply.
    #[error("the DTD is malformed: {0}")]
    MalformedDtd(String),
    /// So many rows that are not blank come before a table's header. They are left out.
    #[error("the table starts here, after {0} title line{s}", s = if *.0 == 1 { "" } else { "s" })]
    Titles(usize),
    /// A table's first row is data.
    #[error("the first row looks like data, so the columns are called column1, column2 and so on")]
    NoHeader,
    /// A cell lies under an empty header or past the last, in the column with this number.
    #[error("this cell has no header, so it is called column{0}")]
    UnnamedColumn(usize),
    /// A row ends early. Its cells belong to the first columns.
    #[error("this row ends after {cells} of {columns} cells")]
    ShortRow {
        /// How many it has.
        cells: usize,
        /// How many the header has.
        columns: usize,
    },
    /// A cell starts with a quote, and goes on after the closing one. It stays as written.
    #[error("this cell goes on after its closing quote")]
    StrayQuote,
    /// A table's number has two readings, and its column does not say which.
    #[error("{written} is read as {read}; name the decimal sign with --decimal point or --decimal comma")]
    DoubtfulNumber {
        /// The cell.
        written: String,
        /// What it became.
        read: String,
    },
    /// A value contradicts the decimal sign that an earlier one was read by.
    #[error("{0} is unlike the numbers above it, which may be misread; write the whole column in one way")]
    OtherNotation(String),
    /// A whole number has brackets or a hyphen after it, in a column that does not look like money.
    #[error("{0} is read as text; if it is negative, write the minus before it")]
    DoubtfulSign(String),
    /// A table's date has two readings, and its column does not say which. It stays as written.
    #[error(
        "{0} is read as text, as it may start with the day or the month; say which with --dates dmy or --dates mdy"
    )]
    DoubtfulDate(String),
    /// A date contradicts the order that an earlier one was read in.
    #[error("{0} has day and month in another order than the dates above it, which may be misread; write them alike")]
    OtherDateOrder(String),
    /// A value among dates has their shape. It stays as written.
    #[error("{0} is read as text, as the calendar has no such day")]
    NoSuchDay(String),
    /// A date has no century.
    #[error("{written} is read as {read}; write years with four digits to be sure of the century")]
    ShortYear {
        /// The cell.
        written: String,
        /// What it became.
        read: String,
    },
    /// A number stands where a date is expected. It stays a number, since two systems count days from different years.
    #[error("{0} is read as a number; if it is a spreadsheet's date, format its column as dates and save again")]
    SerialDate(String),
    /// A sheet's formula was saved without its result. The cell is left out.
    #[error("this formula has no result and is left out; recalculate the workbook in a spreadsheet and save it")]
    NoResult,
    /// A sheet's number is too long for all its digits to be kept.
    #[error("the last digits of {0} may be rounded; store long ids as text")]
    RoundedNumber(String),
    /// The file has the named thing, which many programs write all the same.
    #[error("JSON does not allow {0}")]
    NotJson(&'static str),
    /// A JSON escape names half of a character. It stays as written.
    #[error("an escape names half of a surrogate pair")]
    LoneSurrogate,
}

/// Collects the warnings of one file, one for each kind of defect.
pub(crate) struct Warnings {
    strict: bool,
    found: Vec<Warning>,
}

impl Warnings {
    pub(crate) fn new(strict: bool) -> Self {
        Self { strict, found: Vec::new() }
    }

    /// Records the defect, or refuses it if the read is strict.
    ///
    /// Finding a line and column takes time, so `locate` is called only for the first defect of a kind.
    #[cold]
    pub(crate) fn note(&mut self, defect: Defect, locate: impl FnOnce() -> Location) -> Result<(), Fault> {
        if self.strict {
            return Err(Fault::Strict(defect));
        }
        if !self.found.iter().any(|known| same_kind(&known.defect, &defect)) {
            self.found.push(Warning { location: locate(), defect });
        }
        Ok(())
    }

    /// Moves the warnings so far into a record of their own.
    pub(crate) fn take(&mut self) -> Self {
        mem::replace(self, Self::new(self.strict))
    }

    /// Returns the warnings in the order of the file, with one more that was found apart from the parse.
    pub(crate) fn finish(mut self, other: Option<Warning>) -> Vec<Warning> {
        self.found.extend(other);
        self.found.sort_by_key(|warning| (warning.location.line, warning.location.column));
        let mut firsts: Vec<Warning> = Vec::new();
        for warning in self.found {
            if !firsts.iter().any(|first| same_kind(&first.defect, &warning.defect)) {
                firsts.push(warning);
            }
        }
        firsts
    }
}

fn same_kind(a: &Defect, b: &Defect) -> bool {
    mem::discriminant(a) == mem::discriminant(b)
}
