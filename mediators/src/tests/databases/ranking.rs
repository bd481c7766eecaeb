//! `about()` ranks rows, and cuts snippets from them, as it does the same records in a file.

use super::{Asker, Engine, quoted, request};
use crate::relaxation::{Request, Response};

on!(keywords_rank_as_in_a_file);
async fn keywords_rank_as_in_a_file(engine: Engine) {
    let filler = "and so on ".repeat(40);
    let books = [
        ("Gardens", format!("{filler}a library in a garden {filler}")),
        ("The Digital Library", format!("Libraries, libraries {filler}")),
        ("Cafés", format!("A café with a digital till, and no books {filler}")),
        ("Ships", "Nothing of the kind".to_owned()),
        ("Library ships", format!("{filler}closed")),
    ];
    let (mut xml, mut made) =
        (String::new(), "CREATE TABLE book (id INT PRIMARY KEY, title TEXT, body TEXT);".to_owned());
    for (id, (title, body)) in books.iter().enumerate() {
        xml += &format!("<book><id>{id}</id> <title>{title}</title> <body>{body}</body></book>");
        made += &format!("INSERT INTO book VALUES ({id}, {}, {});", quoted(title), quoted(body));
    }
    let db = engine.create(&made);
    let (rows, file) = (db.asker(), Asker::of(crate::tests::source("db", &[format!("<db>{xml}</db>")]).await));
    let essence = |response: Response| -> (Vec<_>, Vec<_>) {
        response.answers.into_iter().map(|one| ((one.content.text, one.snippet.unwrap()), one.score)).unzip()
    };
    for query in [
        "//book[about(., library)]/id",
        "//book[about(body, libraries cafe)]/id",
        "//book[about(., +library digital -closed)]/id",
        "//book[about(., 'digital library')]/id",
        "//book[about(title, library) and about(body, library closed)]/id",
        "//book[about(title, ship) or about(body, garden)]/id",
        "//Book/Title[about(., ships)]",
        "libraries, a café -closed",
    ] {
        let request = Request { is_search: !query.starts_with('/'), ..request(query) };
        let (expected, theirs) = essence(file.ask(&request).await);
        let (found, ours) = essence(rows.ask(&request).await);
        assert!(!found.is_empty() && found == expected, "{query}: {found:?}");
        // An index rounds its scores.
        let is_close = ours.iter().zip(&theirs).all(|(ours, theirs)| (ours / theirs - 1.0).abs() < 0.001);
        assert!(is_close, "{query}: {ours:?}, {theirs:?}");
    }
}
