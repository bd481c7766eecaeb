//! Which rows an exact query is given. That its answers stay the same is tested with the engine, among the commands.

use expect_test::expect;

use super::{Db, by};
use crate::Method;

#[test]
fn only_the_records_that_may_pass_a_test_are_read() {
    let first =
        "<r><h>H</h><p n='1'><a>Ann Lee</a><a>Bo</a></p><p n='2'><a>Cy</a></p><p n='3'><a>Lee,  Ann</a></p></r>";
    let db = Db::of(&[first, "<r><p n='4'><a>Di</a></p></r>"], by(Method::Cpi)).0;
    let read = |query: &str| {
        let (mut shredded, mut bytes) = (db.open(), Vec::new());
        let twig = coxml_twig::parse(query, &Default::default()).unwrap().twig;
        let Some(selection) = shredded.select(&twig).unwrap() else { return format!("{query}: all\n") };
        let (documents, mut rebuilder) = (shredded.documents().unwrap(), shredded.rebuilder());
        for document in documents.iter().filter(|document| document.is_in(&selection)) {
            rebuilder.write_tree(document, Some(&selection), &mut bytes, &|| false).unwrap();
        }
        format!("{query}: {}\n", String::from_utf8(bytes).unwrap())
    };
    let queries = [
        "//p[a = 'Ann Lee']/@n",
        "/r/p[@n = 2]",
        "//a[contains(., 'Bo')]",
        "/r[1]/p[1][a and starts-with(a, 'Di')]",
        "//p[a = 'Nobody']",
        "//p[a = 'Bo' or a = 'Cy']",
        "//p[a][2][@n = 2]",
        "//r[h]/p[@n = 2]",
        "//p[@n = 2]/..",
        "//p[. = 'Cy']",
        "//p[a = '']",
    ];
    expect![[r#"
        //p[a = 'Ann Lee']/@n: <r><h>H</h><p n="1"><a>Ann Lee</a><a>Bo</a></p><p/><p n="3"><a>Lee,  Ann</a></p></r>
        /r/p[@n = 2]: <r><h>H</h><p/><p n="2"><a>Cy</a></p><p/></r>
        //a[contains(., 'Bo')]: <r><h>H</h><p n="1"><a/><a>Bo</a></p><p/><p/></r>
        /r[1]/p[1][a and starts-with(a, 'Di')]: <r><p n="4"><a>Di</a></p></r>
        //p[a = 'Nobody']: 
        //p[a = 'Bo' or a = 'Cy']: all
        //p[a][2][@n = 2]: all
        //r[h]/p[@n = 2]: all
        //p[@n = 2]/..: all
        //p[. = 'Cy']: all
        //p[a = '']: all
    "#]]
    .assert_eq(&queries.map(read).concat());
}
