//! STORED's worked examples, and what each parameter does.

use expect_test::expect;

use super::Db;
use crate::{Method, Mining, Recipe, Report, Workload};

fn mined(document: &str, mining: Mining) -> (Db, Report) {
    Db::of(&[document], Recipe::Method(Method::Stored, mining))
}

fn columns(document: &str, mining: Mining) -> String {
    let (db, report) = mined(document, mining);
    format!("{}overflow: {:?}", db.tables(&report, 0), report.overflow)
}

/// The shape of paper 003's Figure 2.
const AUDIT: &str = "<audit>
    <taxpayer><name>G</name><address><street>T</street><apartment>2C</apartment><zip>07099</zip></address>
      <audited>1963</audited><taxamount>12332</taxamount></taxpayer>
    <taxpayer><name>K</name><address><street>T</street><number>206</number><zip>92443</zip></address>
      <audited>1968</audited><audited>1977</audited><taxamount>0</taxamount><taxevasion>likely</taxevasion></taxpayer>
    <taxpayer><name>L</name><address>B</address>
      <audited>1986</audited><taxamount>0</taxamount><taxevasion>likely</taxevasion></taxpayer>
    <company><name>R</name><owner>G</owner></company></audit>";

#[test]
fn little_space_gives_the_two_taxpayer_tables_of_figure_3() {
    let (db, report) = mined(AUDIT, Mining { space: 1.3, support: Some(1), ..Mining::default() });
    expect![[r#"
        # audit: 1
        _id | document_id | name | owner
        2 | 1 | R | G
        # taxpayer: 2
        _id | audit_id | name | street | number | apartment | zip | audited_1 | audited_2 | taxamount | taxevasion
        3 | 2 | G | T | - | 2C | 07099 | 1963 | - | 12332 | -
        4 | 2 | K | T | 206 | - | 92443 | 1968 | 1977 | 0 | likely
        # taxpayer_with_address: 1
        _id | audit_id | name | address | audited_1 | taxamount | taxevasion
        5 | 2 | L | B | 1986 | 0 | likely
    "#]]
    .assert_eq(&db.tables(&report, 9));
    assert_eq!(report.spilled, 0);
    assert_eq!(report.mapping.to_string().parse::<crate::Mapping>().unwrap(), report.mapping);
}

/// Many papers with up to four authors, one with eight, and one book.
fn bibliography() -> String {
    let paper = |n: usize| {
        let authors: String = (0..if n == 0 { 8 } else { 1 + n % 3 }).map(|at| format!("<by>A{n}.{at}</by>")).collect();
        let note = if n == 1 { "<note>rare</note>" } else { "" };
        format!("<paper key='k{n}'>{authors}<title>T{n}</title><year>{}</year>{note}</paper>", 1990 + n % 9)
    };
    let book = "<book><title>B</title><isbn>1</isbn></book>";
    format!("<bib>{}{book}{book}</bib>", (0..40).map(paper).collect::<String>())
}

fn usual() -> Mining {
    Mining { support: Some(5), ..Mining::default() }
}

#[test]
fn small_sets_get_columns_and_rare_things_overflow_as_in_figure_10() {
    expect![[r##"
        # bib: 1
        _id | document_id
        # paper: 40
        _id | bib_id | key | by_1 | by_2 | by_3 | title | year
        overflow: [("paper/by", 5), ("bib/book", 2), ("paper/note", 1)]"##]]
    .assert_eq(&columns(&bibliography(), usual()));
}

#[test]
fn a_collection_gets_a_table() {
    expect![[r##"
        # bib: 1
        _id | document_id
        # paper: 40
        _id | bib_id | key | title | year
        # by: 86
        _id | paper_id | by
        overflow: [("bib/book", 2), ("paper/note", 1)]"##]]
    .assert_eq(&columns(&bibliography(), Mining { collection: 2, ..usual() }));
}

#[test]
fn narrow_tables_are_continued_while_more_are_allowed() {
    expect![[r##"
        # bib: 1
        _id | document_id
        # paper: 40
        _id | bib_id | key | by_1 | paper_more_id
        # paper_more: 40
        _id | title | year
        overflow: [("paper/by", 46), ("bib/book", 2), ("paper/note", 1)]"##]]
    .assert_eq(&columns(&bibliography(), Mining { columns: 2, tables: 3, ..usual() }));
}

#[test]
fn less_space_never_gives_more_nulls() {
    let cells = |space| {
        let report = mined(&bibliography(), Mining { space, tables: 2, ..usual() }).1;
        let tables = report.mapping.tables.iter().zip(&report.rows);
        let cells: u64 = tables.map(|(table, (_, rows))| table.columns.len() as u64 * rows).sum();
        (cells, report.values - report.spilled)
    };
    assert_eq!([1.0, 1.1, 2.5].map(cells), [(160, 160), (200, 187), (240, 201)]);
}

#[test]
fn a_workload_makes_rare_things_frequent() {
    let workload = "# Weights are numbers of elements.\n//book[isbn]\n9 /bib/paper/note\n1 //by[4]\n//nothing";
    let mining = || Mining { workload: workload.parse().unwrap(), ..usual() };
    expect![[r##"
        # bib: 1
        _id | document_id
        # paper: 40
        _id | bib_id | key | by_1 | by_2 | by_3 | title | year | note
        # book: 2
        _id | bib_id | title | isbn
        overflow: [("paper/by", 5)]"##]]
    .assert_eq(&columns(&bibliography(), mining()));
    expect![[r#"
        Mined frequent patterns, with --min-support 5.
        The workload's query //nothing fits no path, and was left out."#]]
    .assert_eq(&mined(&bibliography(), mining()).1.notes.join("\n"));
    assert!("//a\n\n//b[".parse::<Workload>().unwrap_err().to_string().starts_with("line 3: "));
}

#[test]
fn an_element_too_long_to_wait_for_is_still_whole() {
    let long = AUDIT.replace("<name>L</name>", &"<name>L</name>".repeat(2000));
    let mapping = mined(AUDIT, Mining { space: 1.3, support: Some(1), ..Mining::default() }).1.mapping;
    assert_eq!(Db::of(&[&long], Recipe::Given(mapping)).1.spilled, 2000);
}

#[test]
fn auto_mines_documents_that_would_take_too_many_tables() {
    let many: String = (0..210).map(|n| format!("<e{n}/><e{n}/>")).collect();
    let report = Db::of(&[&format!("<r>{many}</r>")], super::by(Method::Auto)).1;
    assert_eq!((report.mapping.method(), report.rows.len()), ("stored", 100));
    assert!(report.notes[0].starts_with("Chose stored"));
}
