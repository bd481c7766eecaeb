//! What each format prints, and the exit status.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::Command;

use expect_test::{Expect, expect};
use serde_json::json;

use crate::Folder;
use crate::servers::{eventually, has};

const NOTES: &str = "<notes xmlns='urn:n'><note id='a'><body>=1+1 &amp; \"<b>Café</b>\" \u{1b}[2J</body></note><note id='b'><body>-5</body></note></notes>";

fn check(args: &[&str], status: i32, expected: Expect) {
    let folder = Folder::with(&[("notes.xml", NOTES)]);
    let (run, cluster) =
        (folder.run(&[&["query", args[0], "notes.xml"], &args[1..]].concat()), folder.cluster(&["notes.xml"], &[]));
    let served = folder.run(&[&["query", "--server", &cluster.gateway.url], args].concat());
    assert_eq!((served.status, &served.out, &served.err), (run.status, &run.out, &run.err));
    let err: String =
        run.err.lines().filter(|line| !line.contains("notes.xml:1:")).map(|line| format!("! {line}\n")).collect();
    expected.assert_eq(&format!("{}{err}", run.out).replace('\u{1b}', "<ESC>"));
    assert_eq!(run.status, status);
}

#[test]
fn text_says_on_standard_error_that_it_was_relaxed() {
    check(
        &["//note/id"],
        0,
        expect![[r#"
        a
        b
        ! note: 2 answers, none as written; `--exact` relaxes nothing
        !   found by //note/@id
    "#]],
    );
}

#[test]
fn a_table_shows_control_characters_as_pictures() {
    check(
        &["//Note/body", "--format", "table", "--limit", "1"],
        0,
        expect![[r#"
        //note/body
          Note → note  (distance 0.05)
          1  =1+1 & "Café" ␛[2J  notes.xml /notes[1]/note[1]/body[1]

        2 answers, none as written. 1 shown; --all prints every one.
    "#]],
    );
}

#[test]
fn json_has_the_relaxations_and_the_snippet() {
    check(
        &["//note[about(Body, cafe)]/@id", "--format", "jsonl"],
        0,
        expect![[r#"
            {"source":"notes","document":"notes.xml","path":"/notes[1]/note[1]/@id","text":"a","distance":0.05,"score":0.787889,"relaxations":[{"op":"rel","step":2,"label":"Body","to":"body","cost":0.05,"note":"→ body"}],"query":"//note[about(body, cafe)]/@id","snippet":{"text":"=1+1 & \"Café\" \u001b[2J","matches":[[8,12]]}}
        "#]],
    );
}

#[test]
fn csv_cells_are_no_formulas() {
    check(
        &["//body", "--format", "csv"],
        0,
        expect![[r#"
        source,document,path,text,distance,score,query
        notes,notes.xml,/notes[1]/note[1]/body[1],"'=1+1 & ""Café"" <ESC>[2J",0,1,//body
        notes,notes.xml,/notes[1]/note[2]/body[1],-5,0,1,//body
    "#]],
    );
}

#[test]
fn xml_is_well_formed_whatever_it_holds() {
    let folder = Folder::with(&[("notes.xml", NOTES)]);
    let xml = folder.run(&["query", "//Body | //@id", "notes.xml", "--format", "xml"]).out;
    let again =
        folder.feed(&["query", "//content[not(*) or n:body]", "-", "--exact", "--strict", "--ns", "n=urn:n"], &xml);
    assert_eq!(again.out, "a\nb\n=1+1 & \"Café\" \u{fffd}[2J\n-5\n");
}

#[test]
fn no_answer_is_status_1_with_the_cause() {
    check(
        &["//note[Body = 'cafe']", "--exact"],
        1,
        expect![[r#"
        ! No answers.
        !   step 2 fails: no note has Body
        !     nearest in name: body
        ! Without `--exact`, the nearest answers are given.
    "#]],
    );
    check(
        &["//nothing[. = 'x']", "--count"],
        1,
        expect![[r#"
        0
    "#]],
    );
}

#[test]
fn a_syntax_error_is_status_2_with_its_place() {
    check(
        &["//note[body = Café]"],
        2,
        expect![[r#"
        ! error: expected a string, a number or a $variable, found `Café`
        !   |
        ! 1 | //note[body = Café]
        !   |               ^^^^
        !   |
        !   = help: put text in quotes, as in `"Knuth"`; a path can only be compared with a literal
    "#]],
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::with(&[("a.xml", &format!("<a>{}</a>", "<b>some text or other</b>".repeat(20_000)))]);
    for format in ["text", "csv", "json", "jsonl", "xml", "table"] {
        let mut child = folder.command(&["query", "//b", "a.xml", "--exact", "--format", format]).spawn().unwrap();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]), "{format}");
    }
}

#[test]
fn no_column_of_csv_is_a_formula() {
    let cells = ["=1", "+a", "-1+1", "@a", "＝1", "\u{1}=1", "-", "-5", "+1.5e3", "a=1"];
    let folder = Folder::with(&[("data/ =1.json", &json!({ "v": cells }).to_string())]);
    let run = folder.run(&["query", "//v", "@a=data", "--format", "csv"]);
    let rows: Vec<Vec<&str>> = run.out.lines().skip(1).map(|row| row.split(',').collect()).collect();
    let texts: Vec<&str> = rows.iter().map(|row| row[3]).collect();
    assert_eq!(texts, ["'=1", "'+a", "'-1+1", "'@a", "'＝1", "'\u{1}=1", "-", "-5", "+1.5e3", "a=1"], "{}", run.err);
    assert_eq!(rows[0][..2], ["'@a", "' =1.json"]);
}

/// One of each kind of control character.
const CONTROLS: &str = "\u{1b}]0;x\u{7}\u{e}\u{7f}\u{9b}\u{202e}\u{2066}";

#[track_caller]
fn assert_printable(text: &str) {
    assert!(!text.contains(|c| c != '\n' && coxml_text::is_control(c)), "{text:?}");
}

/// Has control characters in names, values, comments and the causes of warnings.
#[cfg(unix)]
fn hostile() -> Folder {
    let xml = format!(
        "<!DOCTYPE a [<!ENTITY e SYSTEM '{CONTROLS}'>]><a><v k='{CONTROLS}'>word &e;{CONTROLS}<!--{CONTROLS}--></v></a>"
    );
    let json = json!({ "v": format!("word {CONTROLS}"), CONTROLS: 1 }).to_string();
    let names = ["xml", "json", "broken.xml"].map(|end| format!("data/{CONTROLS}\r\n.{end}"));
    Folder::with(&[(&names[0], &xml), (&names[1], &json), (&names[2], "<a>")])
}

#[test]
#[cfg(target_os = "linux")]
fn a_terminal_gets_no_control_character() {
    if !has("script", &["script", "--version"]) {
        return;
    }
    let folder = hostile();
    let on_terminal = |args: &[&str]| {
        let line = format!("'{}' query '{}'", env!("CARGO_BIN_EXE_coxml"), args.join("' '"));
        let mut script = Command::new("script");
        script.args(["-qc", &line, "/dev/null"]).current_dir(folder.0.path()).env("NO_COLOR", "1");
        let shown = String::from_utf8(script.output().unwrap().stdout).unwrap().replace("\r\n", "\n");
        assert_printable(&shown);
        shown
    };
    for format in ["text", "csv", "json", "jsonl", "xml", "table"] {
        for query in ["//V[about(., word)] | //@k", &format!("//v[. != '{CONTROLS}']").replace('\'', "\"")] {
            let shown = on_terminal(&[query, "data", "--format", format]);
            assert!(shown.contains("word") && shown.contains("warning"), "{shown}");
        }
    }
    assert!(on_terminal(&["//v[. = \"word\"]", "data", "--exact"]).contains("No answers"));
    for args in [["//v", CONTROLS], ["//v", &format!("--{CONTROLS}")], [&format!("//v[\u{9b}{CONTROLS}"), "data"]] {
        assert!(on_terminal(&args).contains("error"));
    }
}

#[test]
#[cfg(unix)]
fn a_server_logs_and_replies_with_no_control_character() {
    let folder = hostile();
    let server = folder.serve(&[&format!("{CONTROLS}=data")]);
    eventually("it is ready", || server.log().contains(" is ready"));
    assert_printable(&server.log());
    assert!(server.log().lines().all(|line| line.starts_with(['2', ' '])), "{}", server.log());
    for query in ["//v", "//v[\u{9b}"] {
        assert_printable(&server.http("POST /v1/query", "", &json!({"query": query, "xml": true}).to_string()).1);
    }
    assert_eq!(server.post(&json!({"query": "//@k"})).1["answers"][0]["text"], CONTROLS, "JSON loses nothing");
    for format in ["table", "json"] {
        assert_printable(&folder.run(&["status", "--server", &server.url, "--format", format]).out);
    }
}

#[test]
fn lxml_reads_the_xml_of_any_file() {
    if !has("Python with lxml", &["python3", "-c", "import lxml"]) {
        return;
    }
    let xml = "<r xmlns:p='u' xmlns:q='u'>\
        <a b='\u{1}\u{fffe}&x;]]>'>\u{1b}\u{fffe}&#xFFFF;]]>&x;&<![CDATA[]]]]><![CDATA[>]]></a>\
        <!-- -- \u{1}---><?a:b \u{2}?>\
        <x:a y:b='' p:c='' q:c=''><é:a/></x:a>\
        <p:a:b :a='' a:='' _a='' p:1=''/><xmlns:a/>\
        <a xmlns:xml='u' xmlns:xmlns='u' xmlns:1='u' xmlns:p='' p:a='' xml:lang=''/>\
        <a xmlns='http://www.w3.org/XML/1998/namespace' xmlns:p='http://www.w3.org/2000/xmlns/' p:a=''/>\
        <a xmlns='my é' xmlns:a='1:%' xmlns:b='//a:b' xmlns:c='#[#' xmlns:d='http://[::1]:80/a?b#c'/></r>";
    let json = r#"{"": 1, "1 <a>": "\u0000\ufffe]]>", "xmlns": {"xmlns:a": 2, "@b": "\ud800"}}"#;
    let folder = Folder::with(&[("a.xml", xml), ("<&\"2.json", json), ("xml.csv", "a b,xml:c,#\nx,]]>,\u{1b}\n")]);
    let run = folder.run(&["query", "//* | //@* | //a/text()", ".", "--exact", "--format", "xml"]);
    fs::write(folder.0.path().join("out"), &run.out).unwrap();
    let parse = "from lxml import etree; print(etree.parse('out').getroot().get('complete'))";
    let parsed = Command::new("python3").args(["-c", parse]).current_dir(folder.0.path()).output().unwrap();
    assert_eq!(parsed.stdout, b"true\n", "{}{}", String::from_utf8_lossy(&parsed.stderr), run.out);
}
