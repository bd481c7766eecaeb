//! Reads the rows back as a stranger would: from the document, and from what the DTD's comments say.

use std::collections::{BTreeMap, HashMap};

use quick_xml::escape::unescape;
use quick_xml::events::Event;

use super::Files;

/// A row's cells, by the names of their columns. NULL is absent.
pub(super) type Row = BTreeMap<String, String>;

struct Node {
    table: String,
    parent: Option<usize>,
    values: BTreeMap<String, Vec<String>>,
}

struct Reader<'a> {
    nodes: Vec<Node>,
    ids: HashMap<String, usize>,
    /// Each table with the words of a comment on it.
    remarks: Vec<(&'a str, Vec<&'a str>)>,
}

/// The rows of each of some tables, sorted.
pub(super) fn read(files: &Files, tables: &[String]) -> Vec<Vec<Row>> {
    let remarks = files.dtd.lines().filter_map(|line| line.strip_prefix("<!-- ")?.split_once(": "));
    let remarks = remarks.map(|(table, text)| (table, text.split(' ').collect())).collect();
    let mut reader = Reader { nodes: nodes(&files.xml, tables), ids: HashMap::new(), remarks };
    for (at, node) in reader.nodes.iter_mut().enumerate() {
        if let Some(id) = node.values.remove(&format!("ID_{}", node.table)) {
            assert_eq!(reader.ids.insert(id[0].clone(), at), None);
        }
    }
    let rows = |table: &String| {
        let own = (0..reader.nodes.len()).filter(|&node| reader.nodes[node].table == *table);
        let mut rows: Vec<Row> = own.flat_map(|node| reader.rows(node)).collect();
        rows.sort();
        rows
    };
    tables.iter().map(rows).collect()
}

fn nodes(xml: &str, tables: &[String]) -> Vec<Node> {
    let (mut reader, mut nodes, mut open) = (quick_xml::Reader::from_str(xml), Vec::<Node>::new(), Vec::new());
    reader.config_mut().expand_empty_elements = true;
    loop {
        let tag = match reader.read_event().unwrap() {
            Event::Start(tag) => tag,
            Event::End(_) => {
                open.pop();
                continue;
            }
            Event::Eof => return nodes,
            _ => continue,
        };
        let name = tag.name().as_ref().to_owned();
        if tables.contains(&name) {
            let mut values = BTreeMap::new();
            for attribute in tag.attributes().map(Result::unwrap) {
                assert!(!attribute.value.contains(['\t', '\r', '\n']), "a parser would make a space of it");
                values
                    .insert(attribute.key.as_ref().to_owned(), vec![unescape(&attribute.value).unwrap().into_owned()]);
            }
            nodes.push(Node { table: name, parent: open.last().copied(), values });
            open.push(nodes.len() - 1);
        } else if let Some(&row) = open.last() {
            let text = reader.read_text(tag.name()).unwrap();
            assert!(!text.contains('\r'), "a parser would make a line feed of it");
            nodes[row].values.entry(name).or_default().push(unescape(&text).unwrap().into_owned());
        }
    }
}

impl Reader<'_> {
    fn remarks(&self, node: usize) -> impl Iterator<Item = &[&str]> {
        self.remarks.iter().filter(move |(table, _)| *table == self.nodes[node].table).map(|(_, words)| &words[..])
    }

    /// Every combination of its columns' values.
    fn rows(&self, node: usize) -> Vec<Row> {
        let own = self.nodes[node].values.keys().map(String::as_str).filter(|name| !name.starts_with("Ref_"));
        let mut columns: Vec<&str> = own.chain(self.remarks(node).map(|words| words[0])).collect();
        columns.sort_unstable();
        columns.dedup();
        let mut rows = vec![Row::new()];
        for column in columns {
            let values = self.values(node, column);
            let with =
                |row: &Row, value: &String| row.clone().into_iter().chain([(column.into(), value.clone())]).collect();
            if !values.is_empty() {
                rows = rows.iter().flat_map(|row| values.iter().map(|value| with(row, value))).collect();
            }
        }
        rows
    }

    fn values(&self, node: usize, column: &str) -> Vec<String> {
        let Node { parent, values, .. } = &self.nodes[node];
        let own = values.get(column).cloned().unwrap_or_default();
        match self.remarks(node).find(|words| words[0] == column).map(|words| &words[1..]) {
            Some(["is", "the", other, _, _, _, "around", ..]) => self.values(parent.unwrap(), other),
            Some(["is", "the", other, _, _, _, "that", name, ..]) => self.values(self.ids[&values[*name][0]], other),
            Some(["holds", "what", ..]) => own.iter().map(|text| unescaped(text)).collect(),
            _ => own,
        }
    }
}

fn unescaped(text: &str) -> String {
    let Some((before, rest)) = text.split_once('\\') else { return text.to_owned() };
    let (character, rest) = match rest.strip_prefix('u') {
        Some(rest) => (char::from_u32(u32::from_str_radix(&rest[..4], 16).unwrap()).unwrap(), &rest[4..]),
        None => ('\\', rest.strip_prefix('\\').unwrap()),
    };
    format!("{before}{character}{}", unescaped(rest))
}
