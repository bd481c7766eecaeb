//! The tables and columns that every shredded database has, whatever its mapping.

use coxml_sql::store::{Column, ForeignKey, Kind, Table};

/// What the names of these tables start with, and no other's.
pub(crate) const PREFIX: &str = "coxml_";
/// The table by which a shredded database is known.
pub const MAPPING_TABLE: &str = "coxml_mapping";
pub(crate) const DOCUMENTS: &str = "coxml_document";
pub(crate) const OVERFLOW: &str = "coxml_overflow";
pub(crate) const IDS: &str = "coxml_id";

/// A row's key. Rows that are elements are numbered together, in the order of the documents.
pub(crate) const ID: &str = "_id";
pub(crate) const LAYOUT: &str = "_layout";
pub(crate) const DOCUMENT: &str = "_document";
/// A table with too many kinds of parent for a column each names the parent's table and path, and its row.
pub(crate) const PARENT: &str = "_parent";
pub(crate) const PARENT_ID: &str = "_parent_id";

/// The name of an overflow row that is text beside elements.
pub(crate) const TEXT: &str = "#text";

/// They come first in a schema, in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Own {
    Mapping,
    Documents,
    Overflow,
    Layouts,
    Files,
    Ids,
}

impl Own {
    pub(crate) const ALL: [Self; 6] =
        [Self::Mapping, Self::Documents, Self::Overflow, Self::Layouts, Self::Files, Self::Ids];

    pub(crate) fn table(self) -> Table {
        let (id, layout) = (required(ID, Kind::Integer), optional(LAYOUT, Kind::Integer));
        let text = |name| required(name, Kind::Text);
        match self {
            Self::Mapping => table(MAPPING_TABLE, vec![id, text("mapping")]),
            Self::Documents => {
                table(DOCUMENTS, vec![id, text("name"), text("file"), optional("prolog", Kind::Text), layout])
            }
            Self::Overflow => {
                let parent = [required(PARENT_ID, Kind::Integer), text(PARENT)];
                let columns = [&[id][..], &parent, &[text("name"), optional("value", Kind::Text), layout]].concat();
                Table { indexes: vec![vec![PARENT_ID.to_owned()]], ..table(OVERFLOW, columns) }
            }
            Self::Layouts => table("coxml_layout", vec![id, text("layout")]),
            Self::Files => {
                table("coxml_file", vec![id, text("file"), optional("text", Kind::Text), optional("hex", Kind::Text)])
            }
            Self::Ids => Table {
                key: vec![DOCUMENT.to_owned(), "id".to_owned()],
                foreign: vec![owner(DOCUMENT, DOCUMENTS)],
                ..table(IDS, vec![required(DOCUMENT, Kind::Integer), required("id", Kind::Key)])
            },
        }
    }
}

pub(super) fn table(name: &str, columns: Vec<Column>) -> Table {
    let (name, key) = (name.to_owned(), vec![ID.to_owned()]);
    Table { name, columns, key, unique: Vec::new(), foreign: Vec::new(), checks: Vec::new(), indexes: Vec::new() }
}

pub(super) fn required(name: &str, kind: Kind) -> Column {
    Column { name: name.to_owned(), kind, required: true }
}

pub(super) fn optional(name: &str, kind: Kind) -> Column {
    Column { required: false, ..required(name, kind) }
}

/// A reference to the row that this one is a part of, and goes with.
pub(super) fn owner(column: &str, table: &str) -> ForeignKey {
    ForeignKey { columns: vec![column.to_owned()], table: table.to_owned(), to: vec![ID.to_owned()], cascades: true }
}
