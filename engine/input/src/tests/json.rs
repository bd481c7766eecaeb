//! JSON and JSON Lines.

use expect_test::{Expect, expect};

use super::{check_file, transcribe_file};
use crate::{Limits, Options};

#[track_caller]
fn check(bytes: impl AsRef<[u8]>, expected: Expect) {
    check_file("j.json", Options::default(), bytes, expected);
}

#[track_caller]
fn check_lines(bytes: impl AsRef<[u8]>, expected: Expect) {
    check_file("j.jsonl", Options::default(), bytes, expected);
}

#[test]
fn keys_keep_their_order_and_numbers_their_digits() {
    check(
        r#"{"z": 1e5, "a": -0.10, "z": 12345678901234567890123, "dc:x y": true, "": "null"}"#,
        expect!["<j><z>1e5</><a>-0.10</><z>12345678901234567890123</><dc_x_y>true</><_>null</></>"],
    );
    check(r#"{"none": null, "list": [], "text": "", "object": {}}"#, expect!["<j><text></><object></></>"]);
}

#[test]
fn items_repeat_their_key() {
    check(
        r#"{"a": [1, null, {"b": [2]}], "m": [[1, 2], [], [[3]]]}"#,
        expect!["<j><a>1</><a><b>2</></><m><item>1</><item>2</></><m></><m><item><item>3</></></></>"],
    );
    check(r#"[{"a": 1}, 2, [3]]"#, expect!["<j><item><a>1</></><item>2</><item><item>3</></></>"]);
    check("\u{FEFF} \"alone\"\r\n", expect!["<j>alone</>"]);
    check("null", expect!["<j></>"]);
}

#[test]
fn several_values_are_items() {
    check(
        "{\"a\": \"}\\\"\"}\n\n{\n\"a\": 2\n}[3] 4",
        expect![[r#"<j><item><a>}"</></><item><a>2</></><item><item>3</></><item>4</></>"#]],
    );
    check_lines("{\"a\": 1}\n", expect!["<j><item><a>1</></></>"]);
    check_lines("[1]\n[2]\n", expect!["<j><item><item>1</></><item><item>2</></></>"]);
    check_lines("[{\"a\": 1},\n{\"a\": 2}]\n", expect!["<j><item><a>1</></><item><a>2</></></>"]);
    check_lines("", expect!["<j></>"]);
}

#[test]
fn a_second_value_past_the_lookahead_is_not_lost_in_silence() {
    let text = format!("{{{}}}\n{{\"a\": 1}}", " ".repeat(5 << 20));
    let read = |name| transcribe_file(name, text.as_bytes(), usize::MAX, &Options::default());
    expect!["error: j.json:2:1: more follows the first value, past the limit of 4 MiB for looking ahead; if these are JSON Lines, name the file .jsonl"]
        .assert_eq(&read("j.json"));
    expect!["<j><item></><item><a>1</></></>"].assert_eq(&read("j.jsonl"));
}

#[test]
fn escapes_are_decoded() {
    check(r#"{"\u00e9": "\"\\\/\b\f\n\r\t\u0041\uD83D\uDC1D"}"#, expect![[r#"<j><é>"\/\u{8}\u{c}\n\r\tA🐝</></>"#]]);
    check(
        r#"["\ud83d", "\ud83d\u0041", "\udc1d"]"#,
        expect![[r#"
        <j><item>\ud83d</><item>\ud83dA</><item>\udc1d</></>
        warning: j.json:1:3: an escape names half of a surrogate pair"#]],
    );
}

#[test]
fn common_liberties_are_read_with_a_warning() {
    check(
        "// a \"note\n{\"a\": /*/ } */ 1} // end",
        expect![[r#"
        <j><a>1</></>
        warning: j.json:1:1: JSON does not allow a comment"#]],
    );
    check(
        r#"{"a": [1,],}"#,
        expect![[r#"
        <j><a>1</></>
        warning: j.json:1:10: JSON does not allow a comma before a closing bracket"#]],
    );
    check(
        "[NaN, -Infinity]",
        expect![[r#"
        <j><item>NaN</><item>-Infinity</></>
        warning: j.json:1:2: JSON does not allow NaN or Infinity"#]],
    );
    check(
        "[007, +1, .5]",
        expect![[r#"
        <j><item>007</><item>+1</><item>.5</></>
        warning: j.json:1:2: JSON does not allow a number spelled so"#]],
    );
    check(
        "[\"a\tb\"]",
        expect![[r#"
        <j><item>a\tb</></>
        warning: j.json:1:4: JSON does not allow a tab in a string"#]],
    );
}

#[test]
fn faults_name_their_place() {
    let texts = [
        "",
        "{\"a\": [1,\n 2",
        "{\"a\": tru",
        "{\"a\": \"é\n\"}",
        "{'a': 1}",
        "{\"a\" 1}",
        "{\"a\": 1 \"b\": 2}",
        "[1}",
        "[,]",
        "[None]",
        r#"["C:\Users"]"#,
        r#"["\u+123"]"#,
        "{},\n{}",
        "[1] /* ",
    ];
    let errors = texts.map(|text| transcribe_file("j.json", text.as_bytes(), 1, &Options::default()) + "\n");
    expect![[r#"
        error: j.json:1:1: the file is empty
        error: j.json:2:3: the file is cut short: an array is not closed
        error: j.json:1:7: the file is cut short: an object is not closed
        error: j.json:1:7: this string is not closed
        error: j.json:1:2: expected a key in double quotes
        error: j.json:1:6: expected : after the key
        error: j.json:1:9: expected , or }
        error: j.json:1:3: expected , or ]
        error: j.json:1:2: expected a JSON value
        error: j.json:1:2: expected a JSON value
        error: j.json:1:5: this \ starts no escape; write \\
        error: j.json:1:3: expected four hexadecimal digits after \u
        error: j.json:1:3: expected a JSON value
        error: j.json:1:5: this comment is not closed
    "#]]
    .assert_eq(&errors.concat());
}

#[test]
fn limits_apply() {
    let with = |limits| Options { limits, ..Options::default() };
    check_file(
        "j.json",
        with(Limits { text: 2, ..Limits::default() }),
        r#"["\u00e9", "abc"]"#,
        expect![
            "error: j.json:1:12: a text or a piece of markup is longer than the limit of 2 bytes; raise it with --max-text"
        ],
    );
    check(
        "[".repeat(Limits::DEPTH + 1),
        expect!["error: j.json:1:10001: elements nest deeper than the limit of 10000; raise it with --max-depth"],
    );
    let deepest = format!("{}1{}", "{\"a\":[".repeat(Limits::DEPTH - 1), "]}".repeat(Limits::DEPTH - 1));
    assert!(transcribe_file("j.json", deepest.as_bytes(), usize::MAX, &Options::default()).starts_with("<j><a><a>"));
}
