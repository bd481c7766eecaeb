//! The XML of answers: whatever a file that can be read holds, another parser accepts each of its nodes as written.

#![no_main]

use coxml_fuzz::{options, read, write};
use coxml_index::{Build, Columns, Document};
use coxml_input::{Reader, list};
use coxml_relax::{Address, Budget, Wanted};
use coxml_twig::{Bindings, parse};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path = write("a.xml", bytes);
    if read(&Reader::new(options(false)), &path).is_err() {
        return;
    }
    let mut build = Build::new(options(false), &|_| {});
    build.columns = Columns::NONE;
    let document = Document { name: "a.xml".to_owned(), input: list(&path).unwrap().remove(0) };
    let (store, budget) = (build.temporary(&[document]).unwrap(), Budget::default());

    let twig = parse("//* | //@*", &Bindings::default()).unwrap().twig;
    let addresses: Vec<Address> =
        store.matches(&twig, 8, &budget).unwrap().hits.into_iter().map(|hit| hit.address).collect();
    for content in store.fetch(&addresses, Wanted { xml: true, readable: true }, &budget).unwrap() {
        let xml = format!("<content>{}</content>", content.xml.unwrap());
        // The prefix `xml` is always bound, but the other parser knows that only of attributes.
        if let Err(error) = roxmltree::Document::parse(&xml.replace("<xml:", "<xml").replace("</xml:", "</xml")) {
            panic!("{xml}: {error}");
        }
    }
});
