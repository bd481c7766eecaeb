//! What each format prints, and the exit status.

use std::io::{BufRead, BufReader};

use expect_test::{Expect, expect};

use crate::Folder;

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
        {"source":"notes","document":"notes.xml","path":"/notes[1]/note[1]/@id","text":"a","distance":0.05,"score":0.787889,"relaxations":[{"op":"rel","step":2,"label":"Body","to":"body","cost":0.05}],"query":"//note[about(body, cafe)]/@id","snippet":{"text":"=1+1 & \"Café\" \u001b[2J","matches":[[8,12]]}}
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
