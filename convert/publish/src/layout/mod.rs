//! The element of each table: what the document holds and both schemas say. It is the paper's XSchema.

mod keys;

use std::collections::HashSet;

use coxml_sql::snapshot::{ForeignKey, Table};

pub(crate) use self::keys::{Constraint, Rule};
use crate::cot::Links;
use crate::datatype::{Datatype, Seen};
use crate::names::{free_name, may_be_element};
use crate::net::Nesting;

/// XML takes an attribute of this name for the declaration of a namespace.
const RESERVED: &str = "xmlns";

/// How columns are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Values {
    /// As attributes, unless they repeat.
    Attributes,
    /// As children.
    Elements,
}

pub(crate) struct Layout {
    pub(crate) root: String,
    /// One for each table.
    pub(crate) elements: Vec<Element>,
    pub(crate) constraints: Vec<Constraint>,
}

pub(crate) struct Element {
    pub(crate) name: String,
    /// One for each column.
    pub(crate) fields: Vec<Field>,
    /// The key to the row that it lies in, unless that is the root.
    pub(crate) parent: Option<ForeignKey>,
    /// The name of its ID, if some IDREF leads to it.
    pub(crate) id: Option<String>,
    /// Its IDREFs, by name.
    pub(crate) references: Vec<(String, ForeignKey)>,
    /// The tables whose rows lie in it.
    pub(crate) children: Vec<usize>,
}

pub(crate) struct Field {
    pub(crate) name: String,
    pub(crate) place: Place,
    pub(crate) datatype: Datatype,
    pub(crate) is_required: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Attribute,
    Child,
    /// A child for each value of a set.
    Repeated,
    /// The parent row has it, or one that an IDREF names.
    Elsewhere,
}

impl Layout {
    /// The slices have an item for each table.
    pub(crate) fn new(
        root: &str,
        tables: &[Table],
        seen: &[Vec<Seen>],
        links: &[Links],
        nestings: &[Nesting],
        values: Values,
    ) -> Self {
        let targets: HashSet<usize> = links.iter().flat_map(|links| &links.references).map(|key| key.to).collect();
        let mut elements = Vec::new();
        for (at, table) in tables.iter().enumerate() {
            let mut taken: HashSet<String> = table.columns.iter().map(|column| column.label.clone()).collect();
            let mut fields = Vec::new();
            for (number, (column, seen)) in table.columns.iter().zip(&seen[at]).enumerate() {
                let wants_element = values == Values::Elements || column.label == RESERVED;
                let place = match () {
                    () if links[at].drops(number) => Place::Elsewhere,
                    () if nestings[at].columns.contains(&number) => Place::Repeated,
                    () if wants_element && may_be_element(tables, &column.label) => Place::Child,
                    () => Place::Attribute,
                };
                let is_reserved = place == Place::Attribute && column.label == RESERVED;
                let name = if is_reserved { free_name(RESERVED, &mut taken) } else { column.label.clone() };
                fields.push(Field { name, place, datatype: seen.datatype(), is_required: !column.is_nullable });
            }
            let id = targets.contains(&at).then(|| free_name(&format!("ID_{}", table.label), &mut taken));
            let named =
                |key: &ForeignKey| (free_name(&format!("Ref_{}", tables[key.to].label), &mut taken), key.clone());
            let references = links[at].references.iter().map(named).collect();
            let is_child = |&child: &usize| links[child].parent.as_ref().is_some_and(|key| key.to == at);
            let (parent, children) = (links[at].parent.clone(), (0..tables.len()).filter(is_child).collect());
            elements.push(Element { name: table.label.clone(), fields, parent, id, references, children });
        }
        let below =
            elements.iter().flat_map(|element| element.child_fields().map(|field| &field.name).chain([&element.name]));
        let root = free_name(root, &mut below.cloned().collect());
        Self { root, constraints: keys::constraints(tables, &elements), elements }
    }

    /// The tables whose rows lie in the root.
    pub(crate) fn tops(&self) -> impl Iterator<Item = usize> {
        (0..self.elements.len()).filter(|&table| self.elements[table].parent.is_none())
    }

    /// What a reader needs to know to get a table's rows back, beyond what a schema can say.
    pub(crate) fn remarks(&self, element: &Element) -> Vec<String> {
        let encoded = |field: &Field| Some(format!("{} {}", field.name, field.encoding()?));
        let mut remarks: Vec<String> = element.fields.iter().filter_map(encoded).collect();
        let parent = element.parent.iter().map(|key| ("around it".to_owned(), key));
        for (which, key) in
            parent.chain(element.references.iter().map(|(name, key)| (format!("that {name} names"), key)))
        {
            let other = &self.elements[key.to];
            remarks.extend(key.pairs.iter().map(|&(here, there)| {
                format!(
                    "{} is the {} of the {} {which}",
                    element.fields[here].name, other.fields[there].name, other.name
                )
            }));
        }
        if element.is_merged() {
            remarks.push("it stands for a row for every combination of its repeated children".to_owned());
        }
        remarks
    }
}

impl Element {
    pub(crate) fn attributes(&self) -> impl Iterator<Item = &Field> {
        self.fields.iter().filter(|field| field.place == Place::Attribute)
    }

    pub(crate) fn child_fields(&self) -> impl Iterator<Item = &Field> {
        self.fields.iter().filter(|field| matches!(field.place, Place::Child | Place::Repeated))
    }

    /// Whether one may stand for several rows.
    pub(crate) fn is_merged(&self) -> bool {
        self.fields.iter().any(|field| field.place == Place::Repeated)
    }

    /// Whether its parent may have several.
    pub(crate) fn repeats(&self) -> bool {
        self.parent.as_ref().is_none_or(|key| !key.is_unique)
    }
}

impl Field {
    /// How it is written, if it is and not as it is stored.
    pub(crate) fn encoding(&self) -> Option<&'static str> {
        self.datatype.encoding().filter(|_| self.place != Place::Elsewhere)
    }
}
