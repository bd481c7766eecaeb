//! Text and Markdown.

use expect_test::expect;

use super::files::Folder;
use super::{check_file, transcribe_file};
use crate::{Limits, Options, Reader, Selection, list_selected};

#[test]
fn blank_lines_part_paragraphs() {
    check_file(
        "my notes.txt",
        Options::default(),
        "\u{FEFF}\r\n# One\r\ntwo & <b>\r\n \t\r\n\r\n```\r\n\r\n  three ",
        expect![[r#"<my_notes><paragraph># One\ntwo & <b></><paragraph>```</><paragraph>  three</></>"#]],
    );
    check_file("empty.txt", Options::default(), "", expect!["<empty></>"]);
}

#[test]
fn markdown_keeps_headings_apart_and_code_together() {
    let text = "# Tides\nHigh at six.\n#tag\n\n````sh\n# no heading\n```\n\nls\n````\n\n```inline``` code\n\nEnd";
    check_file(
        "a.md",
        Options::default(),
        text,
        expect![[
            r#"<a><paragraph># Tides</><paragraph>High at six.\n#tag</><paragraph>````sh\n# no heading\n```\n\nls\n````</><paragraph>```inline``` code</><paragraph>End</></>"#
        ]],
    );
}

#[test]
fn a_paragraph_has_the_limit_of_a_text() {
    let options = Options { limits: Limits { text: 5, ..Limits::default() }, ..Options::default() };
    assert!(!transcribe_file("a.txt", b"12\n45\n\n12345", 9, &options).contains("limit"));
    assert!(transcribe_file("a.txt", b"12\n456", 9, &options).contains("the limit of 5 bytes"));
}

#[test]
fn a_text_file_that_plainly_is_something_else_is_read_as_that() {
    let read = |text| Folder::new(&[("f.txt", text)]).read(&Reader::new(Options::default()), "f.txt");
    let texts = ["a\tb\n1\t2", "<?xml version='1.0'?><a/>", "{\"a\": 1}", "Dear all, hello\nLove, Mum", "[1] A note"];
    expect![[r#"
        f.txt: <f><row><a>1</><b>2</></></>
        f.txt: <?xml version='1.0'?><a></>
        f.txt: <f><a>1</></>
        f.txt: <f><paragraph>Dear all, hello\nLove, Mum</></>
        f.txt: <f><paragraph>[1] A note</></>
    "#]]
    .assert_eq(&texts.map(read).concat());
}

#[test]
fn in_a_folder_only_a_pattern_for_the_file_lets_it_in() {
    let folder = Folder::new(&[("a/b.txt", "words"), ("a/c.md", "words"), ("a/d.xml", "<d/>")]);
    let chosen = |pattern: &str| {
        let inputs = list_selected(&folder.path(""), &Selection::new(&[pattern.to_owned()], &[]).unwrap()).unwrap();
        inputs.iter().map(|input| input.name()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(["a", "*.md", "*"].map(chosen), ["a/d.xml", "a/c.md", "a/b.txt a/c.md a/d.xml"]);
}
