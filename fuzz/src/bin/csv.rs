//! The reader of tables: any bytes give rows of cells or a refusal, and a table that was written out reads back.

#![no_main]

use coxml_fuzz::{Item, check_file};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok((items, _)) = check_file("a.csv", bytes) else { return };
    let mut depth = 0;
    for item in &items {
        match item {
            Item::Start(name, _) => {
                depth += 1;
                assert!(matches!((depth, name.as_str()), (1, "a") | (2, "row") | (3, _)), "{name} at depth {depth}");
            }
            Item::End => depth -= 1,
            other => assert!(matches!(other, Item::Text(_)) && depth == 3, "{other:?} at depth {depth}"),
        }
    }

    // Each cell, however odd, must come back from a table in which nothing has to be guessed.
    // Numbers and dates under such a header stay as written.
    let cells = texts(&items);
    let rows = cells.iter().map(|cell| format!("1,\"{}\"\n", cell.replace('"', "\"\"")));
    let table = format!("sep=,\nnumber,code\n{}", rows.collect::<String>());
    let (again, _) = check_file("a.csv", table.as_bytes()).expect("a table that was written out is read");
    assert_eq!(texts(&again), cells.iter().flat_map(|&cell| ["1", cell]).collect::<Vec<_>>());
});

fn texts(items: &[Item]) -> Vec<&str> {
    items.iter().filter_map(|item| if let Item::Text(text) = item { Some(text.as_str()) } else { None }).collect()
}
