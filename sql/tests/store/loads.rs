//! A load happens whole or not at all.

use std::fs;

use coxml_sql::store::{Cell, Engine, Kind, Load, Read, Select, Snapshot, Test};

use crate::place::{NULL, Place, fails, finish, insert, library, names, rows, table};

crate::on_each_engine!(
    many_rows_come_back_in_pages,
    a_dropped_load_leaves_nothing,
    a_failed_load_leaves_nothing,
    tables_are_replaced_only_when_dropped,
    a_table_that_a_user_refers_to_stays,
    a_renamed_table_is_not_in_the_way,
    loads_take_turns,
    a_snapshot_does_not_mix_states,
    what_a_kill_left_is_cleared,
);

const FIRST: &[(usize, &[&str])] = &[(1, &["1", "1", "Emma"]), (0, &["1", NULL])];

/// Enough for several batches, each book before its shelf.
fn fill(load: &mut Load, ids: std::ops::Range<i64>) {
    for id in ids {
        load.insert(1, &[Cell::Integer(id), Cell::Integer(id), Cell::Text(&format!("{id:900}"))]).unwrap();
        load.insert(0, &[Cell::Integer(id), Cell::Integer(id)]).unwrap();
    }
}

fn many_rows_come_back_in_pages(place: &Place) {
    let (tables, mut load) = (library(), place.begin());
    load.create(&tables).unwrap();
    fill(&mut load, 0..5000);
    load.commit().unwrap();
    let mut load = place.begin();
    assert_eq!(load.greatest("book", "id").unwrap(), Some(4999));
    load.open(&tables).unwrap();
    fill(&mut load, 5000..8001);
    load.commit().unwrap();

    let (mut snapshot, mut next) = (place.snapshot(), 0);
    for _ in 0..9 {
        let filter = Test::AtLeast("shelf".into(), next);
        for row in snapshot
            .select(&Select { table: &tables[1], width: usize::MAX, filter, order: &["shelf", "id"], limit: 1000 })
            .unwrap()
        {
            assert_eq!(row, [next.to_string(), next.to_string(), format!("{next:900}")].map(Some));
            next += 1;
        }
    }
    assert_eq!(next, 8001);
    drop(snapshot);
    place.refuses("INSERT INTO book VALUES (-1, -1, '')");
}

fn a_dropped_load_leaves_nothing(place: &Place) {
    let (tables, mut load) = (library(), place.begin());
    load.create(&tables).unwrap();
    fill(&mut load, 0..5000);
    drop(load);
    assert_eq!(if place.engine == Engine::Sqlite { place.files() } else { place.tables() }, [""; 0]);

    place.create(&tables, FIRST);
    for replaces in [false, true] {
        let mut load = place.begin();
        match replaces {
            true => load.drop_tables(&names(&["book", "shelf"])).and_then(|()| load.create(&tables)).unwrap(),
            false => load.open(&tables).unwrap(),
        }
        fill(&mut load, 2..5000);
        drop(load);
        assert_eq!(place.tables(), ["book", "shelf"]);
        assert_eq!(place.rows(&tables[1]), [["1", "1", "Emma"]]);
        place.refuses("INSERT INTO book VALUES (2, 2, '')");
    }
}

fn a_failed_load_leaves_nothing(place: &Place) {
    let tables = library();
    place.create(&tables, FIRST);
    let mut load = place.begin();
    load.open(&tables).unwrap();
    fails(finish(load, &[(0, &["2", NULL]), (1, &["1", "2", "Again"])]), "table book: ");
    assert_eq!(place.rows(&tables[0]), [["1", NULL]]);

    let (mut tag, mut load) = (table("tag", &[("k", Kind::Key)]), place.begin());
    tag.unique = vec![names(&["k"])];
    load.drop_tables(&names(&["book", "shelf"])).unwrap();
    load.create(&[tag]).unwrap();
    fails(finish(load, &[(0, &["1", "a"]), (0, &["2", "a"])]), "table tag: ");
    assert_eq!(place.tables(), ["book", "shelf"]);
}

fn tables_are_replaced_only_when_dropped(place: &Place) {
    let tables = library();
    place.create(&tables, FIRST);
    fails(place.begin().create(&tables), "table shelf already exists");
    fails(place.begin().open(&[table("missing", &[])]), "table missing: ");
    assert_eq!(place.begin().create(&[table("BOOK", &[])]).is_err(), place.engine == Engine::Sqlite);
    assert_eq!(place.begin().create(&[table("pg_class", &[])]).is_err(), place.engine == Engine::Postgres);
    for title in ["Kim", "Ulysses"] {
        let mut load = place.begin();
        load.drop_tables(&names(&["book", "shelf", "missing"])).unwrap();
        load.create(&tables).unwrap();
        finish(load, &[(1, &["5", "6", title]), (0, &["6", NULL])]).unwrap();
        assert_eq!(place.rows(&tables[1]), [["5", "6", title]]);
        place.refuses("INSERT INTO book VALUES (2, 1, '')");
        place.run("INSERT INTO book VALUES (2, 6, '')");
    }
    let mut load = place.begin();
    load.drop_tables(&names(&["book", "shelf"])).unwrap();
    load.commit().unwrap();
    assert_eq!(place.tables(), [""; 0]);
}

fn a_table_that_a_user_refers_to_stays(place: &Place) {
    place.create(&library(), FIRST);
    place.run("CREATE TABLE loan (book BIGINT, FOREIGN KEY (book) REFERENCES book (id))");
    fails(place.begin().drop_tables(&names(&["book", "shelf"])), "table loan refers to it");
}

fn a_renamed_table_is_not_in_the_way(place: &Place) {
    place.create(&library(), FIRST);
    place.run("ALTER TABLE book RENAME TO old_book; ALTER TABLE shelf RENAME TO old_shelf");
    place.create(&library(), FIRST);
    assert_eq!(place.tables(), ["book", "old_book", "old_shelf", "shelf"]);
}

fn loads_take_turns(place: &Place) {
    for name in ["a", "b"] {
        let mut load = place.begin();
        load.create(&[table(name, &[])]).unwrap();
        insert(&mut load, 0, &["1"]).unwrap();
        fails(Load::begin(&place.location), "another load");
        load.commit().unwrap();
    }
    assert_eq!(place.tables(), ["a", "b"]);
}

fn a_snapshot_does_not_mix_states(place: &Place) {
    let tables = [table("a", &[]), table("b", &[])];
    place.create(&tables, &[(0, &["1"]), (1, &["1"])]);
    if place.engine == Engine::Sqlite {
        // In its other modes, a writer waits for the readers.
        place.run("PRAGMA journal_mode = WAL");
    }
    let (mut snapshot, mut load) = (place.snapshot(), place.begin());
    load.drop_tables(&names(&["b"])).unwrap();
    load.create(&tables[1..]).unwrap();
    finish(load, &[(0, &["2"])]).unwrap();
    place.run("INSERT INTO a VALUES (2)");
    assert_eq!(rows(&mut snapshot, &tables[0], Test::All(vec![])).unwrap(), [["1"]]);
    match rows(&mut snapshot, &tables[1], Test::All(vec![])) {
        Ok(rows) => assert_eq!(rows, [["1"]]),
        outcome => fails(outcome, "changed"),
    }
}

fn what_a_kill_left_is_cleared(place: &Place) {
    match place.engine {
        Engine::Sqlite => fs::write(place.folder.path().join(".a.db.coxml-unfinished"), "half a file").unwrap(),
        Engine::Mysql => place.run("CREATE TABLE _coxml_unfinished_0 (a INT); CREATE TABLE _coxml_replaced_3 (a INT)"),
        Engine::Postgres => place.run("BEGIN; CREATE TABLE book (a INT)"),
    }
    place.create(&library(), FIRST);
    assert_eq!(place.tables(), ["book", "shelf"]);
    assert!(place.files().iter().all(|name| name == "a.db"));
}

#[test]
fn a_file_that_is_no_database_is_left_alone() {
    let place = Place::new(Engine::Sqlite).unwrap();
    fails(Snapshot::open(&place.location), "cannot open");
    let (load, path) = (place.begin(), place.location.to_string());
    fs::write(&path, "my notes").unwrap();
    fails(load.commit(), "another program made the file");
    fails(Load::begin(&place.location), "not a database");
    assert_eq!((fs::read_to_string(path).unwrap(), place.files()), ("my notes".into(), names(&["a.db"])));
}
