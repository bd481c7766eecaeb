//! What a snapshot shows of the catalogue. Tables and columns go by their numbers.

use crate::catalogue;

/// A table or a view.
#[derive(Clone, Debug)]
pub struct Table {
    /// Its name in XML, which no other table has.
    pub label: String,
    /// In the order of a row's cells.
    pub columns: Vec<Column>,
    /// The columns of its primary key, or else of a unique one without NULL. There may be none.
    pub key: Vec<usize>,
    /// Those that need nothing hidden.
    pub foreign_keys: Vec<ForeignKey>,
}

/// A column as it is declared, which SQLite's rows need not heed.
#[derive(Clone, Debug)]
pub struct Column {
    /// Its name in XML, which no other column of its table has.
    pub label: String,
    /// Its type.
    pub kind: Kind,
    /// Whether it may be NULL.
    pub is_nullable: bool,
}

/// A family of types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Of at most 64 bits.
    Integer,
    /// Exact numbers.
    Decimal,
    /// Floating-point numbers.
    Double,
    /// Truth values.
    Boolean,
    /// Days.
    Date,
    /// BLOBs.
    Bytes,
    /// Text, and whatever is only known by its text.
    Text,
    /// In SQLite, any of the numbers, truth values and days: only the rows can tell.
    Loose,
}

/// A foreign key, as seen from the table that has it.
#[derive(Clone, Debug)]
pub struct ForeignKey {
    /// The table that it refers to.
    pub to: usize,
    /// Each column here, with the one there that it equals.
    pub pairs: Vec<(usize, usize)>,
    /// Whether no two rows here may refer to the same one.
    pub is_unique: bool,
}

/// One value of a row.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Cell {
    /// NULL.
    Null,
    /// Text, or a value written so that it reads back exactly.
    Text(String),
    /// A BLOB.
    Bytes(Vec<u8>),
}

impl From<&catalogue::Table> for Table {
    fn from(table: &catalogue::Table) -> Self {
        let column = |column: &catalogue::Column| Column {
            label: column.label.clone(),
            kind: column.kind.into(),
            is_nullable: column.is_nullable,
        };
        let foreign_key =
            |edge: &catalogue::Edge| ForeignKey { to: edge.to, pairs: edge.pairs.clone(), is_unique: !edge.from_many };
        Self {
            label: table.label.clone(),
            columns: table.columns.iter().map(column).collect(),
            key: table.key.clone(),
            foreign_keys: table.edges.iter().filter(|edge| edge.refers).map(foreign_key).collect(),
        }
    }
}

impl From<catalogue::Kind> for Kind {
    fn from(kind: catalogue::Kind) -> Self {
        use catalogue::Kind as Declared;
        match kind {
            Declared::Integer => Self::Integer,
            Declared::Decimal => Self::Decimal,
            Declared::Double => Self::Double,
            Declared::Boolean => Self::Boolean,
            Declared::Date => Self::Date,
            Declared::Blob => Self::Bytes,
            Declared::Numeric => Self::Loose,
            Declared::Text | Declared::Timestamp | Declared::Uuid | Declared::Other => Self::Text,
        }
    }
}
