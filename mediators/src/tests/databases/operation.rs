//! Databases that change, or are broken, under a source that stays open.

use std::fs;
use std::time::Duration;

use super::{Engine, exact, request, texts};
use crate::Error;
use crate::relaxation::Request;
use crate::tests::eventually;

const BOOKS: &str = "CREATE TABLE book (id INT PRIMARY KEY, title VARCHAR(20), note VARCHAR(20));
    INSERT INTO book VALUES (1, 'Emma', 'old');";

on!(new_rows_are_found_at_once);
async fn new_rows_are_found_at_once(engine: Engine) {
    let db = engine.create(&format!("{BOOKS} CREATE TABLE shelf (id INT PRIMARY KEY, room VARCHAR(20));"));
    let asker = db.asker();
    assert_eq!(texts(&asker.ask(&request("//Book[Title = 'Emma']/id")).await), ["1"]);
    db.run("INSERT INTO book VALUES (2, 'Persuasion', NULL); INSERT INTO shelf VALUES (2, 'attic'); DELETE FROM book WHERE id = 1;");
    for query in [
        "//book[title = 'Persuasion']/id",
        "//Book[Title = 'Persuasion']/id",
        "//book[title = 'persuasoin']/id",
        "//Book[about(Title, persuasion)]/id",
        "//Shelf[Room = 'attic']/id",
        "//Shelf/id",
    ] {
        assert_eq!(texts(&asker.ask(&request(query)).await), ["2"], "{query}");
    }
    assert_eq!(asker.ask(&request("//Book[Title = 'Emma']/id")).await.count, 0);
}

on!(a_dropped_column_goes_at_once_and_a_new_one_comes_soon);
async fn a_dropped_column_goes_at_once_and_a_new_one_comes_soon(engine: Engine) {
    let db = engine.create(BOOKS);
    let (strict, vague) = (db.asker(), db.asker());
    assert_eq!(strict.texts("//book").await, ["1 Emma old"]);
    assert_eq!(texts(&vague.ask(&request("//Book")).await), ["1 Emma old"]);
    db.run("ALTER TABLE book DROP COLUMN note;");
    assert_eq!(strict.texts("//book").await, ["1 Emma"]);
    assert_eq!(texts(&vague.ask(&request("//Book[Title = 'emma']")).await), ["1 Emma"]);
    // The catalogue's age is the same matter on every engine.
    if engine == Engine::Sqlite {
        db.run("ALTER TABLE book ADD COLUMN year INT DEFAULT 1815;");
        eventually("the column is there", async || strict.texts("//year").await == ["1815"]).await;
    }
}

#[tokio::test]
async fn a_replaced_file_is_read_anew() {
    let db = Engine::Sqlite.create(BOOKS);
    let (asker, path) = (db.asker(), db.folder.path().join("db"));
    assert_eq!(asker.texts("//title").await, ["Emma"]);
    // The first has the same size, and is given the same time, as an unpacked or a reproducibly built file may have.
    for (other, title) in [(BOOKS.replace("Emma", "Kim"), "Kim"), (BOOKS.replace("book", "novel"), "Emma")] {
        let (other, time) = (Engine::Sqlite.create(&other), path.metadata().unwrap().modified().unwrap());
        fs::rename(other.folder.path().join("db"), &path).unwrap();
        fs::File::open(&path).unwrap().set_modified(time).unwrap();
        assert_eq!(asker.texts("//title").await, [title]);
    }
    fs::remove_file(&path).unwrap();
    assert!(matches!(asker.attempt(&exact("//title")).await, Err(Error::Unavailable(_))));
}

on!(a_broken_view_is_skipped_with_a_warning: sqlite, mariadb);
async fn a_broken_view_is_skipped_with_a_warning(engine: Engine) {
    let db = engine.create(&format!(
        "{BOOKS} CREATE TABLE gone (title TEXT); CREATE VIEW broken AS SELECT title FROM gone; DROP TABLE gone;"
    ));
    for request in [exact("//title"), request("//Title")] {
        let response = db.asker().attempt(&request).await.unwrap();
        assert_eq!(texts(&response), ["Emma"]);
        assert!(matches!(&response.gaps[..], [gap] if gap.starts_with("skipped broken in db")), "{:?}", response.gaps);
    }
}

#[tokio::test]
async fn a_damaged_file_is_an_error_that_names_it() {
    let db = Engine::Sqlite.create(BOOKS);
    let path = db.folder.path().join("db");
    let whole = fs::read(&path).unwrap();
    let spoilt = |from: usize| [&whole[..from], &vec![0xa5; whole.len() - from]].concat();
    for damaged in [whole[..100].to_vec(), whole[..4096].to_vec(), spoilt(16), spoilt(100), spoilt(4096)] {
        fs::write(&path, damaged).unwrap();
        for request in [exact("//title"), request("//Title")] {
            let error = db.asker().attempt(&request).await.unwrap_err().to_string();
            assert!(error.contains(path.to_str().unwrap()), "{error}");
        }
    }
}

#[tokio::test]
async fn an_endless_view_ends_at_the_deadline() {
    let db = Engine::Sqlite
        .create("CREATE VIEW v AS WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i FROM n;");
    let request = Request { timeout: Some(Duration::from_millis(200)), ..exact("//v[i = 'none']") };
    assert!(matches!(db.asker().attempt(&request).await, Err(Error::Deadline(_))));
}
