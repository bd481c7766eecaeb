//! What is written as a table or as JSON reads back as it was, and damage to it causes no panic.

use std::io::Read;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::{Trickle, show, transcribe_file, transcribe_stream};
use crate::format::Head;
use crate::table::SAMPLE_LEN;
use crate::{Event, Options};

/// A file's text, and the transcript that it must give.
type Case = (String, String);

fn element(name: &str, content: &str) -> String {
    format!("<{name}>{content}</>")
}

fn tables() -> impl Strategy<Value = Case> {
    let rows = (2..5usize).prop_flat_map(|width| {
        prop::collection::vec(prop::collection::vec("([xé\"][xé,;|\t\n\" ]{0,4})?", width), 1..6)
    });
    (rows, select(vec![",", ";", "\t", "|"]), select(vec!["\n", "\r\n"])).prop_map(|(rows, delimiter, line_end)| {
        let names = &["a", "b", "c", "d"][..rows[0].len()];
        let quoted = |cell: &String| match cell.contains([' ', '\n', '"']) || cell.contains(delimiter) {
            true => format!("\"{}\"", cell.replace('"', "\"\"")),
            false => cell.clone(),
        };
        let (mut text, mut tree) = (names.join(delimiter), String::new());
        for row in &rows {
            text += &format!("{line_end}{}", row.iter().map(quoted).collect::<Vec<_>>().join(delimiter));
            let cells = names.iter().zip(row).filter(|(_, cell)| !cell.is_empty());
            let fields: String = cells.map(|(name, cell)| element(name, &show(Event::Text(cell)))).collect();
            tree.extend((!fields.is_empty()).then(|| element("row", &fields)));
        }
        (text, element("f", &tree))
    })
}

#[derive(Clone, Debug)]
enum Json {
    Null,
    Number(String),
    Text(String),
    Array(Vec<Json>),
    Object(Vec<(String, Json)>),
}

impl Json {
    fn text(&self) -> String {
        let escaped = |c: char| match c {
            '"' | '\\' => format!("\\{c}"),
            '\n' | '🐝' => c.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")).collect(),
            _ => c.to_string(),
        };
        let member = |(key, value): &(String, Json)| format!("\"{key}\": {}", value.text());
        match self {
            Self::Null => "null".to_owned(),
            Self::Number(number) => number.clone(),
            Self::Text(text) => format!("\"{}\"", text.chars().map(escaped).collect::<String>()),
            Self::Array(items) => format!("[{}]", items.iter().map(Self::text).collect::<Vec<_>>().join(",")),
            Self::Object(members) => format!("{{{}}}", members.iter().map(member).collect::<Vec<_>>().join(",\r\n")),
        }
    }

    fn tree(&self, name: &str) -> String {
        let member = |(key, value): &(String, Json)| match value {
            Self::Array(items) => items.iter().map(|item| item.tree(key)).collect(),
            _ => value.tree(key),
        };
        match self {
            Self::Null => String::new(),
            Self::Number(text) | Self::Text(text) => element(name, &show(Event::Text(text))),
            Self::Array(items) => element(name, &items.iter().map(|item| item.tree("item")).collect::<String>()),
            Self::Object(members) => element(name, &members.iter().map(member).collect::<String>()),
        }
    }
}

fn objects() -> impl Strategy<Value = Json> {
    let object = |values| prop::collection::vec(("[abé]", values), 0..4).prop_map(Json::Object);
    let scalars = prop_oneof![
        Just(Json::Null),
        r"-?[1-9][0-9]{0,2}(\.[0-9]0)?([eE][+-]?[0-9])?".prop_map(Json::Number),
        r#"[xé🐝"\\/\n{}\[\]]{0,4}"#.prop_map(Json::Text),
    ];
    let values = scalars.prop_recursive(3, 12, 3, move |inner| {
        prop_oneof![prop::collection::vec(inner.clone(), 0..4).prop_map(Json::Array), object(inner)]
    });
    object(values.boxed())
}

fn read(name: &str, bytes: &[u8], step: usize) -> String {
    transcribe_file(name, bytes, step, &Options::default())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_table_reads_back((text, tree) in tables(), step in 1..9usize) {
        prop_assert_eq!(read("f.csv", text.as_bytes(), step), tree);
    }

    /// The start of a file is taken in at once, so only later rows meet the ends of buffers.
    #[test]
    fn buffers_do_not_show_past_the_sample((text, tree) in tables(), step in 1..9usize) {
        let (header, rows) = text.split_once('\n').unwrap();
        let padded = format!("{header}\n{}\n{rows}", " ".repeat(SAMPLE_LEN));
        let (sample, bytes) = padded.as_bytes().split_at(SAMPLE_LEN);
        prop_assert_eq!(transcribe_stream("f.csv", sample.chain(Trickle { bytes, step }), 0, &Options::default()), tree);
    }

    #[test]
    fn json_reads_back(values in prop::collection::vec(objects(), 1..3), step in 1..9usize) {
        prop_assert_eq!(read("f.json", values[0].text().as_bytes(), step), values[0].tree("f"));
        // JSON Lines need no look ahead, so they meet the ends of buffers.
        let lines: String = values.iter().map(|value| value.text() + "\n").collect();
        prop_assert_eq!(read("f.jsonl", lines.as_bytes(), step), Json::Array(values).tree("f"));
    }

    #[test]
    fn json_cut_anywhere_is_refused(value in objects()) {
        let text = value.text();
        for len in 0..text.len() {
            prop_assert!(read("f.json", &text.as_bytes()[..len], usize::MAX).starts_with("error: "), "{len}");
        }
    }

    #[test]
    fn a_table_cut_inside_quotes_is_refused((text, _) in tables()) {
        for len in 0..text.len() {
            let bytes = &text.as_bytes()[..len];
            let is_inside = bytes.iter().filter(|&&byte| byte == b'"').count() % 2 == 1;
            prop_assert!(read("f.csv", bytes, usize::MAX).starts_with("error: ") || !is_inside, "{len}");
        }
    }

    #[test]
    fn damage_gives_the_same_in_any_buffers(
        text in prop_oneof![tables().prop_map(|case| case.0), objects().prop_map(|value| value.text())],
        edits in prop::collection::vec((any::<Index>(), select(&b"\"\\,;\n\r\t {}[]:/*u1\0\xC3\xFE"[..])), 1..5),
        step in 1..9usize,
    ) {
        let mut bytes = text.into_bytes();
        edits.iter().for_each(|(place, byte)| bytes.insert(place.index(bytes.len() + 1), *byte));
        for name in ["f.csv", "f.json", "f.jsonl"] {
            prop_assert_eq!(read(name, &bytes, step), read(name, &bytes, usize::MAX));
        }
        Head(bytes).likely_format();
    }
}
