//! Names, values and keys that XML or its schemas cannot take as they are.

use expect_test::expect;

use super::{Brand, Db};
use crate::{Method, Values};

#[test]
fn names_do_not_clash() {
    let db = Db::sqlite(
        r#"CREATE TABLE db (id INTEGER PRIMARY KEY, db TEXT, xmlns TEXT, ID_db TEXT, "a---b" BLOB, "2 x", "2€x",
               boss INT NOT NULL REFERENCES db);
           INSERT INTO db VALUES (1, 'a', 'b', 'c', x'00ff', 'd', 'e', 1);"#,
    );
    expect![[r#"
        <?xml version="1.0" encoding="UTF-8"?>
        <!DOCTYPE db_ SYSTEM "schema.dtd">
        <db_>
          <db ID_db_="db-1" id="1" db="a" ID_db="c" a---b="00ff" _2_x="d" _2_x_="e" Ref_db="db-1">
            <xmlns>b</xmlns>
          </db>
        </db_>
    "#]]
    .assert_eq(&db.publish(Method::Cot, Values::Attributes).xml);
    let files = db.publish(Method::Cot, Values::Elements);
    expect![[r#"
        <!ELEMENT db_ (db*)>

        <!-- db: a- - -b holds bytes, written in hexadecimal -->
        <!-- db: boss is the id of the db that Ref_db names -->
        <!ELEMENT db (id, xmlns?, ID_db?, a---b?, _2_x?, _2_x_?)>
        <!ATTLIST db
          ID_db_ ID #REQUIRED
          db CDATA #IMPLIED
          Ref_db IDREF #REQUIRED>
        <!ELEMENT id (#PCDATA)>
        <!ELEMENT xmlns (#PCDATA)>
        <!ELEMENT ID_db (#PCDATA)>
        <!ELEMENT a---b (#PCDATA)>
        <!ELEMENT _2_x (#PCDATA)>
        <!ELEMENT _2_x_ (#PCDATA)>
    "#]]
    .assert_eq(&files.dtd);
    expect![[r#"
        db.a---b holds bytes, written in hexadecimal
        db.db stays an attribute, since a DTD could not tell its element from the table's of that name"#]]
    .assert_eq(&files.publication.warnings.join("\n"));
}

#[test]
fn what_xml_cannot_hold_is_encoded_and_named() {
    let db = Db::sqlite(
        r"CREATE TABLE t (plain TEXT, bytes BLOB, control TEXT, mixed, broken TEXT);
          INSERT INTO t VALUES ('a\b', x'', 'a\b', 'ff', CAST(x'ff' AS TEXT)), ('', x'0a', 'x' || char(0, 27), x'ff', NULL);",
    );
    let files = db.publish(Method::Flat, Values::Attributes);
    expect![[r#"
        <db>
          <t plain="a\b" bytes="" control="a\\b" mixed="ff" broken="�"/>
          <t plain="" bytes="0a" control="x\u0000\u001b" mixed="\xff"/>
        </db>
    "#]]
    .assert_eq(files.body());
    expect![[r#"
        t.broken holds U+FFFD, which may stand for bytes that are not UTF-8
        t.bytes holds bytes, written in hexadecimal
        each of t.control, t.mixed holds what XML cannot, so it is escaped: \u0001 is a character, \x00ff a BLOB, \\ a backslash"#]]
    .assert_eq(&files.publication.warnings.join("\n"));
}

#[test]
fn keys_that_the_rows_break_are_not_relied_on() {
    let db = Db::sqlite(
        "CREATE TABLE land (code TEXT COLLATE NOCASE NOT NULL PRIMARY KEY);
         CREATE TABLE lake (land_code TEXT NOT NULL REFERENCES land);
         CREATE TABLE town (land_code TEXT NOT NULL REFERENCES land);
         CREATE TABLE twice (k NOT NULL PRIMARY KEY);
         INSERT INTO land VALUES ('NO'); INSERT INTO lake VALUES ('no'); INSERT INTO town VALUES ('NO'), ('SE');
         INSERT INTO twice VALUES (1), ('1');",
    );
    let files = db.publish(Method::Cot, Values::Attributes);
    expect![[r#"
        <db>
          <lake land_code="no"/>
          <land code="NO"/>
          <town land_code="NO"/>
          <town land_code="SE"/>
          <twice k="1"/>
          <twice k="1"/>
        </db>
    "#]]
    .assert_eq(files.body());
    expect!["key land.key: land @code"].assert_eq(&files.constraints());
    expect![[r#"
        the foreign key lake (land_code) is written as plain values: some row has a value that is not, letter for letter, in land (code)
        the foreign key town (land_code) is written as plain values: some row has a value that is not, letter for letter, in land (code)
        the key twice (k) is left out of the XSD: two rows spell it alike"#]].assert_eq(&files.publication.warnings.join("\n"));
}

#[test]
fn keys_that_refer_to_each_other_are_still_written() {
    let db = Db::sqlite(
        "CREATE TABLE a (id INTEGER PRIMARY KEY REFERENCES b); CREATE TABLE b (id INTEGER PRIMARY KEY REFERENCES a);
         INSERT INTO a VALUES (7); INSERT INTO b VALUES (7);",
    );
    expect![[r#"
        <db>
          <a id="7">
            <b/>
          </a>
        </db>
    "#]]
    .assert_eq(db.publish(Method::Cot, Values::Attributes).body());
}

/// Each column with its type in the XSD, and then the rows.
fn typed(brand: Option<Brand>, statements: &str) -> String {
    let files = Db::new(brand, statements).publish(Method::Flat, Values::Attributes);
    let attributes = files.xsd.lines().filter(|line| line.contains("<xs:attribute"));
    let types = attributes.map(|line| line.split('"').skip(1).step_by(2).collect::<Vec<_>>().join(" "));
    format!("{}\n{}", types.collect::<Vec<_>>().join(", "), files.body())
}

#[test]
fn sqlite_columns_get_the_types_of_their_values() {
    let statements = "CREATE TABLE t (i INT, n NUMERIC, r REAL, b BOOL, d DATE, late DATE, word INT, none INT);
        INSERT INTO t VALUES (9007199254740993, 1.5, 0.1 + 0.2, 1, '2024-02-29', '2023-02-29', 1, NULL),
            (-1, 2, 1e300, 0, NULL, NULL, 'many', NULL);";
    expect![[r#"
        i xs:long, n xs:decimal, r xs:double, b xs:boolean, d xs:date, late xs:string, word xs:string, none xs:string
        <db>
          <t i="9007199254740993" n="1.5" r="0.30000000000000004" b="1" d="2024-02-29" late="2023-02-29" word="1"/>
          <t i="-1" n="2" r="1e300" b="0" word="many"/>
        </db>
    "#]]
    .assert_eq(&typed(None, statements));
}

#[test]
fn postgres_values_are_exact() {
    let statements = r"CREATE TABLE t (i int8, n numeric, r float4, f float8, b bool, d date, z timestamptz, y bytea, a int[]);
        INSERT INTO t VALUES (9007199254740993, 1.50, 16777215, 0.1::float8 + 0.2, true, '2024-02-29',
            '2024-01-31 18:30:00.5+01', '\x00ff', '{1,2}'), (1, 2, 'NaN', 1e300, false, NULL, NULL, '', NULL);";
    if Brand::Postgres.is_installed() {
        expect![[r#"
            i xs:long, n xs:decimal, r xs:string, f xs:double, b xs:boolean, d xs:date, z xs:string, y xs:hexBinary, a xs:string
            <db>
              <t i="9007199254740993" n="1.50" r="1.6777215e+07" f="0.30000000000000004" b="true" d="2024-02-29" z="2024-01-31 17:30:00.5+00" y="00ff" a="{1,2}"/>
              <t i="1" n="2" r="NaN" f="1e+300" b="false" y=""/>
            </db>
        "#]].assert_eq(&typed(Some(Brand::Postgres), statements));
    }
}

#[test]
fn mariadb_values_are_exact() {
    let statements = "CREATE TABLE t (i bigint unsigned, n decimal(5, 2), r float, f double, b bool, d date, y blob);
        INSERT INTO t VALUES (18446744073709551615, 1.5, 16777215, 0.1e0 + 0.2e0, true, '2024-02-29', x'00ff'),
            (1, 2, 0.1, 1e300, false, '0000-00-00', '');";
    if Brand::Mariadb.is_installed() {
        expect![[r#"
            i xs:string, n xs:decimal, r xs:double, f xs:double, b xs:boolean, d xs:string, y xs:hexBinary
            <db>
              <t i="18446744073709551615" n="1.50" r="16777215.0" f="0.30000000000000004" b="true" d="2024-02-29" y="00ff"/>
              <t i="1" n="2.00" r="0.1" f="1e300" b="false" d="0000-00-00" y=""/>
            </db>
        "#]].assert_eq(&typed(Some(Brand::Mariadb), statements));
    }
}
