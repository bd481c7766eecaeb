//! `coxml profile`

use expect_test::expect;
use serde_json::{Value, json};

use crate::Folder;

fn profile(folder: &Folder, args: &[&str]) -> Value {
    let run = folder.run(&[&["profile", "--format", "json"], args].concat());
    assert_eq!(run.status, 0, "{}", run.err);
    serde_json::from_str(&run.out).unwrap()
}

#[test]
fn names_cells_and_empty_columns_are_taken_as_written() {
    // A query reads both prices as 1234.5.
    let text = "Price (€);Note;a, b;a, b\n1.234,5;;x;1\n1234,5;;x;2\n1234,5;;x;2\n";
    let folder = Folder::with(&[("t.csv", text)]);
    let found = profile(&folder, &["t.csv", "--only", "keys"]);
    assert_eq!(found["columns"], json!(["Price (€)", "Note", "a, b", "a, b_2"]));
    assert_eq!(found["keys"], json!([["Price (€)"], ["a, b_2"]]));
    assert_eq!((&found["repeated_rows"], found.get("functional")), (&json!(1), None));

    let run = folder.feed(&["profile", "-", "--only", "functional,4nf"], text);
    expect![[r#"
        warning: stdin: column 4 is called a, b_2 here, as another is a, b
        warning: stdin: 1 repeated row left out, since a row counts once
        stdin: 2 rows, 4 columns

        Functional dependencies: 4
          () -> Note, "a, b"
          Price (€) -> "a, b_2"
          "a, b_2" -> Price (€)

        Fourth normal form: 2 tables, with 6 cells in place of 8
          [Price (€)] "a, b_2": 2 rows
          [] Note, "a, b": 1 row
    "#]]
    .assert_eq(&(run.err + &run.out));
}

#[test]
fn a_sheet_is_chosen_by_its_name() {
    let (folder, mut workbook) = (Folder::with(&[]), rust_xlsxwriter::Workbook::new());
    for (name, rows) in
        [("Old stock", [["a", "b"], ["x", "y"], ["x", "z"]]), ("New", [["c", "d"], ["x", "y"], ["z", "y"]])]
    {
        workbook.add_worksheet().set_name(name).unwrap().write_row_matrix(0, 0, rows).unwrap();
    }
    workbook.save(folder.0.path().join("w.xlsx")).unwrap();
    assert_eq!(profile(&folder, &["w.xlsx", "--table", "old stock"])["keys"], json!([["b"]]));
    assert_eq!(profile(&folder, &["w.xlsx", "--table", "New"])["keys"], json!([["c"]]));
    assert!(folder.run(&["profile", "w.xlsx"]).err.contains("--table: Old stock, New"));
}

/// NULL, the empty text, case and trailing spaces all differ, whatever the database's own `=` says.
pub(crate) const ROWS: &str = "CREATE TABLE t (v VARCHAR(9), nothing_yet INTEGER);
    INSERT INTO t (v) VALUES (NULL), (NULL), (''), ('a'), ('A'), ('a ');";

pub(crate) fn tells_the_rows_apart(folder: &Folder, source: &str) {
    let found = profile(folder, &[source]);
    assert_eq!((&found["rows"], &found["keys"]), (&json!(5), &json!([["v"]])));
    assert_eq!(found["functional"], json!([{"from": [], "to": "nothing_yet"}]));
}

#[test]
fn the_only_table_of_a_database_needs_no_name() {
    let folder = Folder::with(&[]);
    rusqlite::Connection::open(folder.0.path().join("d.sqlite")).unwrap().execute_batch(ROWS).unwrap();
    tells_the_rows_apart(&folder, "d.sqlite");
}

#[test]
fn a_search_that_stops_short_says_what_still_holds() {
    let folder = Folder::with(&[("t.csv", "a,b,c\nx,x,p\nx,y,p\ny,x,q\nz,y,q\n")]);
    let found = profile(&folder, &["t.csv", "--max-left", "1"]);
    assert_eq!((&found["complete"], &found["stopped"]), (&json!(false), &json!({"by": "max-left", "level": 2})));
    assert_eq!(profile(&folder, &["t.csv", "--max-left", "2"])["complete"], true);
    assert_eq!(profile(&folder, &["t.csv", "--max-memory", "0"])["stopped"]["by"], "max-memory");
    let run = folder.run(&["profile", "t.csv", "--max-left", "1"]);
    expect![[r#"
        t: 4 rows, 3 columns

        Keys: 0 found before the search stopped

        Functional dependencies: 1 found before the search stopped
          a -> c

        Multivalued dependencies: 0 found before the search stopped

        Third normal form: 2 tables so far, with 14 cells in place of 12
          [a, b]: 4 rows
          [a] c: 3 rows

        Fourth normal form: 2 tables so far, with 14 cells in place of 12
          [a, b]: 4 rows
          [a] c: 3 rows
        warning: the search stopped at --max-left: the keys and dependencies given hold, but those with over 1 column on the left may be missing
        warning: the split into third normal form stopped at --max-left: it loses no row, but may go further
        warning: the split into fourth normal form stopped at --max-left: it loses no row, but may go further
    "#]].assert_eq(&(run.out + &run.err));
}

#[test]
fn what_is_no_single_table_is_refused() {
    let wide = format!("a,b\n1,2\n{}3\n", ",".repeat(5000));
    let folder = Folder::with(&[
        ("two/a.csv", "a,b\n"),
        ("two/b.csv", "a,b\n1,\"2\n"),
        ("tree.xml", "<a><b/></a>"),
        ("leaf.xml", "<a/>"),
        ("list.json", "[{\"a\": 1}]"),
        ("wide.csv", &wide),
    ]);
    let say = |args: &str| {
        let run = folder.run(&Vec::from_iter(["profile"].into_iter().chain(args.split(' '))));
        format!("{} {}{}", run.status, run.out, run.err)
    };
    let cases =
        ["two", "two/a.csv", "two/b.csv", "two/a.csv --table b", "tree.xml", "leaf.xml", "list.json", "wide.csv"];
    expect![[r#"
        2 error: two holds 2 files; name one, or choose it with --include
        1 a has no rows, so it shows no dependencies.
        2 error: two/b.csv:2:3: this quoted cell is not closed
        2 error: a has no table b; it has a
        2 error: tree is no CSV file, workbook or SQL database; `coxml table` writes its records as CSV
        2 error: leaf is no CSV file, workbook or SQL database; `coxml table` writes its records as CSV
        2 error: list is no CSV file, workbook or SQL database; `coxml table` writes its records as CSV
        2 error: wide has 5001 columns, and a profile takes at most 4096
    "#]]
    .assert_eq(&cases.map(say).concat());
}
