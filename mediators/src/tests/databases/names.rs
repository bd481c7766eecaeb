//! What the catalogue makes of odd names, of schemas and partitions, and of keys that are not quite plain.

use coxml_relax::Wanted;
use coxml_text::xml_name;

use super::{Asker, Engine, at, exact, paths, request, source, texts};
use crate::relaxation::Request;

/// Among them are the names that statements give to their own parts.
const NAMES: &[&str] = &[
    "it's",
    "say \"so\"",
    "back`tick",
    "two words",
    "a.b",
    "{}",
    "why?",
    "$1",
    ":p",
    "select",
    "true",
    "null",
    "rowid",
    "k1",
    "t1",
    "root",
    "found",
    "Größe",
    "1st",
    "x;--",
    "c:\\d",
    "50%",
];

fn name(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

on!(any_name_can_be_asked_for);
async fn any_name_can_be_asked_for(engine: Engine) {
    let mut made = String::new();
    for (number, odd) in NAMES.iter().map(|odd| name(odd)).enumerate() {
        made += &format!(
            "CREATE TABLE {odd} ({odd} VARCHAR(9) PRIMARY KEY, n INT); INSERT INTO {odd} VALUES ('red', 1), ('tan', NULL);
             CREATE TABLE z{number} (id INT PRIMARY KEY, {odd} VARCHAR(9), FOREIGN KEY ({odd}) REFERENCES {odd} ({odd}));
             INSERT INTO z{number} VALUES (1, 'tan'), (2, 'red');\n"
        );
    }
    let db = engine.create(&made);
    let asker = db.asker();
    for (number, label) in NAMES.iter().map(|odd| xml_name(odd)).enumerate() {
        let request = Request { wanted: Wanted { xml: true, readable: false }, ..exact(&format!("/db/{label}[1]")) };
        let row = asker.ask(&request).await.answers.remove(0).content;
        assert_eq!(row.path, format!("/db/{label}[{label} = \"red\"]"));
        assert_eq!(row.xml.unwrap(), format!("<{label}><{label}>red</{label}><n>1</n></{label}>"));
        assert_eq!(asker.texts(&format!("/db/{label}[not(n = 1)][not(contains(., 'x'))]")).await, ["tan"], "{label}");
        assert_eq!(asker.texts(&format!("/db/z{number}[{label}/{label}/n > 0]/id")).await, ["2"], "{label}");
    }
    assert_eq!(texts(&asker.ask(&request("//twoWords[. = 'Tan'] at least 1")).await)[0], "tan");
}

on!(names_that_clash_are_numbered);
async fn names_that_clash_are_numbered(engine: Engine) {
    let db = engine.create(
        r#"CREATE TABLE "t x" ("a b" INT, "a?b" INT, a_b INT, a_b_2 INT); INSERT INTO "t x" VALUES (1, 2, 3, 4);
           CREATE TABLE t_x (v INT); INSERT INTO t_x VALUES (5);"#,
    );
    for (twig, text) in [("t_x", "5"), ("t_x_2/a_b", "3"), ("a_b_2", "4"), ("a_b_3", "1"), ("a_b_4", "2")] {
        assert_eq!(db.asker().texts(twig).await, [text], "{twig}");
    }
}

on!(a_key_joins_both_ways_as_the_database_compares_it);
async fn a_key_joins_both_ways_as_the_database_compares_it(engine: Engine) {
    let (first, key, own) = match engine {
        Engine::Sqlite => ("", "TEXT COLLATE NOCASE", "TEXT"),
        Engine::Postgres => ("CREATE EXTENSION citext;", "citext", "citext"),
        Engine::Mariadb => ("", "VARCHAR(9)", "VARCHAR(9)"),
    };
    let db = engine.create(&format!(
        "{first} CREATE TABLE p (k {key} PRIMARY KEY); INSERT INTO p VALUES ('red');
         CREATE TABLE c (id INT PRIMARY KEY, k {own}, FOREIGN KEY (k) REFERENCES p (k));
         INSERT INTO c VALUES (1, 'red'), (2, 'RED'), (3, 'red'), (4, 'Red');"
    ));
    let asker = db.asker();
    assert_eq!(asker.texts("/db/c[p]/id").await, ["1", "2", "3", "4"]);
    assert_eq!(asker.texts("/db/p/c/id").await, ["1", "2", "3", "4"]);
    // A server that remembers a subquery's result by the outer values must not take these for the same.
    assert_eq!(asker.texts("/db/c[id = 9 or p[../k = 'RED' or k = 'x']]/id").await, ["2"]);
}

on!(schemas_are_merged_and_partitions_are_read_through_their_table: postgres);
async fn schemas_are_merged_and_partitions_are_read_through_their_table(engine: Engine) {
    let db = engine.create(
        "CREATE SCHEMA other; CREATE TABLE t (id int PRIMARY KEY); CREATE TABLE other.t (id int PRIMARY KEY);
         CREATE TABLE other.u (id int PRIMARY KEY REFERENCES other.t);
         INSERT INTO t VALUES (1); INSERT INTO other.t VALUES (2); INSERT INTO other.u VALUES (2);
         CREATE TABLE whole (id int PRIMARY KEY) PARTITION BY RANGE (id);
         CREATE TABLE low PARTITION OF whole FOR VALUES FROM (0) TO (5); CREATE TABLE high PARTITION OF whole DEFAULT;
         CREATE TABLE w (id int PRIMARY KEY REFERENCES whole); INSERT INTO whole VALUES (3), (7); INSERT INTO w VALUES (7);
         CREATE TABLE base (id int PRIMARY KEY); CREATE TABLE heir () INHERITS (base);
         INSERT INTO base VALUES (8); INSERT INTO heir VALUES (8);
         CREATE MATERIALIZED VIEW unfilled AS SELECT 1 AS id WITH NO DATA;",
    );
    let (asker, mut all) = (db.asker(), Vec::new());
    for twig in ["/db/*", "/db/u/*[id]", "/db/w/*[id]"] {
        all.push(paths(&asker.ask(&exact(twig)).await).concat().replace("/db/", " ").replace("id = ", ""));
    }
    let rows = " base[8] base[8] heir[8] other.t[2] t[1] u[2] w[7] whole[3] whole[7]";
    assert_eq!(all, [rows, " other.t[2]", " whole[7]"]);
}

on!(what_the_user_may_not_read_is_not_there: postgres, mariadb);
async fn what_the_user_may_not_read_is_not_there(engine: Engine) {
    let identified = if engine == Engine::Postgres { "PASSWORD" } else { "IDENTIFIED BY" };
    let db = engine.create(&format!(
        r#"CREATE TABLE "Staff" (id INT PRIMARY KEY); CREATE TABLE staff (id INT PRIMARY KEY, name TEXT, pin TEXT);
           CREATE TABLE desk (id INT PRIMARY KEY, owner INT, room TEXT, FOREIGN KEY (owner) REFERENCES "Staff" (id));
           INSERT INTO "Staff" VALUES (1); INSERT INTO staff VALUES (1, 'Ada', 'hush');
           INSERT INTO desk VALUES (5, 1, 'attic'), (6, 1, 'attic');
           CREATE USER clerk {identified} 'pw'; GRANT SELECT (id, name) ON staff TO clerk;
           GRANT SELECT (owner, room) ON desk TO clerk; GRANT INSERT ON desk TO clerk;"#
    ));
    let asker = Asker::of(source(at(&engine.server().url("clerk:pw", &db.name)), &[]));
    assert_eq!(asker.texts("/db/*").await, ["1 attic", "1 attic", "1 Ada"]);
    // The key refers to the table that is out of sight, not to the one that is spelt nearly alike.
    assert_eq!(asker.ask(&exact("/db/desk/*/name")).await.count, 0);
    assert_eq!(texts(&asker.ask(&request("//staff[name = 'ada']")).await), ["1 Ada"]);
}

on!(values_are_written_as_the_table_of_types_says);
async fn values_are_written_as_the_table_of_types_says(engine: Engine) {
    let (zoned, instant, blob, bytes) = match engine {
        Engine::Sqlite => ("TIMESTAMP", "2024-01-31 18:30:00", "BLOB", "x'00ff'"),
        Engine::Postgres => ("timestamptz", "2024-02-01 00:00:00", "bytea", r"'\x00ff'"),
        Engine::Mariadb => ("TIMESTAMP", "2024-02-01 00:00:00", "BLOB", "x'00ff'"),
    };
    let single = if engine == Engine::Mariadb { "FLOAT" } else { "REAL" };
    let db = engine.create(&format!(
        "CREATE TABLE t (id INT PRIMARY KEY, seen {zoned}, ok BOOLEAN, raw {blob}, f {single}, d DOUBLE PRECISION, no INT);
         INSERT INTO t VALUES (1, '{instant}', true, {bytes}, 0.1, 0.30000000000000004, NULL);"
    ));
    let (asker, seen) =
        (db.asker(), if engine == Engine::Postgres { "2024-01-31 18:30:00+00" } else { "2024-01-31 18:30:00" });
    assert_eq!(asker.texts("/db/t/*").await, ["1", seen, "true", "00ff", "0.1", "0.30000000000000004"]);
    let row = format!("1 {seen} true 0.1 0.30000000000000004");
    assert_eq!(asker.texts(&format!("/db/t[. = '{row}']")).await, [row]);
    assert_eq!(texts(&asker.ask(&request("//t[seen = '2024-01-31']/id")).await), ["1"]);
}
