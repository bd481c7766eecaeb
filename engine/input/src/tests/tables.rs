//! CSV and its kin.

use expect_test::{Expect, expect};

use super::{check_file, transcribe_file};
use crate::{Limits, Options};

#[track_caller]
fn check(bytes: impl AsRef<[u8]>, expected: Expect) {
    check_file("t.csv", Options::default(), bytes, expected);
}

fn read(bytes: impl AsRef<[u8]>) -> String {
    transcribe_file("t.csv", bytes.as_ref(), usize::MAX, &Options::default())
}

#[test]
fn every_way_to_save_a_table_gives_one_tree() {
    let tree = "<t><row><name>Lee, Ann</><age>41</></><row><name>Zoë</></></>";
    for text in [
        "name,age\n\"Lee, Ann\",41\nZoë,\n",
        "\u{FEFF}name;age\r\nLee, Ann;41\r\nZoë;\r\n",
        "name\tage\rLee, Ann\t41\rZoë\t",
        "name|age\nLee, Ann|41\nZoë|\n",
        "sep=:\nname:age\nLee, Ann:41\nZoë:\n",
        "\"name\", \"age\"\n \"Lee, Ann\" , 41 \n\"Zoë\", \"\"\n",
        "\nname,age,\n\"Lee, Ann\",41,\n  \n,,\nZoë,,\n\n,,\n",
    ] {
        assert_eq!(read(text), tree, "{text:?}");
        let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(read(wide), tree, "{text:?} in UTF-16");
    }
}

#[test]
fn the_delimiter_is_the_one_that_explains_the_rows() {
    check("town, land;cost, net\nRome, IT;1,5\n", expect!["<t><row><town__land>Rome, IT</><cost__net>1.5</></></>"]);
    check("id,tags\n1,a|b|c\n2,d;e\n", expect!["<t><row><id>1</><tags>a|b|c</></><row><id>2</><tags>d;e</></></>"]);
    check("name\nLee, Ann\nBo\nCy\n", expect!["<t><row><name>Lee, Ann</></><row><name>Bo</></><row><name>Cy</></></>"]);
    check(
        "a;b;c\n1,5;x\n2,5;x;y\n3,5;x\n",
        expect![[r#"
        <t><row><a>1.5</><b>x</></><row><a>2.5</><b>x</><c>y</></><row><a>3.5</><b>x</></></>
        warning: t.csv:2:6: this row ends after 2 of 3 cells"#]],
    );
}

#[test]
fn quotes_hold_anything() {
    check(
        "a,b\n\"1\r\n\n2\",\"\"\"x\"\" \"\"\"\"\"\n6\" nail,007\n",
        expect![[r#"<t><row><a>1\n\n2</><b>"x" ""</></><row><a>6" nail</><b>007</></></>"#]],
    );
    check(
        "a\tb\n\"Fats\" Waller\t1\n",
        expect![[r#"
        <t><row><a>"Fats" Waller</><b>1</></></>
        warning: t.csv:2:1: this cell goes on after its closing quote"#]],
    );
}

#[test]
fn an_unclosed_quote_costs_the_file() {
    check("a,b\n1,2\n3,\"four\n5,6\n", expect!["error: t.csv:3:3: this quoted cell is not closed"]);
    check("a,b\n1,\"two\n3,\"four\"\n", expect!["error: t.csv:2:3: this quoted cell is not closed"]);
}

#[test]
fn every_cell_gets_a_name() {
    check(
        ",unit price,2nd,tag,tag\nr1,1,2,x,y\n",
        expect!["<t><row><column1>r1</><unit_price>1</><_2nd>2</><tag>x</><tag>y</></></>"],
    );
    check(
        "a,,c\n1,2,3\n",
        expect![[r#"
        <t><row><a>1</><column2>2</><c>3</></></>
        warning: t.csv:2:3: this cell has no header, so it is called column2"#]],
    );
    check(
        "a,b\nu,v\nw,x,y\nz\n",
        expect![[r#"
        <t><row><a>u</><b>v</></><row><a>w</><b>x</><column3>y</></><row><a>z</></></>
        warning: t.csv:3:5: this cell has no header, so it is called column3
        warning: t.csv:4:2: this row ends after 1 of 2 cells"#]],
    );
    check("land,2024-01-31\nPeru,7\n", expect!["<t><row><land>Peru</><_2024-01-31>7</></></>"]);
    check("land,2023,2024\nPeru,1950,7\n", expect!["<t><row><land>Peru</><_2023>1950</><_2024>7</></></>"]);
    check(
        "Ann,1.5,2024-01-31\nBo,2,2024-02-01\n",
        expect![[r#"
        <t><row><column1>Ann</><column2>1.5</><column3>2024-01-31</></><row><column1>Bo</><column2>2</><column3>2024-02-01</></></>
        warning: t.csv:1:1: the first row looks like data, so the columns are called column1, column2 and so on"#]],
    );
}

#[test]
fn titles_are_passed_over() {
    let table = "a,b,c,d\nw,1,2,3\nx,4,5,6\n";
    for (titles, count) in [
        ("Stock\n", 1),
        ("Stock,,,\n,,,\n", 1),
        ("Stock, as counted, today\n", 1),
        ("Stock\nBy:,Ann,,\nOn:,2024-05-01,,\n\n", 3),
        ("Item,,Counts,\n", 1),
        ("# Stock\n# by Ann, Bo, Cy, Di, Ed\n#\n# in\n# May\n", 5),
    ] {
        let text = read(format!("{titles}{table}"));
        let (tree, warning) = text.split_once('\n').unwrap();
        assert!(tree == read(table) && warning.contains(&format!("after {count} title")), "{titles:?}: {text}");
    }
    check(
        "Fees, net\nMay, 2024\na;b\nv;1,5\nw;2,5\nx;3,5\n",
        expect![[r#"
        <t><row><a>v</><b>1.5</></><row><a>w</><b>2.5</></><row><a>x</><b>3.5</></></>
        warning: t.csv:3:1: the table starts here, after 2 title lines"#]],
    );
}

#[test]
fn a_header_is_not_taken_for_a_title() {
    check("#,a\n#1,y\n", expect!["<t><row><_>#1</><a>y</></></>"]);
    check(",a\nx,y\nz,w\n", expect!["<t><row><column1>x</><a>y</></><row><column1>z</><a>w</></></>"]);
    check(
        "a,b,,\n1,2,3,4\n5,6,7,8\n",
        expect![[r#"
        <t><row><a>1</><b>2</><column3>3</><column4>4</></><row><a>5</><b>6</><column3>7</><column4>8</></></>
        warning: t.csv:2:5: this cell has no header, so it is called column3"#]],
    );
    check(
        "a,\nx,\ny,note\nz,\n",
        expect![[r#"
        <t><row><a>x</></><row><a>y</><column2>note</></><row><a>z</></></>
        warning: t.csv:3:3: this cell has no header, so it is called column2"#]],
    );
}

#[test]
fn a_decimal_comma_becomes_a_point_between_semicolons() {
    check(
        "n;ip\n-4,5;10.100.100.100\n1.250,75;1.250\n2.500;x\n",
        expect![
            "<t><row><n>-4.5</><ip>10.100.100.100</></><row><n>1250.75</><ip>1.250</></><row><n>2500</><ip>x</></></>"
        ],
    );
    check(
        "list;english\n1,2;1,250\n1,2,3;2.5\n",
        expect!["<t><row><list>1,2</><english>1250</></><row><list>1,2,3</><english>2.5</></></>"],
    );
}

#[test]
fn a_file_may_have_no_rows_but_not_nothing() {
    check("a,b\n", expect!["<t></>"]);
    check(",,\n", expect!["<t></>"]);
    check(" \n", expect!["error: t.csv:1:1: the file is empty"]);
    check(
        "a\n1\n\0\0",
        expect![[r#"
        <t><row><a>1</></></>
        warning: t.csv:3:1: the control character U+0000 is not allowed in XML"#]],
    );
}

#[test]
fn another_encoding_must_be_named() {
    check(
        b"a,b\n1,caf\xE9\n",
        expect!["error: t.csv:2:6: a byte is not valid UTF-8; name the file's encoding with --encoding"],
    );
    let options = Options { encoding: Some("latin1".to_owned()), ..Options::default() };
    check_file("t.csv", options, b"a,b\n1,caf\xE9\n", expect!["<t><row><a>1</><b>café</></></>"]);
}

#[test]
fn limits_apply() {
    let with = |limits| Options { limits, ..Options::default() };
    check_file(
        "t.csv",
        with(Limits { text: 3, ..Limits::default() }),
        "a,b\n123,1234\n",
        expect![
            "error: t.csv:2:5: a text or a piece of markup is longer than the limit of 3 bytes; raise it with --max-text"
        ],
    );
    check_file(
        "t.csv",
        with(Limits { depth: 2, ..Limits::default() }),
        "a,b\n1,2\n",
        expect!["error: t.csv:2:1: elements nest deeper than the limit of 2; raise it with --max-depth"],
    );
    let long_name = format!("{}\n{}", "a".repeat(2000), "x\n".repeat(9));
    check_file(
        "t.csv",
        with(Limits { expansion: 5000, ..Limits::default() }),
        long_name,
        expect![
            "error: t.csv:7:1: repeating a long name adds more than the limit of 5000 bytes per MiB; raise it with --max-expansion"
        ],
    );
}

#[test]
fn cells_and_headers_may_be_longer_than_the_sample() {
    let long = "é,\n".repeat(50_000);
    assert_eq!(
        read(format!("a,b\n\"{long}\",1\n")),
        format!("<t><row><a>{}</><b>1</></></>", long.replace('\n', "\\n"))
    );
    let names: Vec<_> = (0..20_000).map(|at| format!("c{at}")).collect();
    assert_eq!(read(format!("{}\n{}x", names.join(";"), ";".repeat(19_999))), "<t><row><c19999>x</></></>");
}
