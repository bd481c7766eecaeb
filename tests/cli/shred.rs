//! `coxml shred`, and its databases as sources.

use std::fs;

use crate::Folder;

const METHODS: [&str; 7] = ["auto", "cpi", "global", "top-down", "bottom-up", "hybrid", "stored"];

/// It is written as `publish` writes, so that it comes back byte for byte. Its values are in columns, shared rows,
/// markup and the overflow, and spelled in ways that SQL would not take for equal.
fn catalogue() -> String {
    let item = |n: usize| {
        let maker = format!("<maker><name>Maker {0}</name><town>Town {0}</town></maker>", n % 3);
        format!("\n <item no=\"{n}\"><name>Item {n}</name>{maker}<tag>t{n}</tag><size>{}</size></item>", n % 7)
    };
    let odd = "
 <item no=\"30\" x:lang=\"de\"><name>  Item\n  7 </name><tag>a</tag><tag>t3</tag><size>03</size></item>
 <x:item no=\"31\"><name>It<i>em</i> 7</name><note>See <name>Item 9</name> &amp; <b k=\"v\">Jose\u{301}</b>, 5 \u{212a}m 𝄞</note></x:item>
 <box><item no=\"32\"><x:name>Item 7</x:name><rare><tag>t<!-- c -->3</tag></rare><item no=\"7\"/></item></box>";
    format!(
        "<!DOCTYPE shop SYSTEM \"shop.dtd\">\n<shop xmlns:x=\"urn:x\" id=\"s\" open=\"2020-02-29\">{}{odd}\n</shop>\n",
        (0..30).map(item).collect::<String>()
    )
}

const DTD: &str = "<!ELEMENT shop (item | box)*><!ATTLIST shop id ID #REQUIRED><!ELEMENT box (item*)>";

fn shop() -> Folder {
    let other = "<shop id=\"s\"><item no=\"1\"><name>Other</name></item></shop>";
    Folder::with(&[("in/a.xml", &catalogue()), ("in/shop.dtd", DTD), ("in/b.xml", other), ("more/c.xml", "<new/>")])
}

const EXACT: [&str; 12] = [
    "//item[name = 'Item 7']/@no",
    "//item[.//name = 'Item 9']",
    "//item[.//tag = 't3'][2]/tag[last()]",
    "/shop/item[maker/town = 'Town 2']/name",
    "//item[size = 3]/@no",
    "//item[@no = 7]",
    "//item[@lang = 'de']/name",
    "//note[contains(., 'José, 5 Km')]",
    "//b[@k = 'v']",
    "/shop/*[33]/item[starts-with(name, 'Item')]//tag",
    "//x:item[name = 'Item 7']",
    "//item[name = 'Item 99']",
];
const RELAXED: [&str; 2] = ["//items[title = 'item 7']/tags", "//shop/town[about(., 2)]"];

fn gives_back_and_answers(folder: &Folder, database: &str, method: &str) {
    let must = |args: &[&str]| {
        let run = folder.run(args);
        assert_eq!(run.status, 0, "{args:?}: {}", run.err);
    };
    must(&["shred", "in", "--into", database, "--method", method, "--replace"]);
    let source = format!("in={database}");
    for (query, flags) in EXACT.map(|it| (it, &["--exact"][..])).into_iter().chain(RELAXED.map(|it| (it, &[][..]))) {
        let [files, tables] = ["in", &source].map(|source| folder.json(&[&[query, source], flags].concat()));
        assert_eq!(tables, files, "{method}: {query}");
        assert_eq!(files["count"] == 0, query.contains("99"), "{query}");
    }
    must(&["shred", "more", "--into", database, "--append"]);
    must(&["publish", database, "--into", method]);
    for (from, name) in [("in", "a.xml"), ("in", "b.xml"), ("in", "shop.dtd"), ("more", "c.xml")] {
        let [before, after] = [from, method].map(|at| fs::read_to_string(folder.0.path().join(at).join(name)).unwrap());
        assert_eq!(after, before, "{method}");
    }
}

pub(crate) fn every_method_gives_back_and_answers(database: &str) {
    let folder = shop();
    METHODS.into_iter().for_each(|method| gives_back_and_answers(&folder, database, method));
}

#[test]
fn a_sqlite_file_gives_the_documents_back_and_answers_as_they_do() {
    every_method_gives_back_and_answers("shop.sqlite");
}

#[test]
fn a_printed_mapping_can_be_edited_and_used() {
    let folder = Folder::with(&[("a.xml", "<r><p>1</p><p>2</p></r>")]);
    let mapping = folder.run(&["shred", "a.xml", "--print-mapping"]).out.replace("\"p\", path", "\"price\", path");
    fs::write(folder.0.path().join("m.toml"), mapping).unwrap();
    let ddl = folder.run(&["shred", "a.xml", "--mapping", "m.toml", "--into", "a.db", "--dry-run"]).out;
    assert!(ddl.contains("\"price\" INTEGER") && !folder.0.path().join("a.db").exists(), "{ddl}");
}

#[test]
fn a_refusal_says_why_and_leaves_no_database() {
    let invalid = "<!DOCTYPE r [<!ELEMENT r (p)><!ELEMENT p (#PCDATA)>]><r/>";
    let folder = Folder::with(&[("a.xml", "<a/>"), ("bad.xml", "<a>"), ("invalid.xml", invalid), ("w", "//a\n//[")]);
    for (args, cause) in [
        (&["bad.xml"][..], "bad.xml"),
        (&["invalid.xml", "--method", "cpi", "--strict"], "invalid.xml has no value for r.p"),
        (&["a.xml", "--workload", "w"], "w: line 2"),
        (&["a.xml", "--mapping", "w"], "w: TOML"),
        (&["a.xml", "--method", "cpi", "--max-tables", "3"], "are for --method stored"),
        (&["a.xml", "--max-space", "0.5"], "at least 1"),
    ] {
        let run = folder.run(&[&["shred", "--into", "a.db"], args].concat());
        assert!(run.status == 2 && run.err.contains(cause), "{args:?}: {}", run.err);
        assert_eq!(fs::read_dir(folder.0.path()).unwrap().count(), 4, "{args:?}");
    }
    assert_eq!(folder.run(&["shred", "invalid.xml", "--into", "a.xml", "--replace"]).status, 2);
    assert_eq!(fs::read_to_string(folder.0.path().join("a.xml")).unwrap(), "<a/>");
}

#[test]
fn a_pipe_and_a_table_are_shredded_too() {
    let folder = Folder::with(&[("t.csv", "a,b\n1,x\n2,y\n")]);
    assert_eq!(folder.feed(&["shred", "-", "t.csv", "--into", "a.db"], "<r><b>z</b></r>").status, 0);
    let mut texts: Vec<String> = folder.run(&["query", "//b", "a.db"]).out.lines().map(str::to_owned).collect();
    texts.sort();
    assert_eq!(texts, ["x", "y", "z"]);
}

#[test]
fn exclude_hides_nothing_of_documents_and_so_is_refused() {
    let settings = "[sources.some]\npath = 'a.db'\nexclude = ['item.size']
                    [sources.plain]\npath = 'a.db'\nexclude = ['coxml_*', 'item.size']";
    let folder = shop();
    fs::write(folder.0.path().join("c.toml"), settings).unwrap();
    folder.run(&["shred", "in", "--into", "a.db"]);
    let ask =
        |source, query| folder.run(&["query", query, "--exact", "--count", "--config", "c.toml", "--source", source]);
    let refused = ask("some", "//size");
    assert!(refused.status == 2 && refused.err.contains("`exclude` can hide nothing"), "{}", refused.err);
    assert_eq!([ask("plain", "/plain/item").out, ask("plain", "//size").out], ["34\n", "0\n"]);
}

#[test]
fn a_server_follows_what_sql_changes() {
    let folder = shop();
    folder.run(&["shred", "in", "--into", "a.db"]);
    let server = folder.serve(&["a.db", "--refresh", "50ms"]);
    let names = || folder.run(&["query", "/shop[not(box)]/item/name", "--exact", "--server", &server.url]).out;
    assert_eq!(names(), "Other\n");
    let database = rusqlite::Connection::open(folder.0.path().join("a.db")).unwrap();
    database.execute_batch("UPDATE item SET name = 'Changed' WHERE name = 'Other'").unwrap();
    crate::servers::eventually("the change shows", || names() == "Changed\n");
}
