//! `coxml search`, `POST /v1/search`, and the folding of nested answers.

use expect_test::expect;
use serde_json::{Value, json};

use crate::Folder;

pub(crate) const ATLAS: (&str, &str) = (
    "atlas.xml",
    r#"<atlas edition="ninth"><preface><by>Ida O'Neill</by><note>Coasts, mostly</note></preface>
       <land><name>Norland</name><motto>Salt and patience</motto>
         <town code="t1"><name>Saltby</name><trade>salt and herring</trade><sight>old harbour</sight></town>
         <town code="t2"><name>Port Norland</name><trade>timber</trade><sight>lighthouse</sight></town>
         <town code="t3" twin="Eastwick"><name>Highfold</name><trade>wool</trade><sight>stone mill</sight></town></land>
       <land><name>Sudmark</name><motto>Ever onward</motto>
         <town code="t4"><name>Eastwick</name><trade>wool and timber</trade><sight>long bridge</sight></town>
         <town code="t5"><name>Reedham</name><trade>eels</trade><sight>tide mill</sight></town>
         <town code="t6"><name>Lowgate</name><trade>glass</trade><sight>clock tower</sight></town></land></atlas>"#,
);
const CREW: [(&str, &str); 3] = [
    ("data/1.xml", r#"<crew><hand first="Ada" last="Stone"/><hand first="Ben" last="Reed"/></crew>"#),
    ("data/2.xml", r#"<crew><hand first="Cy" last="Moor"/><hand first="Ada" last="Reed"/></crew>"#),
    ("data/3.xml", r#"<crew>Paid off in Leith <hand first="Di" last="Marsh"/></crew>"#),
];

fn search(folder: &Folder, words: &str, args: &str) -> Value {
    let run = folder.run(&[&["search", words, "--format", "json"], &*Vec::from_iter(args.split_whitespace())].concat());
    serde_json::from_str(&run.out).unwrap_or_else(|_| panic!("{words} {args}: {}", run.err))
}

/// Each search's answers and snippets. An index and a cluster must give the same, and each twig its answer again.
fn found(files: &[(&str, &str)], searches: &[&str]) -> String {
    let (folder, mut shown) = (Folder::with(files), String::new());
    assert_eq!(folder.run(&["index", "data", "--into", "all.index"]).status, 0);
    let (source, cluster) = ("s=data", folder.cluster(&["s=data"], &[]));
    for words in searches {
        let result = search(&folder, words, source);
        assert_eq!(search(&folder, words, "s=all.index"), result, "{words}");
        assert_eq!(search(&folder, words, &format!("--server {}", cluster.gateway.url)), result, "{words}");
        let (answers, first) =
            (result["answers"].as_array().unwrap(), search(&folder, words, &format!("{source} -n 1")));
        assert_eq!((&first["answers"][0], &first["count"]), (&result["answers"][0], &json!(answers.len())), "{words}");
        assert_eq!(folder.run(&["search", words, source, "--count"]).out, format!("{}\n", answers.len()));
        shown += &format!("{words}\n");
        for answer in answers {
            let again = folder.json(&[answer["query"].as_str().unwrap(), source, "--exact"]);
            assert!(again["answers"].as_array().unwrap().iter().any(|one| one["path"] == answer["path"]), "{answer}");
            shown += &format!(
                "  {} {} {}\n",
                answer["document"].as_str().unwrap(),
                answer["path"].as_str().unwrap(),
                answer["snippet"]["text"]
            );
        }
        shown.extend(result.get("folded").map(|folded| format!("  ({folded} folded)\n")));
        shown.extend(
            result["warnings"].as_array().unwrap().iter().map(|one| format!("  ({})\n", one.as_str().unwrap())),
        );
    }
    shown
}

#[test]
fn nested_records_tell_each_finding_once() {
    expect![[r#"
        lighthouse
          atlas.xml /atlas[1]/land[1]/town[2] "Port Norland timber lighthouse"
        wool, timber
          atlas.xml /atlas[1]/land[2]/town[1] "Eastwick wool and timber long bridge"
          atlas.xml /atlas[1]/land[1] "Norland Salt and patience Saltby salt and herring old harbour Port Norland timber lighthouse Highfold wool stone mill"
          (2 folded)
        Norland
          atlas.xml /atlas[1]/land[1] "Norland Salt and patience Saltby salt and herring old harbour Port Norland timber lighthouse Highfold wool stone mill"
          (1 folded)
        +eels +glass
          atlas.xml /atlas[1]/land[2] "Sudmark Ever onward Eastwick wool and timber long bridge Reedham eels tide mill Lowgate glass clock tower"
        mill -tide -eels
          atlas.xml /atlas[1]/land[1]/town[3] "Highfold wool stone mill"
        eels ells
          atlas.xml /atlas[1]/land[2]/town[2] "Reedham eels tide mill"
          ("ells" was found nowhere)
    "#]].assert_eq(&found(&[("data/atlas.xml", ATLAS.1)], &["lighthouse", "wool, timber", "Norland", "+eels +glass", "mill -tide -eels", "eels ells"]));
}

#[test]
fn words_outside_records_and_in_attributes_are_found() {
    expect![[r#"
        ninth
          atlas.xml /atlas[1]/@edition "ninth"
        +O'Neill +coasts
          atlas.xml /atlas[1]/preface[1] "Ida O'Neill Coasts, mostly"
        Eastwick
          atlas.xml /atlas[1]/land[2]/town[1] "Eastwick wool and timber long bridge"
          atlas.xml /atlas[1]/land[1]/town[3] "Eastwick"
        +t3 +wool
          atlas.xml /atlas[1]/land[1]/town[3] "Highfold wool stone mill"
        +wool -t3 -lighthouse
          atlas.xml /atlas[1]/land[2]/town[1] "Eastwick wool and timber long bridge"
    "#]]
    .assert_eq(&found(
        &[("data/atlas.xml", ATLAS.1)],
        &["ninth", "+O'Neill +coasts", "Eastwick", "+t3 +wool", "+wool -t3 -lighthouse"],
    ));
    expect![[r#"
        Leith
          3.xml /crew[1] "Paid off in Leith"
        Ada Reed
          2.xml /crew[1]/hand[2] "Ada"
          1.xml /crew[1]/hand[1] "Ada"
          1.xml /crew[1]/hand[2] "Reed"
        +ada +reed
          2.xml /crew[1]/hand[2] "Ada"
        Ada -Reed
          1.xml /crew[1]/hand[1] "Ada"
    "#]]
    .assert_eq(&found(&CREW, &["Leith", "Ada Reed", "+ada +reed", "Ada -Reed"]));
}

#[test]
fn a_word_is_as_rare_in_a_small_table_as_in_a_large_one() {
    let stock: String =
        (0..40).map(|n| format!("{n},{}\n", if n == 0 { "blue nails" } else { "plain nails" })).collect();
    let folder = Folder::with(&[
        ("stock.csv", &format!("number,name\n{stock}")),
        (
            "wishes.xml",
            "<wishes><wish><n>1</n><for>blue rope</for></wish><wish><n>2</n><for>blue rope</for></wish></wishes>",
        ),
    ]);
    assert_eq!(search(&folder, "blue rope", "stock.csv wishes.xml")["answers"][0]["source"], "wishes");
}

#[test]
fn each_field_does_what_its_flag_does() {
    let (folder, database) = (Folder::with(&[ATLAS]), concat!(env!("CARGO_MANIFEST_DIR"), "/examples/lending.sqlite"));
    std::fs::copy(database, folder.0.path().join("lending.sqlite")).unwrap();
    let sources = [ATLAS.0, "lending.sqlite"];
    let (alone, cluster, words) = (folder.serve(&sources), folder.cluster(&sources, &[]), "little women, harbour");
    for (mut request, flags) in [
        (json!({"strict": true, "timeout": "1m"}), ""),
        (json!({"limit": 2}), "--limit 2"),
        (json!({"sources": ["lending"]}), "--source lending"),
        (json!({"weights": {"sight": 50}, "ranker": "paper"}), "--weight sight=50 --ranker paper"),
    ] {
        let expected = search(&folder, words, &format!("{} {flags}", sources.join(" ")));
        let best = if flags.contains("weight") { "old harbour" } else { "Little Women" };
        assert!(expected["answers"][0]["snippet"]["text"].as_str().unwrap().contains(best), "{expected}");
        request["words"] = words.into();
        for server in [&alone, &cluster.gateway] {
            assert_eq!(search(&folder, words, &format!("--server {} {flags}", server.url)), expected, "{flags}");
            let (status, body) = server.http("POST /v1/search", "", &request.to_string());
            assert_eq!((status, serde_json::from_str(&body).unwrap()), (200, expected.clone()), "{request}");
        }
    }
    for request in
        [json!({}), json!({"words": "?"}), json!({"words": 1}), json!({"query": "a"}), json!({"words": "a", "x": 1})]
    {
        assert_eq!(alone.http("POST /v1/search", "", &request.to_string()).0, 400, "{request}");
    }
    assert_eq!(folder.run(&["search", "Norland", ATLAS.0]).err, "note: 1 more record folded into better ones\n");
    assert_eq!(["mill", "zeppelin", "()"].map(|words| folder.run(&["search", words, ATLAS.0]).status), [0, 1, 2]);
}

#[test]
fn only_the_table_of_a_query_folds_an_answer_into_a_better_one() {
    let folder =
        Folder::with(&[("d.xml", "<d><s>fox hound fox hound <s>fox and a long way to go</s></s><s>hound</s></d>")]);
    let run = |query, format| folder.run(&["query", query, "d.xml", "--format", format]).out;
    expect![[r#"
        //s[about(., fox hound)]
          as written
          1  fox hound fox hound fox and a long way to go
             d.xml /d[1]/s[1] (+1 inside)
          2  hound
             d.xml /d[1]/s[2]

        3 answers. 1 folded into better ones; other formats list them.
        //s
          as written
          1  fox hound fox hound fox and a long way to go  d.xml /d[1]/s[1]
          2  fox and a long way to go                      d.xml /d[1]/s[1]/s[1]
          3  hound                                         d.xml /d[1]/s[2]

        3 answers.
    "#]]
    .assert_eq(&(run("//s[about(., fox hound)]", "table") + &run("//s", "table")));
    assert_eq!(run("//s[about(., fox hound)]", "jsonl").lines().count(), 3);
}

#[test]
fn a_whole_document_takes_in_none_of_its_records() {
    let feed = |title: &str| {
        let item = |text| format!("<item><title>{text}</title><link>l</link><by>someone</by></item>");
        let items = ["A long talk on radio and more", "Gardens", "Old radio sets of the north"].map(item).concat();
        format!("<rss><channel><title>{title}</title><link>l</link>{items}</channel></rss>")
    };
    expect![[r#"
        radio
          1.xml /rss[1]/channel[1] "Radio l A long talk on radio and more l someone Gardens l someone Old radio sets of the north l someone"
          1.xml /rss[1]/channel[1]/item[3] "Old radio sets of the north l someone"
          2.xml /rss[1]/channel[1]/item[3] "Old radio sets of the north l someone"
          1.xml /rss[1]/channel[1]/item[1] "A long talk on radio and more l someone"
          2.xml /rss[1]/channel[1]/item[1] "A long talk on radio and more l someone"
    "#]].assert_eq(&found(&[("data/1.xml", &feed("Radio")), ("data/2.xml", &feed("News"))], &["radio"]));
}

#[test]
fn a_record_that_is_called_by_the_words_leads() {
    let xml = "<r><land><name>Isle</name><note>of New Norland, near New Norland</note></land>\
        <land><name>New Norland Minor</name><note>small</note></land>\
        <land><name>New Norland</name><note>a wide and windy country of many farms, lakes and hills</note></land></r>";
    expect![[r#"
        new norland
          a.xml /r[1]/land[3] "New Norland a wide and windy country of many farms, lakes and hills"
          a.xml /r[1]/land[1] "Isle of New Norland, near New Norland"
          a.xml /r[1]/land[2] "New Norland Minor small"
    "#]]
    .assert_eq(&found(&[("data/a.xml", xml)], &["new norland"]));
}
