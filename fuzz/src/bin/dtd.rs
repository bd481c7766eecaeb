//! The DTD parser. Lines of `====` cut an input into an internal subset, a root, an external subset and an entity.

#![no_main]

use std::sync::Once;

use coxml_fuzz::{check_file, options, read, write};
use coxml_input::Reader;

/// Writes a file outside the document's folder, which alone holds the mark.
static OUTSIDE: Once = Once::new();
const MARK: char = '\u{10fffd}';

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut parts = text.split("\n====\n");
    let [internal, root, external, entity] = ["", "<a>&x;</a>", "", ""].map(|usual| parts.next().unwrap_or(usual));
    OUTSIDE.call_once(|| _ = write("out.ent", format!("<!ENTITY x '{MARK}'>").as_bytes()));
    write("in/a.dtd", external.as_bytes());
    write("in/a.ent", entity.as_bytes());
    let document = format!("<!DOCTYPE a SYSTEM 'a.dtd' [{internal}]>{root}");

    let reading = check_file("in/a.xml", document.as_bytes()).map_err(|error| error.to_string());
    if !text.contains(MARK) && !text.contains("&#") {
        assert!(!format!("{reading:?}").contains(&MARK.escape_debug().to_string()), "a file outside was read");
    }
    let (reader, path) = (Reader::new(options(false)), write("in/a.xml", document.as_bytes()));
    for _ in 0..2 {
        assert_eq!(read(&reader, &path).map_err(|error| error.to_string()), reading, "a remembered DTD differs");
    }
});
