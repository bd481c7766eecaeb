//! `promote` and `swap`.

use expect_test::{Expect, expect};

use crate::Folder;

fn check(queries: &str, flags: &[&str], expected: Expect) {
    let books = "<books>
      <book n='1'><title>One</title><author><name>Ada</name><born>1815</born></author><year>1843</year></book>
      <book n='2'>
        <author><name>Ada</name><born>1815</born></author><author><name>Charles</name><born>1791</born></author>
        <title>Two</title><year>1864</year>
      </book>
      <book n='3'>
        <author><name>Charles</name><born>1791</born></author><editor><name>Mary</name><born>1780</born></editor>
        <title>Three</title><year>1832</year>
      </book>
    </books>";
    expected.assert_eq(&Folder::with(&[("books.xml", books)]).answers(queries, flags));
}

#[test]
fn a_promoted_step_hangs_from_its_grandparent_as_the_clauses_allow() {
    check(
        "//book[author[name = 'Ada'][born = 1791]]/@n use promote at least 1
         //book[author[name = 'Ada'][born = 1791]]/@n use promote never promote(name) weigh born 2 at least 1
         //book[author[name = 'Ada'][born = 1791]]/@n use promote keep name, born within 0.9
         //book[author[name = 'Charles'][born = 1780]]/@n use promote keep name, born at least 1
         //book[author[name = 'Charles'][born = 1780]]/@n use promote reject author as editor at least 1
         //book[author[name = 'Ada'][born = 1791]]/@n order promote(born), val(born) at least 1",
        &[],
        expect![[r#"
            //book[author[name = 'Ada'][born = 1791]]/@n use promote at least 1
              1.225 //book[author/name = "Ada" and author/born = 1791]/@n: 2
            //book[author[name = 'Ada'][born = 1791]]/@n use promote never promote(name) weigh born 2 at least 1
              2.45 //book[author/name = "Ada" and author/born = 1791]/@n: 2
            //book[author[name = 'Ada'][born = 1791]]/@n use promote keep name, born within 0.9
              (nothing meets all of the twig at once)
            //book[author[name = 'Charles'][born = 1780]]/@n use promote keep name, born at least 1
              1.08 //book[author/name = "Charles" and editor/born = 1780]/@n: 3
            //book[author[name = 'Charles'][born = 1780]]/@n use promote reject author as editor at least 1
              (nothing has born = 1780)
              (the nearest is born = 1791)
            //book[author[name = 'Ada'][born = 1791]]/@n order promote(born), val(born) at least 1
              1.225 //book[author/name = "Ada" and author/born = 1791]/@n: 2
        "#]],
    );
}

#[test]
fn without_a_stop_clause_a_promoted_step_never_speaks_of_another_record() {
    let queries = "//book[author[name = 'Ada'][born = 1791]]/@n use promote
         //book[author[name = 'Charles'][born = 1780]]/@n use promote
         //book[author[name = 'Ada'][year = 1843]]/@n use promote";
    check(
        queries,
        &[],
        expect![[r#"
        //book[author[name = 'Ada'][born = 1791]]/@n use promote
          (nothing meets all of the twig at once)
        //book[author[name = 'Charles'][born = 1780]]/@n use promote
          (nothing has born = 1780)
          (the nearest is born = 1791)
        //book[author[name = 'Ada'][year = 1843]]/@n use promote
          1.0 //book[author/name = "Ada" and year = 1843]/@n: 1
    "#]],
    );
    check(
        queries,
        &["--costs", "cosine"],
        expect![[r#"
        //book[author[name = 'Ada'][born = 1791]]/@n use promote
          (nothing meets all of the twig at once)
        //book[author[name = 'Charles'][born = 1780]]/@n use promote
          (nothing has born = 1780)
          (the nearest is born = 1791)
        //book[author[name = 'Ada'][year = 1843]]/@n use promote
          1.0 //book[author/name = "Ada" and .//year = 1843]/@n: 1
    "#]],
    );
    check(
        queries,
        &["--costs", "uniform"],
        expect![[r#"
        //book[author[name = 'Ada'][born = 1791]]/@n use promote
          (nothing meets all of the twig at once)
        //book[author[name = 'Charles'][born = 1780]]/@n use promote
          (nothing has born = 1780)
          (the nearest is born = 1791)
        //book[author[name = 'Ada'][year = 1843]]/@n use promote
          1.0 //book[author/name = "Ada" and .//year = 1843]/@n: 1
    "#]],
    );
}

#[test]
fn nor_does_deleting_the_parent() {
    let books = "<books>
      <book n='1'><author><first>Ada</first><last>King</last></author><author><first>Bo</first><last>Lee</last></author></book>
      <book n='2'><author><first>Cy</first><last>Fox</last></author></book>
    </books>";
    let queries = "//book[author[first = 'Ada'][last = 'Lee']]/@n
         //book[author[first = 'Ada'][last = 'Lee']]/@n at least 1";
    expect![[r#"
        //book[author[first = 'Ada'][last = 'Lee']]/@n
          (nothing meets all of the twig at once)
          (//book[author/first = "Ada" and author/last = "Lee"]/@n)
        //book[author[first = 'Ada'][last = 'Lee']]/@n at least 1
          1.285 //book[author/first = "Ada" and author/last = "Lee"]/@n: 1
    "#]]
    .assert_eq(&Folder::with(&[("books.xml", books)]).answers(queries, &[]));
}

#[test]
fn an_order_gives_way_only_when_nothing_keeps_it() {
    check(
        "//book[title << author]/@n
         //book[title << author]/@n at least 2
         //book[year << title]/@n
         //book[year << title]/@n never swap(year) weigh title 2
         //book[year << title]/@n use swap never swap(year), swap(title)
         //book[year << isbn]/@n use del at least 1
         //book[year << isbn]/@n use del, swap at least 1
         //book[creators[editor << author]]/@n use del, swap at least 1",
        &[],
        expect![[r#"
            //book[title << author]/@n
              0.0 //book[title << author]/@n: 1
            //book[title << author]/@n at least 2
              0.0 //book[title << author]/@n: 1
              0.7 //book[title and author]/@n: 2, 3
            //book[year << title]/@n
              0.7 //book[year and title]/@n: 1, 2, 3
            //book[year << title]/@n never swap(year) weigh title 2
              0.88 //book[editor/born << title]/@n: 3
              1.025 //book[author/born << title]/@n: 2
            //book[year << title]/@n use swap never swap(year), swap(title)
              (nothing meets all of the twig at once)
            //book[year << isbn]/@n use del at least 1
              (no book has isbn)
              (there is @n, author, title, year, editor)
            //book[year << isbn]/@n use del, swap at least 1
              1.5 //book[year]/@n: 1, 2, 3
            //book[creators[editor << author]]/@n use del, swap at least 1
              1.15 //book[editor and author]/@n: 3
        "#]],
    );
}
