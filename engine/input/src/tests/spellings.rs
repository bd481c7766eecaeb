//! Numbers and dates in tables. A case is one column, with `|` between its values.

use expect_test::{Expect, expect};

use super::transcribe_file;
use crate::{DateOrder, DecimalSign, Options};

/// The column as it is read beside one of words, and then any warnings. `…` stands for more rows than the sample has.
fn read(delimiter: char, options: &Options, column: &str) -> String {
    let row = |value| match value {
        "…" => format!("x{delimiter}\n").repeat(300),
        value => format!("x{delimiter}\"{value}\"\n"),
    };
    let text: String = column.split('|').map(row).collect();
    let transcript = transcribe_file("t.csv", text.as_bytes(), usize::MAX, options);
    let (tree, warnings) = transcript.split_once('\n').unwrap_or((&transcript, ""));
    let cells = tree.split("<row><x>x</><").skip(1).filter(|cell| !cell.starts_with('/'));
    let values: Vec<_> = cells.map(|cell| cell.split(['>', '<']).nth(1).unwrap()).collect();
    warnings
        .lines()
        .fold(values.join("|"), |text, warning| format!("{text}\n  {}", &warning["warning: t.csv:".len()..]))
}

#[track_caller]
fn check_with(delimiter: char, options: Options, columns: &[&str], expected: Expect) {
    let lines: Vec<_> = columns.iter().map(|column| read(delimiter, &options, column) + "\n").collect();
    expected.assert_eq(&lines.concat());
}

#[track_caller]
fn check(delimiter: char, columns: &[&str], expected: Expect) {
    check_with(delimiter, Options::default(), columns, expected);
}

#[test]
fn every_spelling_of_a_number_gives_one_value() {
    for delimiter in [',', ';', '\t'] {
        for column in [
            "n|1,234.5|-7.25|2,000",
            "n|1.234,5|-7,25|2.000",
            "n|1 234,5|−7,25|2 000",
            "n|1\u{A0}234.5|(7.25)|2\u{202F}000",
            "n|1'234.5|7.25-|2’000",
            "n|１，２３４．５|－７．２５|２０００",
            "n|…|1,234.5|-7.25|2,000",
        ] {
            assert_eq!(read(delimiter, &Options::default(), column), "1234.5|-7.25|2000", "{delimiter} {column}");
        }
    }
}

#[test]
fn every_spelling_of_a_date_gives_one_value() {
    for column in [
        "d|01.02.2024|25.12.2026",
        "d|1.2.2024|25.12.2026",
        "d|01/02/2024|25/12/2026",
        "d|2/1/2024|12/25/2026",
        "d|2024/2/1|2026/12/25",
        "d|1 Feb 2024|December 25, 2026",
        "d|2024-02-01|２０２６年１２月２５日",
        "d|…|01.02.2024|25 Dec 2026",
    ] {
        assert_eq!(read(',', &Options::default(), column), "2024-02-01|2026-12-25", "{column}");
    }
}

#[test]
fn what_only_looks_like_a_number_or_a_date_stays() {
    for delimiter in [',', ';'] {
        for column in [
            "n|007|1e5|+4.50|1700000000000000123",
            "release|1.2.2024|1.3.2024|2024.1.2",
            "release|1.2.3|10.11.12|1.10",
            "appVersion|01.02.2024|1,5",
            "n|555 010 200|+1 555 0100|(555) 010-0200|555-12-2024",
            "Phone no.|555.100.200|(12)",
            "n|10.100.100.100|192.168.100.200",
            "n|10-11-12|20-00-00",
            "n|1,2|1,2,3|100,200",
            "n|2019-|(2020)|2021",
            "n|$1,250.50|12 kg|15%",
            "title|Emma|Ulysses|Beloved|11/22/63|20,000",
        ] {
            let (_, values) = column.split_once('|').unwrap();
            assert_eq!(read(delimiter, &Options::default(), column), values, "{delimiter}");
        }
    }
}

#[test]
fn a_doubt_is_named() {
    let dates = ["d|01/02/2024|03/03/2024", "d|25/12/2026|12/25/2026|01/02/2024", "d|25-Dec-26|1-Jan-70"];
    check(
        ',',
        &dates,
        expect![[r#"
        01/02/2024|2024-03-03
          2:3: 01/02/2024 is read as text, as it may start with the day or the month; say which with --dates dmy or --dates mdy
        2026-12-25|2026-12-25|01/02/2024
          4:3: 01/02/2024 is read as text, as it may start with the day or the month; say which with --dates dmy or --dates mdy
        2026-12-25|1970-01-01
          2:3: 25-Dec-26 is read as 2026-12-25; write years with four digits to be sure of the century
    "#]],
    );
    check(
        ',',
        &["d|25/12/2026|31/02/2024", "orderDate|45123|45124.5", "d|2024-01-01|2024-01-02|45123"],
        expect![[r#"
        2026-12-25|31/02/2024
          3:3: 31/02/2024 is read as text, as the calendar has no such day
        45123|45124.5
          2:3: 45123 is read as a number; if it is a spreadsheet's date, format its column as dates and save again
        2024-01-01|2024-01-02|45123
          4:3: 45123 is read as a number; if it is a spreadsheet's date, format its column as dates and save again
    "#]],
    );
    check(
        ',',
        &["n|1,250|950", "n|4,5|3", "n|1.250|3", "n|5|(2)"],
        expect![[r#"
        1250|950
          2:3: 1,250 is read as 1250; name the decimal sign with --decimal point or --decimal comma
        4,5|3
          2:3: 4,5 is read as text; name the decimal sign with --decimal point or --decimal comma
        1.250|3
        5|(2)
          3:3: (2) is read as text; if it is negative, write the minus before it
    "#]],
    );
    check(
        ';',
        &["n|1,250|950", "n|1.250|950", "n|1,5|2.5|1,250"],
        expect![[r#"
            1.250|950
            1.250|950
              2:3: 1.250 is read as written; name the decimal sign with --decimal point or --decimal comma
            1.5|2.5|1.250
              4:3: 1,250 is read as 1.250; name the decimal sign with --decimal point or --decimal comma
        "#]],
    );
}

#[test]
fn a_flag_settles_what_the_column_does_not() {
    let options = |dates, decimal| Options { dates: Some(dates), decimal: Some(decimal), ..Options::default() };
    let columns = ["d|01/02/2024", "d|01/02/2024|25/12/2026", "n|1,250|1.250", "n|4,5", "n|1.250|2.5"];
    check_with(
        ',',
        options(DateOrder::DayFirst, DecimalSign::Comma),
        &columns,
        expect![[r#"
        2024-02-01
        2024-02-01|2026-12-25
        1.250|1250
        4.5
        1.250|2.5
    "#]],
    );
    check_with(
        ';',
        options(DateOrder::MonthFirst, DecimalSign::Point),
        &columns,
        expect![[r#"
        2024-01-02
        2024-02-01|2026-12-25
        1250|1.250
        4,5
        1.250|2.5
    "#]],
    );
}

#[test]
fn a_late_value_that_contradicts_the_sample_is_named() {
    let dates =
        ["d|25/12/2026|01/02/2024|…|12/25/2026", "d|25/12/2026|…|12/25/2026|01/02/2024", "d|01.02.2024|…|12.25.2026"];
    check(
        ',',
        &dates,
        expect![[r#"
        2026-12-25|2024-02-01|2026-12-25
          304:3: 12/25/2026 has day and month in another order than the dates above it, which may be misread; write them alike
        2026-12-25|2026-12-25|01/02/2024
          304:3: 01/02/2024 is read as text, as it may start with the day or the month; say which with --dates dmy or --dates mdy
        2024-02-01|2026-12-25
          303:3: 12.25.2026 has day and month in another order than the dates above it, which may be misread; write them alike
    "#]],
    );
    check(
        ',',
        &["n|2.5|1,250|…|1.250,5", "n|2.5|1,250|…|1,2,3", "n|2.5|…|4,5"],
        expect![[r#"
        2.5|1250|1250.5
          304:3: 1.250,5 is unlike the numbers above it, which may be misread; write the whole column in one way
        2.5|1250|1,2,3
          304:3: 1,2,3 is unlike the numbers above it, which may be misread; write the whole column in one way
        2.5|4,5
          303:3: 4,5 is read as text; name the decimal sign with --decimal point or --decimal comma
    "#]],
    );
    check(
        ';',
        &["n|4,5|1.250|…|2.5", "n|1,250|…|1,250.5", "n|4,5|…|1,2,3", "n|4,5|…|2.5"],
        expect![[r#"
            4.5|1250|2.5
              304:3: 2.5 is unlike the numbers above it, which may be misread; write the whole column in one way
            1.250|1250.5
              303:3: 1,250.5 is unlike the numbers above it, which may be misread; write the whole column in one way
            4.5|1,2,3
              303:3: 1,2,3 is unlike the numbers above it, which may be misread; write the whole column in one way
            4.5|2.5
        "#]],
    );
}

#[test]
fn other_columns_lend_their_decimal_sign() {
    let read = |text: &str| transcribe_file("t.csv", text.as_bytes(), usize::MAX, &Options::default());
    expect!["<t><row><a>2.5</><b>1250</></></>"].assert_eq(&read("a,b\n2.5,\"1,250\"\n"));
    expect![[r#"
        <t><row><a>2.5</><b>1250</></></>
        warning: t.csv:2:5: 1.250 is read as 1250; name the decimal sign with --decimal point or --decimal comma"#]]
    .assert_eq(&read("a;b\n2,5;1.250\n"));
}
