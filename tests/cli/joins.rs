//! The default costs and stop rule on a database: one case for each signal that keys and samples add.

use expect_test::{Expect, expect};

use crate::Folder;

fn check(script: &str, queries: &str, expected: Expect) {
    let folder = Folder::with(&[]);
    rusqlite::Connection::open(folder.0.path().join("garden.db")).unwrap().execute_batch(script).unwrap();
    expected.assert_eq(&folder.answers_of("garden.db", queries, &[]));
}

const GARDEN: &str = "
    CREATE TABLE family (id INTEGER PRIMARY KEY, name TEXT, split_from INTEGER REFERENCES family);
    CREATE TABLE plant (id INTEGER PRIMARY KEY, title TEXT, family_id INTEGER REFERENCES family, sown DATETIME);
    CREATE TABLE bed (id INTEGER PRIMARY KEY, label TEXT);
    CREATE TABLE planting (bed_id INTEGER REFERENCES bed, plant_id INTEGER REFERENCES plant);
    CREATE TABLE plant_sale (id INTEGER PRIMARY KEY, plant_id INTEGER REFERENCES plant, quantity INTEGER, total REAL);
    CREATE VIEW plant_list AS SELECT title, name AS family FROM plant JOIN family ON family.id = family_id;
    INSERT INTO family VALUES (1, 'Lily', NULL), (2, 'Onion', 1), (3, 'Mint', NULL);
    INSERT INTO plant VALUES (1, 'Tulip', 1, '2024-03-01 09:00:00'), (2, 'Leek', 2, '2024-03-01 17:30:00'),
        (3, 'Chive', 2, '2024-03-02 08:00:00'), (4, 'Sage', 3, NULL);
    INSERT INTO bed VALUES (1, 'North'), (2, 'South');
    INSERT INTO planting VALUES (1, 1), (1, 2), (1, 4), (2, 3), (2, 4);
    INSERT INTO plant_sale VALUES (1, 2, 5, 7.5), (2, 1, 5, 9.5), (5, 1, 5, 12.0);";

#[test]
fn keys_are_followed_as_far_as_is_meant() {
    check(
        GARDEN,
        "//bed[label = 'South']/plant/title
         //plant[family = 'onion']/name
         //plant[title = 'leek']/family/plant/title
         //family[splitfrom = 'Lily']/name
         //plants[title = 'Tulip']/sales/qty",
        expect![[r#"
            //bed[label = 'South']/plant/title
              0.12 //bed[label = "South"]/planting/plant/title: Chive, Sage
            //plant[family = 'onion']/name
              0.55 //plant[family/name = "Onion"]/title: Leek, Chive
            //plant[title = 'leek']/family/plant/title
              0.05 //plant[title = "Leek"]/family/plant/title: Leek, Chive
            //family[splitfrom = 'Lily']/name
              0.28 //family[split_from/family/name = "Lily"]/name: Onion
            //plants[title = 'Tulip']/sales/qty
              0.674 //plant[title = "Tulip"]/plant_sale/quantity: 5, 5
        "#]],
    );
}

#[test]
fn a_key_is_never_another_and_a_day_is_all_its_instants() {
    check(
        GARDEN,
        "//plantsale[@id = 1]/total
         //plant[id = 5]/title
         //plant[family_id = 4]/title
         //plant[sown = '2024-03-01']/title",
        expect![[r#"
            //plantsale[@id = 1]/total
              0.2 //plant_sale[id = 1]/total: 7.5
            //plant[id = 5]/title
              (nothing has id = 5)
              (the nearest is id = 4)
            //plant[family_id = 4]/title
              (nothing has family_id = 4)
              (the nearest is family_id = 3)
            //plant[sown = '2024-03-01']/title
              0.05 //plant[sown[. >= "2024-03-01" and . <= "2024-03-01"]]/title: Tulip, Leek
        "#]],
    );
}

#[test]
fn a_key_that_a_large_table_lacks_is_surely_missing() {
    check(
        "CREATE TABLE seed (id INTEGER PRIMARY KEY, variety TEXT);
         CREATE TABLE sowing (id INTEGER PRIMARY KEY, seed_id INTEGER REFERENCES seed);
         WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 260000)
         INSERT INTO seed SELECT n, 'Common' FROM numbers;",
        "//seeds[id = 300000]/variety",
        expect![[r#"
            //seeds[id = 300000]/variety
              (nothing has id = 300000)
              (the nearest is id = 260000)
        "#]],
    );
}

#[test]
fn a_value_that_the_sample_lacks_is_found_by_a_probe_or_a_scan() {
    check(
        "CREATE TABLE seed (id INTEGER PRIMARY KEY, variety TEXT, batch TEXT UNIQUE, grams INTEGER);
         WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 21000)
         INSERT INTO seed SELECT n, 'Common', 'b' || n, 10 FROM numbers;
         UPDATE seed SET variety = 'Purple Emperor', batch = 'trial lot', grams = 500 WHERE id = 9000;",
        "//seeds[Variety = 'Purple Emperor']/id
         //seed[variety = 'Purple Emporer']/id
         //seed[zone = 'trial lot']/id
         //seed[grams > 600]/id",
        expect![[r#"
            //seeds[Variety = 'Purple Emperor']/id
              0.174 //seed[variety = "Purple Emperor"]/id: 9000
            //seed[variety = 'Purple Emporer']/id
              0.53 //seed[variety = "Purple Emperor"]/id: 9000
            //seed[zone = 'trial lot']/id
              1.05 //seed[batch = "trial lot"]/id: 9000
            //seed[grams > 600]/id
              1.1 //seed[grams = 500]/id: 9000
        "#]],
    );
}
