//! Columns follow foreign keys both ways, from rows with and without a key.

use super::{Engine, request};
use crate::relaxation::{Request, Shape};

on!(columns_follow_keys);
async fn columns_follow_keys(engine: Engine) {
    let db = engine.create(
        "CREATE TABLE writer (id INT PRIMARY KEY, first_name TEXT, last_name TEXT);
         CREATE TABLE book (id INT PRIMARY KEY, title TEXT, writer_id INT, FOREIGN KEY (writer_id) REFERENCES writer (id));
         CREATE TABLE loan (book_id INT, days INT, FOREIGN KEY (book_id) REFERENCES book (id));
         INSERT INTO writer VALUES (1, 'Ann', 'Oak'), (2, 'Bo', 'Elm');
         INSERT INTO book VALUES (1, 'Tides', 1), (2, 'Dunes', 1), (3, 'Ferns', NULL);
         INSERT INTO loan VALUES (1, 7), (1, 7), (2, NULL);",
    );
    for (query, select, expected) in [
        ("//book", "title,writer,count(loan),loan/days", "Tides|Ann Oak|2|7;7 Dunes|Ann Oak|1| Ferns||0|"),
        ("//writer", "name,book,count(book/loan)", "Ann Oak|Tides;Dunes|3 Bo Elm||0"),
        ("//loan", "days,book/title", "7|Tides 7|Tides |Dunes"),
        ("//book[id = 2]/title", ".,../id,../writer/last_name", "Dunes|2|Oak"),
    ] {
        let shape = Shape { select: vec![select.to_owned()], ..Shape::default() };
        let answers = db.asker().ask(&Request { shape, ..request(query) }).await.answers;
        let row = |fields: &[Vec<String>]| fields.iter().map(|values| values.join(";")).collect::<Vec<_>>().join("|");
        assert_eq!(answers.iter().map(|one| row(&one.fields)).collect::<Vec<_>>().join(" "), expected, "{select}");
    }
}
