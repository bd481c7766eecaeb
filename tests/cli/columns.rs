//! Columns, order and counts, in one process and through a cluster.

use expect_test::{Expect, expect};
use serde_json::json;

use crate::Folder;

/// Each line is a query and its flags, parted by ` ; `. A cluster must print the same.
fn check(xml: &str, lines: &str, expected: Expect) {
    let folder = Folder::with(&[("a.xml", xml)]);
    let (cluster, mut shown) = (folder.cluster(&["a.xml"], &[]), String::new());
    for line in lines.lines().map(str::trim) {
        let args: Vec<&str> = ["query"].into_iter().chain(line.split(" ; ")).collect();
        let (here, there) = (
            folder.run(&[&args[..], &["a.xml"]].concat()),
            folder.run(&[&args[..], &["--server", &cluster.gateway.url]].concat()),
        );
        assert_eq!((&here.out, &here.err, here.status), (&there.out, &there.err, there.status), "{line}");
        shown += &format!("$ {line}\n{}{}", here.out.replace('\t', " | "), here.err);
    }
    expected.assert_eq(&shown.lines().map(str::trim_end).collect::<Vec<_>>().join("\n"));
}

const SHELVES: &str = "<lib><shelf n='1'>\
    <book id='a' by='p1'><title>Tides</title><tag>sea</tag><tag>moon</tag><pages>90</pages><link rel='x' href='u1'/></book>\
    <book id='b' by='p2'><title>éclair</title><tag>sea</tag><pages>1000</pages><link rel='y' href='u2'/></book></shelf>\
    <shelf n='2'><book id='c' by='p1'><title>Dunes</title><pages>many</pages></book><book id='d' by='p1'><pages>200</pages></book></shelf>\
    <person id='p1'><first>Ann</first><last>Oak</last></person><person id='p2'><first>Bo</first><last>Elm</last></person></lib>";

#[test]
fn paths_as_written_go_down_up_and_by_reference() {
    check(SHELVES,
        "//book ; --select=title,tag,tag[1],n=count(tag),../@n,ancestor::shelf/@n,id(@by)/last,source(),document(),path()
         //book ; --select=link[@rel = 'y' or @rel = 'a,b']/@href,.//@href ; --select=text() ; --exact
         //book/@id ; --select=.,../title ; --limit=1 ; --format=csv
         //book ; --select=title,Tag ; --exact ; --limit=1
         //book ; --select=title,tag ; --format=xml ; --limit=1",
        expect![[r#"
            $ //book ; --select=title,tag,tag[1],n=count(tag),../@n,ancestor::shelf/@n,id(@by)/last,source(),document(),path()
            Tides | sea; moon | sea | 2 | 1 | 1 | Oak | a | a.xml | /lib[1]/shelf[1]/book[1]
            éclair | sea | sea | 1 | 1 | 1 | Elm | a | a.xml | /lib[1]/shelf[1]/book[2]
            Dunes |  |  | 0 | 2 | 2 | Oak | a | a.xml | /lib[1]/shelf[2]/book[1]
             |  |  | 0 | 2 | 2 | Oak | a | a.xml | /lib[1]/shelf[2]/book[2]
            $ //book ; --select=link[@rel = 'y' or @rel = 'a,b']/@href,.//@href ; --select=text() ; --exact
             | u1 |
            u2 | u2 |
             |  |
             |  |
            column text(): text(), filled in 0 of 4
            $ //book/@id ; --select=.,../title ; --limit=1 ; --format=csv
            .,../title
            a,Tides
            $ //book ; --select=title,Tag ; --exact ; --limit=1
            Tides |
            column Tag: book has nothing like it, so it is empty
            $ //book ; --select=title,tag ; --format=xml ; --limit=1
            <?xml version="1.0" encoding="UTF-8"?>
            <answers count="4" relaxed="false" complete="true">
              <answer source="a" document="a.xml" path="/lib[1]/shelf[1]/book[1]" distance="0" score="1" query="//book">
                <field name="title">Tides</field>
                <field name="tag">sea</field>
                <field name="tag">moon</field>
                <content><book id="a" by="p1"><title>Tides</title><tag>sea</tag><tag>moon</tag><pages>90</pages><link rel="x" href="u1"/></book></content>
              </answer>
            </answers>"#]]);
}

#[test]
fn guesses_are_reported_and_values_are_readable() {
    check(
        SHELVES,
        "//book ; --select=Title,link,by,n,colour\n//person ; --select=name,.",
        expect![[r#"
        $ //book ; --select=Title,link,by,n,colour
        Tides | u1 | Ann Oak | 1 |
        éclair | u2 | Bo Elm | 1 |
        Dunes |  | Ann Oak | 2 |
         |  | Ann Oak | 2 |
        column Title: title, filled in 3 of 4
        column link: link/@href, filled in 2 of 4
        column by: id(@by), filled in 4 of 4; or did you mean @by
        column n: ../@n, filled in 4 of 4
        column colour: book has nothing like it, so it is empty
        $ //person ; --select=name,.
        Ann Oak | Ann Oak
        Bo Elm | Bo Elm
        column name: ., filled in 2 of 2; or did you mean @id"#]],
    );
}

#[test]
fn each_layout_has_its_reading_and_a_citation_lends_nothing() {
    let paper = |title: &str, year: u32| {
        format!(
            "<paper><head><paper-title>{title}</paper-title><revised><year>2020</year></revised>\
         <issued><date><year>{year}</year><month>Mar</month><day>7</day></date></issued>\
         <authors><author><name><surname>Oak</surname><given-names>Ann &amp; Co</given-names></name><mail>m</mail></author>\
         <author><name><surname>Elm</surname></name></author></authors></head>\
         <cite><title>Old</title><year>1900</year></cite><cite><title>Older</title><year>1800</year></cite></paper>"
        )
    };
    let notes = "<box><title>Box</title><note><title>N</title><year>1999</year></note></box><bag><title>Bag</title><note><year>1998</year></note></bag>";
    check(
        &format!("<r>{}{}{notes}</r>", paper("One", 2001), paper("Two", 2002)),
        "//paper | //note ; --select=title,year\n//paper ; --select=authors,date",
        expect![[r#"
            $ //paper | //note ; --select=title,year
            One | 2001
            Two | 2002
            N | 1999
             | 1998
            column title:
              note: title, filled in 1 of 2
              paper: head/paper-title, filled in 2 of 2
            column year:
              note: year, filled in 2 of 2
              paper: head/issued/date/year, filled in 2 of 2
            $ //paper ; --select=authors,date
            Ann & Co Oak; Elm | 2001-03-07
            Ann & Co Oak; Elm | 2002-03-07
            column authors: head/authors/author, filled in 2 of 2
            column date: head/issued/date, filled in 2 of 2"#]],
    );
}

#[test]
fn a_field_beside_fills_in_only_if_records_have_one_or_the_other() {
    let items = "<i><creator>C</creator><title>T</title><subtitle>S</subtitle></i>".repeat(3);
    check(
        &format!("<r>{items}<i><author>A</author><subtitle>Only</subtitle></i></r>"),
        "//i ; --select=author,title ; --distinct",
        expect![[r#"
            $ //i ; --select=author,title ; --distinct
            C | T
            A |
            column author:
              creator, filled in 3 of 4
              author, filled in 1 of 4"#]],
    );
}

#[test]
fn answers_are_sorted_before_the_limit_and_counted_with_the_absent() {
    check(
        SHELVES,
        "//book ; --select=@id,p=pages ; --sort=p ; --reverse
         //book ; --select=@id ; --sort=title ; --limit=2
         //book/@id ; --sort=../@by,../title ; --reverse
         //book/@id ; --reverse ; --limit=1
         //tag ; --distinct
         //tag ; --distinct ; --count
         //book ; --count-by=tag ; --format=table
         //book ; --count-by=tag ; --sort=tag ; --format=csv ; --limit=1
         //book ; --count-by=@by ; --sort=count ; --format=jsonl
         //Book ; --count-by=count(tag)
         //nothing[a = 1] ; --count-by=tag ; --format=csv ; --exact",
        expect![[r#"
            $ //book ; --select=@id,p=pages ; --sort=p ; --reverse
            b | 1000
            d | 200
            a | 90
            c | many
            warning: p is sorted as numbers; values that are none (1) come after them, such as "many"
            $ //book ; --select=@id ; --sort=title ; --limit=2
            c
            b
            $ //book/@id ; --sort=../@by,../title ; --reverse
            b
            a
            c
            d
            $ //book/@id ; --reverse ; --limit=1
            d
            $ //tag ; --distinct
            sea
            moon
            $ //tag ; --distinct ; --count
            2
            $ //book ; --count-by=tag ; --format=table
            tag     count
            sea         2  ▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇
            moon        1  ▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇
            (none)      2  ▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇

            4 answers in 3 rows.
            warning: tag has several values in 1 of 4 answers, and each value counts
            $ //book ; --count-by=tag ; --sort=tag ; --format=csv ; --limit=1
            tag,count
            moon,1
            warning: tag has several values in 1 of 4 answers, and each value counts
            $ //book ; --count-by=@by ; --sort=count ; --format=jsonl
            {"value":"p2","count":1}
            {"value":"p1","count":3}
            $ //Book ; --count-by=count(tag)
            0 | 2
            1 | 1
            2 | 1
            note: 4 answers, none as written; `--exact` relaxes nothing
            $ //nothing[a = 1] ; --count-by=tag ; --format=csv ; --exact
            tag,count
            No answers.
              step 1 fails: nothing is called nothing
                there is lib, person, shelf
            Without `--exact`, the nearest answers are given."#]],
    );
    check(
        "<r><d>Tue, 02 Jan 2024 01:00:00 +0500</d><d>2024-01-01T22:00:00Z</d><d>2023</d><d>3 March 2023</d><d>2023-02</d></r>",
        "//d ; --sort=.",
        expect![[r#"
            $ //d ; --sort=.
            2023
            2023-02
            3 March 2023
            Tue, 02 Jan 2024 01:00:00 +0500
            2024-01-01T22:00:00Z"#]],
    );
}

#[test]
fn a_column_that_cannot_be_read_is_named() {
    check(
        SHELVES,
        "//book ; --select=title,
         //book ; --select=title[
         //book ; --select=/lib
         //book ; --select=title | tag
         //book ; --select=title,title
         //book ; --count-by=title,tag
         //book ; --count-by=tag ; --sort=title",
        expect![[r#"
            $ //book ; --select=title,
            error: the column `` cannot be read: it is empty; write a path, such as `title`
            $ //book ; --select=title[
            error: the column `title[` cannot be read: expected a name, found the end of the query; a step is `name`, `@name` or `*`, as in `//book/@id`
            $ //book ; --select=/lib
            error: the column `/lib` cannot be read: a column starts at the answer; write `name`, `../name` or `ancestor::a/name`
            $ //book ; --select=title | tag
            error: the column `title | tag` cannot be read: a column is one path, with no `|` and no clauses; part columns by commas
            $ //book ; --select=title,title
            error: two columns are called `title`; name one, as in `other=PATH`
            $ //book ; --count-by=title,tag
            error: answers are counted by one column, and then no others are selected
            $ //book ; --count-by=tag ; --sort=title
            error: counts are sorted by `tag` or by `count`, not by `title`"#]],
    );
}

#[test]
fn json_and_http_have_the_fields_in_order_and_their_origins() {
    let folder = Folder::with(&[("a.xml", SHELVES)]);
    let result = folder.json(&["//book", "a.xml", "--select", "z=Tag,title", "--sort", "pages", "--limit", "1"]);
    assert_eq!(result["answers"][0]["fields"], json!({"z": ["sea", "moon"], "title": ["Tides"]}));
    let origin = json!({"source": "a", "label": "book", "path": "tag", "guessed": true, "filled": 2, "of": 4});
    assert_eq!(result["columns"][0], json!({"name": "z", "selected": true, "origins": [origin]}));
    let server = folder.serve(&["a.xml"]);
    let request = json!({"query": "//book", "select": ["z=Tag", "title"], "sort": "pages", "limit": 1});
    assert_eq!(server.post(&request), (200, result));
    let (_, counted) = server.post(&json!({"query": "//book", "count_by": "link/@rel"}));
    assert_eq!(counted["counts"][2], json!({"value": null, "count": 2}));
    assert_eq!(server.post(&json!({"query": "//book", "select": "a["})).0, 400);
}

#[test]
fn a_file_takes_the_format_of_its_name_and_never_replaces_a_source() {
    let folder = Folder::with(&[("a.xml", SHELVES), ("kept.csv", "old")]);
    let into = |name: &str, select: &str| {
        folder.run(&["query", "//book[@id = 'a']", "a.xml", "--select", select, "--into", name])
    };
    let read = |name: &str| std::fs::read_to_string(folder.0.path().join(name)).unwrap();
    assert_eq!(into("t.csv", "title,tag").err, "Wrote 1 answer to t.csv.\n");
    assert_eq!(read("t.csv"), "\u{feff}title,tag\nTides,sea; moon\n");
    for name in ["t.xlsx", "t.json", "t.jsonl", "t.xml", "t.txt"] {
        assert_eq!(into(name, "title").status, 0, "{name}");
        assert!(folder.run(&["query", "//*", name, "--exact"]).out.contains("Tides"), "{name}");
    }
    assert_eq!([into("a.xml", "title").status, into("t.pdf", "title").status, into("kept.csv", "[").status], [2; 3]);
    assert_eq!([read("a.xml"), read("kept.csv")], [SHELVES, "old"]);
}

#[test]
fn a_rare_field_is_not_filled_in_by_one_that_stands_beside_it() {
    let plain = "<dependency><groupId>org.b</groupId></dependency>".repeat(4);
    let xml = format!("<r><dependency><groupId>org.a</groupId><scope>test</scope></dependency>{plain}</r>");
    check(
        &xml,
        "//dependency ; --count-by=scope",
        expect![[r#"
        $ //dependency ; --count-by=scope
        test | 1
         | 4"#]],
    );
}

#[test]
fn a_reference_that_few_answers_have_yields_to_an_ancestor() {
    let plain = "<stop><sign>Mill</sign></stop>".repeat(5);
    let xml = format!(
        "<r><land code='fr'><name>France</name><line><path><stop><sign lang='de'>Hof</sign></stop>{plain}</path></line>\
         <line><path>{plain}</path></line></land>\
         <land code='de'><name>Germany</name><line><path><stop><sign lang='fr'>Gare</sign></stop>{plain}</path></line></land></r>"
    );
    check(
        &xml,
        "//stop ; --count-by=land",
        expect![[r#"
            $ //stop ; --count-by=land
            France | 11
            Germany | 6
            column land: ancestor::land/name, filled in 17 of 17; or did you mean id(sign/@lang)/name"#]],
    );
}

#[test]
fn an_ancestor_with_no_name_goes_by_its_id() {
    let keys = "<key><summary>Size</summary><default>1</default></key>".repeat(2);
    check(
        &format!("<r><schema id='desk'>{keys}</schema><schema id='dock'>{keys}</schema></r>"),
        "//key ; --count-by=schema",
        expect![[r#"
        $ //key ; --count-by=schema
        desk | 2
        dock | 2
        column schema: ancestor::schema/@id, filled in 4 of 4"#]],
    );
}

#[test]
fn an_element_that_an_attribute_names_gives_its_value_and_not_that_name() {
    let game = |n| format!("<game><info name='serial' value='S{n}'/><info name='region' value='R{n}'/></game>");
    check(
        &format!("<r>{}{}</r>", game(1), game(2)),
        "//game ; --select=serial",
        expect![[r#"
        $ //game ; --select=serial
        S1
        S2
        column serial: info[@name = "serial"]/@value, filled in 2 of 2"#]],
    );
}
