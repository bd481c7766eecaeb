//! The worked examples of Lee §7.4, §7.5 and §7.7.

use expect_test::expect;

use super::Db;
use crate::{Method, Options, Values};

/// The schema of Example 9, with rows that repeat as its own do.
const ADVISING: &str = "
    CREATE TABLE professor (Pname TEXT NOT NULL PRIMARY KEY, Age INT);
    CREATE TABLE student (Sname TEXT NOT NULL, Advisor TEXT NOT NULL REFERENCES professor, Course TEXT NOT NULL,
        PRIMARY KEY (Sname, Advisor, Course));
    INSERT INTO professor VALUES ('Ames', 55), ('Birk', NULL);
    INSERT INTO student VALUES ('Ida', 'Ames', 'Optics'), ('Ida', 'Birk', 'Logic'), ('Ida', 'Birk', 'Algebra'),
        ('Olaf', 'Ames', 'Ethics'), ('Olaf', 'Birk', 'Ethics');";

#[test]
fn example_10_is_flat() {
    let files = Db::sqlite(ADVISING).publish(Method::Flat, Values::Attributes);
    expect![[r#"
        <!ELEMENT db (professor*, student*)>
        <!ELEMENT professor EMPTY>
        <!ATTLIST professor Pname CDATA #REQUIRED Age CDATA #IMPLIED>
        <!ELEMENT student EMPTY>
        <!ATTLIST student Sname CDATA #REQUIRED Advisor CDATA #REQUIRED Course CDATA #REQUIRED>
    "#]]
    .assert_eq(&files.models());
    expect![[r#"
        <?xml version="1.0" encoding="UTF-8"?>
        <xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
          <xs:element name="db">
            <xs:complexType>
              <xs:sequence>
                <xs:element name="professor" type="professor" minOccurs="0" maxOccurs="unbounded"/>
                <xs:element name="student" type="student" minOccurs="0" maxOccurs="unbounded"/>
              </xs:sequence>
            </xs:complexType>
            <xs:key name="professor.key">
              <xs:selector xpath="professor"/>
              <xs:field xpath="@Pname"/>
            </xs:key>
            <xs:key name="student.key">
              <xs:selector xpath="student"/>
              <xs:field xpath="@Sname"/>
              <xs:field xpath="@Advisor"/>
              <xs:field xpath="@Course"/>
            </xs:key>
            <xs:keyref name="student.Advisor" refer="professor.key">
              <xs:selector xpath="student"/>
              <xs:field xpath="@Advisor"/>
            </xs:keyref>
          </xs:element>
          <xs:complexType name="professor">
            <xs:attribute name="Pname" type="xs:string" use="required"/>
            <xs:attribute name="Age" type="xs:long"/>
          </xs:complexType>
          <xs:complexType name="student">
            <xs:attribute name="Sname" type="xs:string" use="required"/>
            <xs:attribute name="Advisor" type="xs:string" use="required"/>
            <xs:attribute name="Course" type="xs:string" use="required"/>
          </xs:complexType>
        </xs:schema>
    "#]]
    .assert_eq(&files.xsd);
}

/// Of the two ends that all orders come to, (e) has 15 values and (f) has 15 too.
#[test]
fn example_11_nests_table_7_3() {
    let db = Db::sqlite(
        "CREATE TABLE R (A NOT NULL, B NOT NULL, C NOT NULL); INSERT INTO R VALUES
         (1, 'a', 10), (1, 'a', 20), (2, 'a', 10), (3, 'a', 10), (4, 'b', 10), (4, 'b', 20), (5, 'b', 20)",
    );
    let files = db.publish(Method::Net, Values::Attributes);
    assert_eq!((files.publication.values, files.written.values), (21, 15));
    expect![[r#"
        <db>
          <R B="a" C="10">
            <A>1</A>
            <A>2</A>
            <A>3</A>
          </R>
          <R B="a" C="20">
            <A>1</A>
          </R>
          <R B="b" C="10">
            <A>4</A>
          </R>
          <R B="b" C="20">
            <A>4</A>
            <A>5</A>
          </R>
        </db>
    "#]]
    .assert_eq(files.body());
}

#[test]
fn example_13_nests_advisors_and_courses() {
    let files = Db::sqlite(ADVISING).publish(Method::Net, Values::Elements);
    expect![[r#"
        <!ELEMENT db (professor*, student*)>
        <!ELEMENT professor (Pname, Age?)>
        <!ELEMENT student (Sname, Advisor+, Course+)>
    "#]]
    .assert_eq(&files.models());
    expect!["key professor.key: professor Pname"].assert_eq(&files.constraints());
}

#[test]
fn net_removes_what_a_multivalued_dependency_repeats() {
    let db = Db::sqlite(
        "CREATE TABLE ctx (Course NOT NULL, Teacher NOT NULL, Text NOT NULL, PRIMARY KEY (Course, Teacher, Text));
         INSERT INTO ctx VALUES ('c', 't', 'x'), ('c', 't', 'y'), ('c', 'u', 'x'), ('c', 'u', 'y'), ('d', 'v', 'z')",
    );
    expect![[r#"
        <!ELEMENT db (ctx*)>
        <!ELEMENT ctx (Course, Teacher+, Text+)>
    "#]]
    .assert_eq(&db.publish(Method::Net, Values::Elements).models());
}

#[test]
fn example_14_puts_students_in_their_advisors() {
    let files = Db::sqlite(ADVISING).publish(Method::Cot, Values::Elements);
    expect![[r#"
        <!ELEMENT db (professor*)>
        <!ELEMENT professor (Pname, Age?, student*)>
        <!ELEMENT student (Sname, Course)>
    "#]]
    .assert_eq(&files.models());
    expect![[r#"
        key student.key: student Sname Course
        key professor.key: professor Pname"#]]
    .assert_eq(&files.constraints());
}

#[test]
fn table_7_5_nests_only_keys_without_null() {
    let db = Db::sqlite(
        "CREATE TABLE t (id INTEGER PRIMARY KEY);
         CREATE TABLE one (t_id INT NOT NULL UNIQUE REFERENCES t);
         CREATE TABLE many (t_id INT NOT NULL REFERENCES t);
         CREATE TABLE maybe (t_id INT REFERENCES t);
         INSERT INTO t VALUES (1); INSERT INTO maybe VALUES (1), (NULL)",
    );
    let files = db.publish(Method::Cot, Values::Elements);
    expect![[r#"
        <!ELEMENT db (maybe*, t*)>
        <!ELEMENT many EMPTY>
        <!ELEMENT maybe (t_id?)>
        <!ELEMENT one EMPTY>
        <!ELEMENT t (id, many*, one?)>
    "#]]
    .assert_eq(&files.models());
    expect![[r#"
        key t.key: t id
        keyref maybe.t_id -> t.key: maybe t_id"#]]
    .assert_eq(&files.constraints());
}

/// The paper leaves open which of the two keys nests. Here the tie goes to the first name.
#[test]
fn example_15_makes_an_idref_of_the_second_key() {
    let db = Db::sqlite(
        "CREATE TABLE professor (Pname TEXT NOT NULL PRIMARY KEY, Age INT NOT NULL);
         CREATE TABLE seminar (Cname TEXT NOT NULL PRIMARY KEY, Room TEXT NOT NULL);
         CREATE TABLE student (Sname TEXT NOT NULL, Advisor TEXT NOT NULL REFERENCES professor,
             Course TEXT NOT NULL REFERENCES seminar, PRIMARY KEY (Sname, Advisor, Course));",
    );
    let files = db.publish(Method::Cot, Values::Elements);
    expect![[r#"
        <!ELEMENT db (professor*, seminar*)>
        <!ELEMENT professor (Pname, Age, student*)>
        <!ELEMENT seminar (Cname, Room)>
        <!ATTLIST seminar ID_seminar ID #REQUIRED>
        <!ELEMENT student (Sname)>
        <!ATTLIST student Ref_seminar IDREF #REQUIRED>
    "#]]
    .assert_eq(&files.models());
    expect![[r#"
        key student.key: student @Ref_seminar Sname
        key professor.key: professor Pname
        key seminar.key: seminar Cname"#]]
    .assert_eq(&files.constraints());
}

#[test]
fn example_16_breaks_a_cycle() {
    let db = Db::sqlite(
        "CREATE TABLE student (Sid NOT NULL PRIMARY KEY, Name NOT NULL, Advisor NOT NULL REFERENCES prof);
         CREATE TABLE emp (Eid NOT NULL PRIMARY KEY, Name NOT NULL, ProjName NOT NULL REFERENCES proj);
         CREATE TABLE prof (Eid NOT NULL PRIMARY KEY, Name NOT NULL, Teach NOT NULL REFERENCES course,
             FOREIGN KEY (Eid, Name) REFERENCES emp (Eid, Name));
         CREATE TABLE course (Cid NOT NULL PRIMARY KEY, Title NOT NULL, Room NOT NULL);
         CREATE TABLE dept (Dno NOT NULL PRIMARY KEY, Mgr NOT NULL REFERENCES emp);
         CREATE TABLE proj (Pname NOT NULL PRIMARY KEY, Pmgr NOT NULL REFERENCES emp);",
    );
    let files = db.publish(Method::Cot, Values::Elements);
    expect![[r#"
        <!ELEMENT db (course*, emp*)>
        <!ELEMENT course (Cid, Title, Room, prof*)>
        <!ELEMENT dept (Dno)>
        <!ELEMENT emp (Eid, Name, dept*, proj*)>
        <!ATTLIST emp ID_emp ID #REQUIRED Ref_proj IDREF #REQUIRED>
        <!ELEMENT prof (student*)>
        <!ATTLIST prof Ref_emp IDREF #REQUIRED>
        <!ELEMENT proj (Pname)>
        <!ATTLIST proj ID_proj ID #REQUIRED>
        <!ELEMENT student (Sid, Name)>
    "#]]
    .assert_eq(&files.models());
    expect![[r#"
        key course.key: course Cid
        key dept.key: emp/dept Dno
        key emp.key: emp Eid
        key prof.key: course/prof @Ref_emp
        key proj.key: emp/proj Pname
        key student.key: course/prof/student Sid"#]]
    .assert_eq(&files.constraints());
}

#[test]
fn example_18_nests_only_the_course() {
    let files = Db::sqlite(ADVISING).publish(Method::NetCot, Values::Elements);
    expect![[r#"
        <!ELEMENT db (professor*)>

        <!ELEMENT professor (Pname, Age?, student*)>
        <!ELEMENT Pname (#PCDATA)>
        <!ELEMENT Age (#PCDATA)>

        <!-- student: Advisor is the Pname of the professor around it -->
        <!-- student: it stands for a row for every combination of its repeated children -->
        <!ELEMENT student (Sname, Course+)>
        <!ELEMENT Sname (#PCDATA)>
        <!ELEMENT Course (#PCDATA)>
    "#]]
    .assert_eq(&files.dtd);
}

/// The keys of TPC-H, as in §7.7.2: six nest, and two become IDREFs.
#[test]
fn tpc_h_has_part_and_region_on_top() {
    let db = Db::sqlite(
        "CREATE TABLE region (k INTEGER PRIMARY KEY);
         CREATE TABLE part (k INTEGER PRIMARY KEY);
         CREATE TABLE nation (k INTEGER PRIMARY KEY, r NOT NULL REFERENCES region);
         CREATE TABLE supplier (k INTEGER PRIMARY KEY, n NOT NULL REFERENCES nation);
         CREATE TABLE customer (k INTEGER PRIMARY KEY, n NOT NULL REFERENCES nation);
         CREATE TABLE orders (k INTEGER PRIMARY KEY, c NOT NULL REFERENCES customer);
         CREATE TABLE partsupp (p NOT NULL REFERENCES part, s NOT NULL REFERENCES supplier, PRIMARY KEY (p, s));
         CREATE TABLE lineitem (o NOT NULL REFERENCES orders, line NOT NULL, p NOT NULL, s NOT NULL,
             PRIMARY KEY (o, line), FOREIGN KEY (p, s) REFERENCES partsupp);",
    );
    expect![[r#"
        <!ELEMENT db (part*, region*)>
        <!ELEMENT customer (orders*)>
        <!ATTLIST customer k CDATA #REQUIRED>
        <!ELEMENT lineitem EMPTY>
        <!ATTLIST lineitem line CDATA #REQUIRED Ref_orders IDREF #REQUIRED>
        <!ELEMENT nation (customer*, supplier*)>
        <!ATTLIST nation k CDATA #REQUIRED>
        <!ELEMENT orders EMPTY>
        <!ATTLIST orders ID_orders ID #REQUIRED k CDATA #REQUIRED>
        <!ELEMENT part EMPTY>
        <!ATTLIST part ID_part ID #REQUIRED k CDATA #REQUIRED>
        <!ELEMENT partsupp (lineitem*)>
        <!ATTLIST partsupp Ref_part IDREF #REQUIRED>
        <!ELEMENT region (nation*)>
        <!ATTLIST region k CDATA #REQUIRED>
        <!ELEMENT supplier (partsupp*)>
        <!ATTLIST supplier k CDATA #REQUIRED>
    "#]]
    .assert_eq(&db.publish(Method::Cot, Values::Attributes).models());
}

/// Every combination of four columns with so many values, and a fifth that follows from them.
fn combinations(count: u8, outcome: &str) -> Db {
    Db::sqlite(&format!(
        "CREATE TABLE t AS WITH RECURSIVE n (v) AS (SELECT 1 UNION SELECT v + 1 FROM n WHERE v < {count})
         SELECT {outcome} AS outcome, a.v AS a, b.v AS b, c.v AS c, d.v AS d FROM n AS a, n AS b, n AS c, n AS d"
    ))
}

/// These tables of Table 7.10 each follow a rule, and so can be made here.
#[test]
fn table_7_10_is_reproduced() {
    let balloons = combinations(2, "a.v = 1 AND b.v = 1");
    let mixed_balloons = combinations(2, "a.v = 1 AND b.v = 1 OR c.v = 1 AND d.v = 1");
    let balance = combinations(5, "sign(a.v * b.v - c.v * d.v)");
    for (db, values) in [(&balloons, (80, 22)), (&mixed_balloons, (80, 42)), (&balance, (3125, 1120))] {
        let files = db.publish(Method::Net, Values::Attributes);
        assert_eq!((files.publication.values, files.written.values), values);
        assert!(files.publication.cut_short.is_empty());
    }
    let greedy = balance.publish_with(Options { method: Method::Net, values: Values::Attributes, effort: 0 });
    assert_eq!((greedy.written.values, greedy.publication.cut_short), (1141, vec!["t".to_owned()]));
}
