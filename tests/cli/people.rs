//! People's names: split into fields, inverted, with middle names, and never taken for another's.

use expect_test::{Expect, expect};

use crate::Folder;

fn check(files: &[(&str, &str)], queries: &str, expected: Expect) {
    expected.assert_eq(&Folder::with(files).answers(queries, &[]));
}

#[test]
fn every_layout_of_a_name_answers_together() {
    let xml = "<papers>
        <paper n='1'><author>Mei Tan</author><author>Bo Li</author></paper>
        <paper n='2'><author>Tan, Mei</author><author>Li, Bo</author></paper>
        <paper n='3'><author><surname>Tan</surname><given-names>Mei</given-names></author></paper>
        <paper n='4'><author><surname>TAN</surname><given-names>Méi</given-names></author></paper>
        <paper n='5'><author fn='Mei' ln='Tan'/><author fn='Bo' ln='Li'/></paper>
        <paper n='6'><author fn='Mei' ln='Li'/><author fn='Bo' ln='Tan'/></paper>
        <paper n='7'><author fn='Tan' ln='Mei'/><author>Mei Tang</author><author>Mei K. Tan</author></paper>
    </papers>";
    check(
        &[("data.xml", xml)],
        "//paper[author = 'Mei Tan']/@n
         //paper[author = 'Tan, Mei']/@n
         //paper[author = 'Bo Li']/@n",
        expect![[r#"
            //paper[author = 'Mei Tan']/@n
              0.0 //paper[author = "Mei Tan"]/@n: 1
              0.05 //paper[author = "Tan, Mei"]/@n: 2
              0.05 //paper[author[given-names = "Mei" and surname = "Tan"]]/@n: 3
              0.05 //paper[author[given-names = "Méi" and surname = "TAN"]]/@n: 4
              0.05 //paper[author[@fn = "Mei" and @ln = "Tan"]]/@n: 5
            //paper[author = 'Tan, Mei']/@n
              0.0 //paper[author = "Tan, Mei"]/@n: 2
              0.05 //paper[author = "Mei Tan"]/@n: 1
              0.05 //paper[author[given-names = "Mei" and surname = "Tan"]]/@n: 3
              0.05 //paper[author[given-names = "Méi" and surname = "TAN"]]/@n: 4
              0.05 //paper[author[@fn = "Mei" and @ln = "Tan"]]/@n: 5
            //paper[author = 'Bo Li']/@n
              0.0 //paper[author = "Bo Li"]/@n: 1
              0.05 //paper[author = "Li, Bo"]/@n: 2
              0.05 //paper[author[@fn = "Bo" and @ln = "Li"]]/@n: 5
        "#]],
    );
}

#[test]
fn middle_names_and_particles_may_lie_in_any_field() {
    let xml = "<staff>
        <person n='1'><first>Jan</first><last>van der Berg</last></person>
        <person n='2'><first>Jan</first><particle>van der</particle><last>Berg</last></person>
        <person n='3'><first>Ada M</first><last>King</last></person>
        <person n='4'><first>Ada</first><middle>Rose</middle><last>Lee</last></person>
        <person n='5'><first>Eva Marie</first><last>Holm</last></person>
        <person n='6'><first>Xiao-Li</first><last>Wu</last></person>
    </staff>";
    check(
        &[("data.xml", xml)],
        "//person[name = 'Jan van der Berg']/@n
         //person[name = 'Berg, Jan van der']/@n
         //person[name = 'Ada King']/@n
         //person[name = 'Ada Mary King']/@n
         //person[name = 'Ada J. King']/@n
         //person[name = 'Ada Rose Lee']/@n
         //person[name = 'Ada R. Lee']/@n
         //person[name = 'Eva Holm']/@n
         //person[name = 'Holm Eva Marie']/@n
         //person[name = 'Xiaoli Wu']/@n
         //person[name = 'Xiao Wu']/@n",
        expect![[r#"
            //person[name = 'Jan van der Berg']/@n
              0.2 //person[first = "Jan" and last = "van der Berg"]/@n: 1
              0.2 //person[first = "Jan" and particle = "van der" and last = "Berg"]/@n: 2
            //person[name = 'Berg, Jan van der']/@n
              0.2 //person[first = "Jan" and last = "van der Berg"]/@n: 1
              0.2 //person[first = "Jan" and particle = "van der" and last = "Berg"]/@n: 2
            //person[name = 'Ada King']/@n
              0.3 //person[first = "Ada M" and last = "King"]/@n: 3
            //person[name = 'Ada Mary King']/@n
              0.3 //person[first = "Ada M" and last = "King"]/@n: 3
            //person[name = 'Ada J. King']/@n
              (no person has name)
              (there is @n, first, last, middle, particle)
              (//person[last = "King"]/@n)
            //person[name = 'Ada Rose Lee']/@n
              0.2 //person[first = "Ada" and middle = "Rose" and last = "Lee"]/@n: 4
            //person[name = 'Ada R. Lee']/@n
              0.3 //person[first = "Ada" and last = "Lee"]/@n: 4
            //person[name = 'Eva Holm']/@n
              0.6 //person[first = "Eva Marie" and last = "Holm"]/@n: 5
            //person[name = 'Holm Eva Marie']/@n
              0.5 //person[last = "Holm" and first = "Eva Marie"]/@n: 5
            //person[name = 'Xiaoli Wu']/@n
              0.2 //person[first = "Xiao-Li" and last = "Wu"]/@n: 6
            //person[name = 'Xiao Wu']/@n
              (no person has name)
              (there is @n, first, last, middle, particle)
        "#]],
    );
}

#[test]
fn the_parts_of_two_people_make_no_third() {
    let csv =
        "n,author_first,author_last,editor_first,editor_last\n1,Mei,Tan,Bo,Li\n2,Bo,Tan,Mei,Li\n3,Ada,King,Mei,Tan\n";
    check(
        &[("books.csv", csv)],
        "//book[author = 'Mei Tan']/n
         //book[editor = 'Tan, Mei']/n
         //book[author = 'Mei Li']/n",
        expect![[r#"
            //book[author = 'Mei Tan']/n
              0.324 //row[author_first = "Mei" and author_last = "Tan"]/n: 1
            //book[editor = 'Tan, Mei']/n
              0.324 //row[editor_first = "Mei" and editor_last = "Tan"]/n: 3
            //book[author = 'Mei Li']/n
              (nothing has author = "Mei Li")
              (the nearest is author = "Mei")
              (//row[author_first = "Mei"]/n)
        "#]],
    );
    let xml = "<papers><paper n='1'><first>Mei</first><last>Tan</last><first>Bo</first><last>Li</last></paper>
                       <paper n='2'><first>Ada</first><last>King</last></paper></papers>";
    check(
        &[("data.xml", xml)],
        "//paper[name = 'Mei Li']/@n",
        expect![[r#"
        //paper[name = 'Mei Li']/@n
          (no paper has name)
          (there is @n, first, last)
          (//paper[first = "Mei"]/@n)
    "#]],
    );
}

#[test]
fn a_word_that_the_field_has_is_no_slip() {
    let xml = "<papers><paper n='1'><author>Jian Wang</author><author>Li Yang</author></paper>
                       <paper n='2'><author>Ada King</author></paper></papers>";
    check(
        &[("data.xml", xml)],
        "//paper[author = 'Jian Yang']/@n
         //paper[author = 'Jian Wnag']/@n",
        expect![[r#"
            //paper[author = 'Jian Yang']/@n
              (nothing has author = "Jian Yang")
              (the nearest is author = "Jian Wang")
              (//paper[author = "Jian Wang"]/@n)
            //paper[author = 'Jian Wnag']/@n
              0.49 //paper[author = "Jian Wang"]/@n: 1
        "#]],
    );
}

fn article(id: u8, author: &str, editor: &str, cited: [&str; 2]) -> String {
    let name = |name: &str| {
        let (given, family) = name.split_once(' ').unwrap();
        format!("<name><surname>{family}</surname><given-names>{given}</given-names></name>")
    };
    let [first, second] = cited.map(|cited| format!("<ref><author>{}</author><year>2001</year></ref>", name(cited)));
    format!(
        "<article id='a{id}'><front><contrib role='author'>{}</contrib><contrib role='editor'>{}</contrib></front>\
         <back>{first}{second}</back></article>",
        name(author),
        name(editor)
    )
}

#[test]
fn whoever_is_cited_or_edits_is_not_the_author() {
    let first = article(1, "Mei Tan", "Eva Holm", ["Ada King", "Bo Li"]);
    let second = article(2, "Ada King", "Eva Holm", ["Mei Tan", "Bo Li"]);
    check(
        &[("1.xml", &first), ("2.xml", &second)],
        "//article[author = 'Mei Tan']/@id
         //paper[author = 'Mei Tan']/@id
         //article[author/name = 'Mei Tan']/@id
         //article[author = 'Bo Li']/@id
         //paper[author = 'Bo Li']
         //publication[author/name = 'Bo Li']
         //article[author = 'Eva Holm']/@id
         //article[editor = 'Eva Holm']/@id
         //article[ref/author = 'Bo Li']/@id
         //article[.//author = 'Bo Li']/@id",
        expect![[r#"
            //article[author = 'Mei Tan']/@id
              0.58 //article[front/contrib[@role = "author"][name/given-names = "Mei" and name/surname = "Tan"]]/@id: a1
            //paper[author = 'Mei Tan']/@id
              0.93 //article[front/contrib[@role = "author"][name/given-names = "Mei" and name/surname = "Tan"]]/@id: a1
            //article[author/name = 'Mei Tan']/@id
              0.43 //article[front/contrib[@role = "author"]/name[given-names = "Mei" and surname = "Tan"]]/@id: a1
            //article[author = 'Bo Li']/@id
              (nothing has author = "Bo Li")
              (//article[back/ref/author[name/given-names = "Bo" and name/surname = "Li"]]/@id)
            //paper[author = 'Bo Li']
              (nothing has author = "Bo Li")
              (//ref[author[name/given-names = "Bo" and name/surname = "Li"]])
            //publication[author/name = 'Bo Li']
              (nothing has name = "Bo Li")
              (//ref[author/name[given-names = "Bo" and surname = "Li"]])
            //article[author = 'Eva Holm']/@id
              (nothing has author = "Eva Holm")
              (//article[front/contrib[name/given-names = "Eva" and name/surname = "Holm"]]/@id)
            //article[editor = 'Eva Holm']/@id
              0.58 //article[front/contrib[@role = "editor"][name/given-names = "Eva" and name/surname = "Holm"]]/@id: a1, a2
            //article[ref/author = 'Bo Li']/@id
              0.38 //article[back/ref/author[name/given-names = "Bo" and name/surname = "Li"]]/@id: a1, a2
            //article[.//author = 'Bo Li']/@id
              0.2 //article[.//author[name/given-names = "Bo" and name/surname = "Li"]]/@id: a1, a2
        "#]],
    );
}

#[test]
fn files_indexes_and_databases_answer_together() {
    let split = article(1, "Mei Tan", "Eva Holm", ["Ada King", "Bo Li"]);
    let citing = article(2, "Ada King", "Eva Holm", ["Mei Tan", "Bo Li"]);
    let folder = Folder::with(&[
        ("journal/1.xml", &split),
        ("journal/2.xml", &citing),
        (
            "written.xml",
            "<all><paper><author>Mei Tan</author></paper><paper><author>Mei Tan 0002</author></paper></all>",
        ),
        (
            "numbered.xml",
            "<all><paper><author>Mei Tan 0001</author></paper><paper><author>Mei Tang</author></paper></all>",
        ),
        ("inverted.csv", "title,author\nTides,\"Tan, Mei\"\nWinds,\"Tan, Bo\"\n"),
    ]);
    let script = "CREATE TABLE paper (id INTEGER PRIMARY KEY, title TEXT);
        CREATE TABLE author (id INTEGER PRIMARY KEY, first_name TEXT, last_name TEXT);
        CREATE TABLE wrote (paper_id INTEGER REFERENCES paper, author_id INTEGER REFERENCES author);
        INSERT INTO paper VALUES (1, 'Rain'), (2, 'Snow');
        INSERT INTO author VALUES (1, 'Mei', 'Tan'), (2, 'Mei', 'Li'), (3, 'Bo', 'Tan');
        INSERT INTO wrote VALUES (1, 1), (2, 2), (2, 3);";
    rusqlite::Connection::open(folder.0.path().join("library.db")).unwrap().execute_batch(script).unwrap();
    assert_eq!(folder.run(&["index", "journal", "--into", "indexed"]).status, 0);

    let sources = ["indexed", "written.xml", "numbered.xml", "inverted.csv", "library.db"];
    for query in ["//paper[author = 'Mei Tan']", "//paper[author = 'Tan, Mei']"] {
        let result = folder.json(&[&[query], &sources[..]].concat());
        let text = |answer: &serde_json::Value, key| answer[key].as_str().unwrap().to_owned();
        let answers = result["answers"].as_array().unwrap().iter();
        let mut found: Vec<_> = answers.map(|answer| text(answer, "document") + &text(answer, "path")).collect();
        found.sort();
        let expected = [
            "1.xml/article[1]",
            "inverted.csv/inverted[1]/row[1]",
            "library.db/library/paper[id = 1]",
            "numbered.xml/all[1]/paper[1]",
            "written.xml/all[1]/paper[1]",
        ];
        assert_eq!(found, expected, "{query}");
    }
    expect![[r#"
        //author[name = 'Li, Mei']/id
          0.2 //author[first_name = "Mei" and last_name = "Li"]/id: 2
    "#]]
    .assert_eq(&folder.answers_of("library.db", "//author[name = 'Li, Mei']/id", &[]));
}
