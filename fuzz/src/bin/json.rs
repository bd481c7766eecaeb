//! The JSON reader: what serde_json accepts is accepted, with the same strings under the same keys.

#![no_main]

use std::collections::HashSet;

use coxml_fuzz::{Item, check_file};
use coxml_text::xml_name;
use serde_json::Value;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = check_file("a.jsonl", bytes);
    let reading = check_file("a.json", bytes);
    let Ok(value) = serde_json::from_slice::<Value>(bytes) else { return };
    let (items, _) = reading.expect("JSON is accepted");

    let (mut open, mut found) = (Vec::new(), HashSet::new());
    for item in &items {
        match item {
            Item::Start(name, _) => open.push(name.as_str()),
            Item::Text(text) => _ = found.insert((open.join("/"), text.as_str())),
            _ => _ = open.pop(),
        }
    }
    // serde_json keeps one of a repeated key, so the reader may have more.
    check(&value, "a", false, &found);
});

fn check(value: &Value, path: &str, is_member: bool, found: &HashSet<(String, &str)>) {
    match value {
        Value::String(text) if !text.is_empty() => {
            assert!(found.contains(&(path.to_owned(), text)), "{path} lacks {text:?}");
        }
        Value::Array(items) => {
            let path = if is_member { path.to_owned() } else { format!("{path}/item") };
            items.iter().for_each(|item| check(item, &path, false, found));
        }
        Value::Object(members) => {
            members.iter().for_each(|(key, value)| check(value, &format!("{path}/{}", xml_name(key)), true, found));
        }
        _ => {}
    }
}
