//! The tables are the only copy, so what SQL does to them shows.

use expect_test::{Expect, expect};

use super::{Db, by};
use crate::Method;

const SHELF: &str = "<shelf>
  <!-- first -->
  <book no='1'><title>A <i>b</i> c</title><by>X</by><by>Y</by><place><row>3</row></place></book>
  <book no='2'><title>D</title><by>Z</by><year>1900</year></book>
</shelf>";

fn changed(statements: &str) -> Db {
    let db = Db::of(&[SHELF], by(Method::Cpi)).0;
    db.run(statements);
    db
}

fn check(statements: &str, expected: Expect) {
    expected.assert_eq(&changed(statements).publish());
}

#[test]
fn a_value_is_changed_added_or_removed_in_its_place() {
    check(
        "UPDATE book SET year = 1850, row = NULL, title = 'E <b>f</b>' WHERE no = 1;
           UPDATE book SET no = NULL, row = 7, title = '<&>' WHERE no = 2",
        expect![[r#"
            <shelf>
              <!-- first -->
              <book no="1"><title>E <b>f</b></title><by>X</by><by>Y</by><year>1850</year></book>
              <book><title>&lt;&amp;&gt;</title><by>Z</by><year>1900</year><place><row>7</row></place></book>
            </shelf>"#]],
    );
}

#[test]
fn a_new_row_needs_no_layout_and_its_key_says_where_it_goes() {
    check("INSERT INTO book (_id, shelf_id, title, row) VALUES (100, 2, 'New', 1);
           INSERT INTO \"by\" (_id, book_id, \"by\") VALUES (101, 100, 'N'), (0, 3, 'First');
           INSERT INTO coxml_overflow VALUES (102, 100, 'book', '@lang', 'en', NULL), (103, 100, 'book', 'note', 'n', NULL)",
        expect![[r#"
            <shelf>
              <!-- first -->
              <book no="1"><title>A <i>b</i> c</title><by>First</by><by>X</by><by>Y</by><place><row>3</row></place></book>
              <book no="2"><title>D</title><by>Z</by><year>1900</year></book><book lang="en"><title>New</title><by>N</by><place><row>1</row></place><note>n</note></book>
            </shelf>"#]]);
}

#[test]
fn a_row_goes_with_all_that_lies_in_it() {
    let db = changed("DELETE FROM book WHERE no = 1");
    expect![[r#"
        <shelf>
          <book no="2"><title>D</title><by>Z</by><year>1900</year></book>
        </shelf>"#]]
    .assert_eq(&db.publish());
    assert_eq!(db.select("SELECT count(*) n FROM \"by\""), "n\n1\n");
}

#[test]
fn rows_that_make_no_document_are_named() {
    let causes = [
        "UPDATE book SET _layout = 99",
        "UPDATE coxml_layout SET layout = '<book>{'",
        "UPDATE shelf SET _layout = (SELECT min(_layout) FROM book)",
        "INSERT INTO coxml_overflow VALUES (50, 3, 'book', 'a b', NULL, NULL)",
        "INSERT INTO coxml_overflow VALUES (50, 3, 'book', '@no', 'twice', NULL)",
    ]
    .map(|change| changed(change).try_publish().unwrap_err().to_string());
    expect![[r#"
        the row of book with _id 3 has a _layout that is missing or damaged
        the row of coxml_document with _id 1 has a _layout that is missing or damaged
        the row of shelf with _id 2 has the _layout of another kind of element
        the row of coxml_overflow with _id 50 has a name that XML does not allow
        the row of coxml_overflow with _id 50 is an attribute that its element has already, or cannot have"#]]
    .assert_eq(&causes.join("\n"));
}

#[test]
fn a_cell_of_markup_is_xml_wherever_it_is_copied_to() {
    let document = "<r><p>A &amp; <b>B</b></p><p>C &amp; D</p><p>&lt;b>E&lt;/b></p></r>";
    let db = Db::of(&[document], by(Method::Cpi)).0;
    db.run(
        "UPDATE p SET p = (SELECT p FROM p WHERE _id = 3) WHERE _id = 4; INSERT INTO p (r_id, p) VALUES (2, '<i/>')",
    );
    db.gives_back(&["<r><p>A &amp; <b>B</b></p><p>A &amp; <b>B</b></p><p>&lt;b>E&lt;/b></p><p><i/></p></r>"]);
}

#[test]
fn a_new_row_gets_nothing_of_a_deleted_one() {
    let db = changed("INSERT INTO coxml_overflow VALUES (50, 6, 'book', 'secret', 'old', NULL)");
    assert!(db.publish().contains("secret"));
    db.run("DELETE FROM book; INSERT INTO book (shelf_id) VALUES (2), (2), (2), (2), (2), (2)");
    assert!(!db.publish().contains("secret"));
}
