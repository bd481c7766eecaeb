//! Workbooks, as a library writes them and part by part.

use std::io::{Cursor, Read, Write};

use expect_test::{Expect, expect};
use proptest::prelude::*;
use rust_xlsxwriter::{Chart, ChartType, Format, Formula, Workbook, Worksheet};
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use super::{check_file, transcribe_file};
use crate::format::{self, Head};
use crate::{Limits, Options};

const SHEET: &str = "xl/worksheets/sheet1.xml";

#[track_caller]
fn check(bytes: impl AsRef<[u8]>, expected: Expect) {
    check_file("t.xlsx", Options::default(), bytes, expected);
}

fn read(name: &str, bytes: impl AsRef<[u8]>) -> String {
    transcribe_file(name, bytes.as_ref(), usize::MAX, &Options::default())
}

/// Types the cells of comma-separated lines in, as a user would.
fn fill<'a>(sheet: &'a mut Worksheet, lines: &str) -> &'a mut Worksheet {
    for (row, line) in (0..).zip(lines.lines()) {
        for (column, cell) in (0..).zip(line.split(',')) {
            match cell.parse::<f64>() {
                Ok(number) => sheet.write(row, column, number).unwrap(),
                Err(_) => sheet.write(row, column, cell).unwrap(),
            };
        }
    }
    sheet
}

fn book(write: impl FnOnce(&mut Worksheet)) -> Vec<u8> {
    let mut workbook = Workbook::new();
    write(workbook.add_worksheet());
    workbook.save_to_buffer().unwrap()
}

fn typed(lines: &str) -> Vec<u8> {
    book(|sheet| _ = fill(sheet, lines))
}

/// The workbook with one part changed.
fn edit(bytes: &[u8], name: &str, change: impl Fn(String) -> String) -> Vec<u8> {
    let (mut from, mut to) = (ZipArchive::new(Cursor::new(bytes)).unwrap(), ZipWriter::new(Cursor::new(Vec::new())));
    for index in 0..from.len() {
        let mut part = from.by_index(index).unwrap();
        if part.name_raw() == name.as_bytes() {
            let mut text = String::new();
            part.read_to_string(&mut text).unwrap();
            to.start_file(name, SimpleFileOptions::default()).unwrap();
            to.write_all(change(text).as_bytes()).unwrap();
        } else {
            to.raw_copy_file(part).unwrap();
        }
    }
    to.finish().unwrap().into_inner()
}

/// A sheet with the header `a` and then these rows.
fn with_rows(rows: &str) -> Vec<u8> {
    edit(&typed("a"), SHEET, |text| text.replace("</sheetData>", &format!("{rows}</sheetData>")))
}

/// A column of numbers, each in its display format.
fn formatted(cells: &[(f64, &str)]) -> Vec<u8> {
    book(|sheet| {
        for (row, &(number, format)) in (1..).zip(cells) {
            fill(sheet, "a").write_with_format(row, 0, number, &Format::new().set_num_format(format)).unwrap();
        }
    })
}

/// The values of the column `a`.
fn values(bytes: &[u8]) -> String {
    read("t.xlsx", bytes).replace("<row><a>", "").replace("</></>", " ")
}

#[test]
fn a_sheet_gives_the_tree_of_its_csv() {
    let long = format!("a,b\n{}", "x,1\n".repeat(500));
    for lines in [
        "name,age\nAnn,41\nZoë,\n",
        "Stock,,\n,,\na,b,c\nx,1,2\n,,\ny,3,4\n",
        "# by Ann\n# in May\na,b\nx,1\n",
        ",,,\n,a,,b\n,x,,1.5\n, y ,, \n",
        ",unit price,tag,tag,2024\nr1,1,x,y,7\n",
        "Ann,1.5,\nBo,2,x\n",
        "a,b,\nx,1,\ny,2,note\nz,3,\n",
        "a,b\n",
        "day,n\n25.12.2026,(1.5)\n01/02/2024,２\n",
        &long,
    ] {
        let without_places = |text: String| -> Vec<String> {
            text.lines().map(|line| line.splitn(3, ": ").last().unwrap().to_owned()).collect()
        };
        assert_eq!(without_places(read("t.xlsx", typed(lines))), without_places(read("t.csv", lines)), "{lines}");
    }
}

#[test]
fn several_sheets_are_named_by_themselves() {
    let mut workbook = Workbook::new();
    workbook.add_worksheet().write_blank(3, 3, &Format::new().set_bold()).unwrap();
    fill(workbook.add_worksheet().set_name("2024 Q1").unwrap(), "Sales\na,b\nx,1");
    let mut chart = Chart::new(ChartType::Bar);
    chart.add_series().set_values(("2024 Q1", 2, 1, 2, 1));
    workbook.add_chartsheet().insert_chart(0, 0, &chart).unwrap();
    check(
        workbook.save_to_buffer().unwrap(),
        expect![[r#"
        <t><row><a>x</><b>1</></></>
        warning: t.xlsx:2024 Q1!A2: the table starts here, after 1 title line"#]],
    );
    fill(workbook.add_worksheet().set_name("Codes").unwrap().set_hidden(true), "Codes\n\nc,d\ny,2");
    check(
        workbook.save_to_buffer().unwrap(),
        expect![[r#"
        <_2024_Q1><row><a>x</><b>1</></></><Codes><row><c>y</><d>2</></></>
        warning: t.xlsx:2024 Q1!A2: the table starts here, after 1 title line
        warning: t.xlsx:Codes!A3: the table starts here, after 1 title line"#]],
    );
}

#[test]
fn a_merged_cell_counts_once() {
    let bytes = book(|sheet| {
        fill(sheet, "\na,b,c\nx,1,2\n,3,4").merge_range(0, 0, 0, 2, "Stock", &Format::new()).unwrap();
        sheet.merge_range(2, 0, 3, 0, "x", &Format::new()).unwrap();
    });
    check(
        bytes,
        expect![[r#"
        <t><row><a>x</><b>1</><c>2</></><row><b>3</><c>4</></></>
        warning: t.xlsx:Sheet1!A2: the table starts here, after 1 title line"#]],
    );
}

#[test]
fn numbers_have_no_noise_and_no_format_but_leading_zeros() {
    let plain = [0.1 + 0.2, 1.1 * 100.0, -0.0, 4_006_381_333_931.0, 1_234_567_890_123_456.0, 1e-7, 6.5e-34, 1e30];
    expect!["<t>0.3 110 0 4006381333931 1234567890123456 0.0000001 6.5e-34 1e30 </>"]
        .assert_eq(&values(&formatted(&plain.map(|number| (number, "General")))));
    expect!["<t>0.15 1234.567 007 8 9.5 </>"].assert_eq(&values(&formatted(&[
        (0.15, "0%"),
        (1234.567, "#,##0.00 \"days\""),
        (7.0, "000"),
        (8.0, "0"),
        (9.5, "00"),
    ])));
    check(
        with_rows("<row><c><v>1700000000000000123</v></c></row>"),
        expect![[r#"
        <t><row><a>1700000000000000000</></></>
        warning: t.xlsx:Sheet1!A2: the last digits of 1700000000000000000 may be rounded; store long ids as text"#]],
    );
    // The text beside it must not make thousands of a true number.
    check(
        with_rows("<row><c t='str'><v>1.000,5</v></c></row><row><c><v>1.125</v></c></row>"),
        expect!["<t><row><a>1000.5</></><row><a>1.125</></></>"],
    );
}

#[test]
fn dates_and_times_are_iso_in_both_systems() {
    let days = [46_381.0, 46_381.604_166_666_664, 46_381.999_999_999_9, 0.5, 1.0, 59.0, 60.0, 61.0, -1.0, 1e300];
    let bytes = formatted(&days.map(|number| (number, "dd/mm/yy hh:mm")));
    expect![
        "<t>2026-12-25 2026-12-25T14:30:00 2026-12-26 12:00:00 1900-01-01 1900-02-28 60 1900-03-01 1899-12-29 1e300 </>"
    ]
    .assert_eq(&values(&bytes));
    let bytes = edit(&bytes, "xl/workbook.xml", |text| text.replace("<workbookPr", "<workbookPr date1904='1'"));
    expect!["<t>2030-12-26 2030-12-26T14:30:00 2030-12-27 12:00:00 1904-01-02 1904-02-29 1904-03-01 1904-03-02 1903-12-31 1e300 </>"].assert_eq(&values(&bytes));
    expect!["<t>36:00:00 -06:00:00 00:00:01.5 </>"].assert_eq(&values(&formatted(&[
        (1.5, "[h]:mm"),
        (-0.25, "[h]:mm"),
        (1.5 / 86_400.0, "mm:ss.0"),
    ])));
}

#[test]
fn every_type_of_cell_has_a_text() {
    let cells = [
        "t='b'><v>1</v>",
        "t='e'><f>1/0</f><v>#DIV/0!</v>",
        "t='d'><v>2026-12-25T00:00:00</v>",
        "t='inlineStr'><is><r><t>0</t></r><r><t>07</t></r></is>",
        "t='str'><v>x_x000D_\ny &amp; z</v>",
        "t='str'><f>\"\"</f><v></v>",
    ];
    expect![[r#"<t>true #DIV/0! 2026-12-25 007 x\ny & z </>"#]]
        .assert_eq(&values(&with_rows(&cells.map(|cell| format!("<row><c {cell}</c></row>")).concat())));
}

#[test]
fn a_formula_without_a_result_is_named() {
    check(
        with_rows("<row><c><f>1+1</f><v/></c></row>"),
        expect![[r#"
        <t></>
        warning: t.xlsx:Sheet1!A2: this formula has no result and is left out; recalculate the workbook in a spreadsheet and save it"#]],
    );
    let bytes = book(|sheet| {
        fill(sheet, "a,b").write(1, 0, Formula::new("1+1").set_result("2")).unwrap();
        sheet.write(1, 1, Formula::new("2+2")).unwrap();
    });
    check(
        &bytes,
        expect![[r#"
        <t><row><a>2</></></>
        warning: t.xlsx:Sheet1!B2: this formula has no result and is left out; recalculate the workbook in a spreadsheet and save it"#]],
    );
    check(
        edit(&bytes, "xl/workbook.xml", |text| text.replace("fullCalcOnLoad=\"1\"", "")),
        expect!["<t><row><a>2</><b>0</></></>"],
    );
}

#[test]
fn a_sheet_may_span_the_whole_grid() {
    check(
        book(|sheet| _ = fill(sheet, "a\nx\ny").write(1_048_575, 16_383, "z").unwrap()),
        expect![[r#"
        <t><row><a>x</></><row><a>y</></><row><column16384>z</></></>
        warning: t.xlsx:Sheet1!XFD1048576: this cell has no header, so it is called column16384"#]],
    );
}

#[test]
fn what_is_no_sound_workbook_says_so() {
    let sound = typed("a\nx");
    let listed_twice = |text: String| text.replace("</sheets>", "<sheet name='Sheet1' r:id='rId1'/></sheets>");
    let many_styles = |text: String| text.replace("</cellXfs>", &("<xf/>".repeat(200_000) + "</cellXfs>"));
    let messages = [
        Vec::new(),
        typed(""),
        b"a,b\n1,2\n".to_vec(),
        b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1".to_vec(),
        edit(&sound, "_rels/.rels", |text| text.replace("xl/workbook", "word/document")),
        sound[..sound.len() / 2].to_vec(),
        edit(&sound, SHEET, |text| text[..text.find("</sheetData>").unwrap()].to_owned()),
        edit(&sound, "xl/workbook.xml", listed_twice),
        edit(&sound, "xl/styles.xml", many_styles),
        with_rows("<row><c r='B3'><v>1</v></c><c r='B3'><v>2</v></c></row>"),
        with_rows("<row><c t='s'><v>9</v></c></row>"),
    ];
    expect![[r#"
        error: t.xlsx: the file is empty
        error: t.xlsx: the file is empty
        error: t.xlsx: this is not an xlsx workbook; open it in a spreadsheet and save it as .xlsx
        error: t.xlsx: this workbook has a password, or the old xls format; save it as .xlsx, without a password
        error: t.xlsx: this is not an xlsx workbook; open it in a spreadsheet and save it as .xlsx
        error: t.xlsx: the workbook is damaged or cut short: its list of parts is missing or malformed
        error: t.xlsx:Sheet1!A2: the workbook is damaged or cut short: Unexpected end of xml, expecting '</sheetData>'
        error: t.xlsx: the workbook is damaged or cut short: a sheet is listed twice
        error: t.xlsx: the workbook is damaged or cut short: it has more or longer styles than a spreadsheet allows
        error: t.xlsx:Sheet1!B3: the workbook is damaged or cut short: this cell is out of place
        error: t.xlsx:Sheet1!A1: the workbook is damaged or cut short: Cell string index not found in shared strings table
    "#]].assert_eq(&messages.map(|bytes| read("t.xlsx", bytes) + "\n").concat());
}

#[test]
fn a_changed_byte_changes_no_answer() {
    let sound = typed("a,b\nx,1");
    for at in (0..sound.len()).step_by(23) {
        let mut bytes = sound.clone();
        bytes[at] ^= 0x55;
        let text = read("t.xlsx", bytes);
        assert!(text.starts_with("error: ") || text == "<t><row><a>x</><b>1</></></>", "{at}: {text}");
    }
}

#[test]
fn limits_apply() {
    let with = |limits| Options { limits, ..Options::default() };
    let bomb = edit(&typed("a\nx"), SHEET, |text| text + &" ".repeat(17 << 20));
    check(
        &bomb,
        expect![
            "error: t.xlsx: it unpacks to more than the limit of 200 bytes for each packed byte; raise it with --max-unpack"
        ],
    );
    let raised = with(Limits { unpack: 2000, ..Limits::default() });
    assert_eq!(transcribe_file("t.xlsx", &bomb, usize::MAX, &raised), "<t><row><a>x</></></>");
    check_file(
        "t.xlsx",
        with(Limits { text: 3, ..Limits::default() }),
        typed("a\nfour"),
        expect![
            "error: t.xlsx:Sheet1!A2: a text or a piece of markup is longer than the limit of 3 bytes; raise it with --max-text"
        ],
    );
    let repeated = typed(&format!("a\n{}", ("x".repeat(2000) + "\n").repeat(9)));
    check_file(
        "t.xlsx",
        with(Limits { expansion: 5000, ..Limits::default() }),
        repeated,
        expect![
            "error: t.xlsx:Sheet1!A7: repeating a long text adds more than the limit of 5000 bytes per MiB; raise it with --max-expansion"
        ],
    );
}

#[test]
fn content_tells_a_workbook_that_has_no_name() {
    let judged = |bytes: Vec<u8>| Head::read(bytes.as_slice()).unwrap().evident_format();
    assert_eq!(judged(typed("a")), format::Format::Workbook);
    let document = String::from_iter(typed("a").into_iter().map(char::from)).replace("xl/", "wd/");
    assert_eq!(judged(document.chars().map(|c| c as u8).collect()), format::Format::Zip);
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(128))]

    #[test]
    fn no_sheet_causes_a_panic(
        rows in r#"(<row( r='[0-9]{1,7}')?>(<c( r='[A-C]{1,3}[0-9]')?( t='[bdens]')?>(<f/>)?<v>[-0-9.e,é ]{0,6}</v></c>){0,4}</row>){0,5}"#,
    ) {
        read("t.xlsx", edit(&typed("a"), SHEET, |_| format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")));
    }
}
