//! CSV and JSON as sources, and the keys of `coxml.toml` that choose and name them.

use expect_test::expect;

use crate::Folder;

const TOOLS: &str = "Name;Maker;Price (EUR)\nAxe;Holm;48,5\nRope;Tau;9,9\nSaw;Holm;21\n";

#[test]
fn rows_answer_to_the_name_of_their_file() {
    let queries = r#"//tool[maker = "Tau"]/name
        //tools[Maker = "Tau"]/Name
        //tool[about(., rope)]/name
        //tool[price > 20]/name
        //tool[2]/name
        //tool[name = "Axe"][maker = "Tau"]"#;
    expect![[r#"
        //tool[maker = "Tau"]/name
          0.224 //row[Maker = "Tau"]/Name: Rope
        //tools[Maker = "Tau"]/Name
          0.05 //row[Maker = "Tau"]/Name: Rope
        //tool[about(., rope)]/name
          0.174 //row[about(., rope)]/Name: Rope
        //tool[price > 20]/name
          0.524 //row[Price__EUR_ > 20]/Name: Axe, Saw
        //tool[2]/name
          0.174 //row[2]/Name: Rope
        //tool[name = "Axe"][maker = "Tau"]
          (nothing meets all of the twig at once)
          (//tools-2024[row/Name = "Axe"][row/Maker = "Tau"])
    "#]]
    .assert_eq(&Folder::with(&[("tools-2024.csv", TOOLS)]).answers(queries, &[]));
}

#[test]
fn formats_answer_together_even_under_one_root() {
    let folder = Folder::with(&[
        ("tools.csv", TOOLS),
        ("tools.jsonl", "{\"name\": \"Net\", \"maker\": \"Tau\"}\n{\"name\": \"Awl\", \"maker\": \"Holm\"}\n"),
        ("tools.xml", "<tools><tool><Name>Cord</Name><Maker>Tau</Maker></tool></tools>"),
    ]);
    let query = r#"//tool[maker = "Tau"]/name"#;
    expect![[r#"
        //tool[maker = "Tau"]/name
          0.1 //tool[Maker = "Tau"]/Name: Cord
          0.124 //item[maker = "Tau"]/name: Net
          0.224 //row[Maker = "Tau"]/Name: Rope
    "#]]
    .assert_eq(&folder.answers(query, &[]));
    folder.run(&["index", "tools.csv", "--into", "built"]);
    assert_eq!(folder.json(&[query, "tools=built"]), folder.json(&[query, "tools.csv"]));
}

#[test]
fn content_decides_what_standard_input_is() {
    let ask = |query, source, input| {
        let run = Folder::with(&[]).feed(&["query", query, source, "--exact"], input);
        run.out + &run.err
    };
    assert_eq!(ask("/stdin/row[1]/Name", "-", TOOLS), "Axe\n");
    assert_eq!(ask("/tools/item/name", "tools=-", r#"[{"name": "Net"}]"#), "Net\n");
    expect![[r#"
        error: -: this is not XML, JSON or an evident table; let its name end in .csv for a table, or in .txt for text
    "#]]
    .assert_eq(&ask("//a", "-", "Dear Ann,\nno table is here.\n"));
}

fn with_settings(source: &str) -> String {
    let folder = Folder::with(&[
        ("data/jan.csv", "n\n1\n"),
        ("data/2024/feb.json", r#"[{"n": 2}]"#),
        ("data/private/pay.csv", "n\n3\n"),
        ("data/own.xml", "<own><n>4</n></own>"),
        ("coxml.toml", &format!("[sources.s]\n{source}")),
    ]);
    folder.run(&["index", "data", "--into", "built"]);
    let run = folder.run(&["query", "/all/*/n | /own/n", "--exact"]);
    run.err + &run.out
}

#[test]
fn settings_choose_files_and_name_their_root() {
    assert_eq!(with_settings("path = 'data'\nroot = 'all'\nexclude = ['private']"), "2\n1\n4\n");
    expect![[r#"
        warning: sources.s: "pay" matches no file
        1
        3
    "#]]
    .assert_eq(&with_settings("path = 'data'\nroot = 'all'\ninclude = ['*.csv']\nexclude = ['pay']"));
}

#[test]
fn a_setting_that_cannot_apply_is_an_error() {
    let sources = [
        "path = 'built'\nexclude = ['private']",
        "path = 'data/jan.csv'\nexclude = ['n']",
        "url = 'grpc://127.0.0.1:1'\ninclude = ['*.csv']",
        "path = 'built'\nroot = 'all'",
        "path = 'data/own.xml'\nroot = 'all'",
        "path = 'data'\nroot = 'my rows'",
        "path = 'data'\ninclude = ['[a']",
        "path = 'data'\ninclude = ['*.tsv']",
    ];
    expect![[r#"
        error: sources.s: `exclude` chooses among the files of a folder, and this is an index
        error: sources.s: `exclude` chooses among the files of a folder, and this is a single file
        error: sources.s: `include` chooses among the files of a folder, and this is a wrapper
        error: sources.s: `root` names the root of CSV and JSON files, and this source reads none
        error: sources.s: `root` names the root of CSV and JSON files, and this source reads none
        error: sources.s: `root` must be an XML name, such as "my_rows"
        error: sources.s: the pattern "[a" is malformed: unclosed character class; missing ']'
        error: sources.s: data holds no XML, CSV, JSON or xlsx files that `include` and `exclude` let in
    "#]]
    .assert_eq(&sources.map(with_settings).concat());
}

#[test]
fn values_that_cannot_be_compared_are_named_as_the_cause() {
    let folder = Folder::with(&[("s.json", r#"[{"sold": "25/03/2026", "price": "dear"}]"#)]);
    for (test, cause) in [("sold > '2026-01-01'", "\"25/03/2026\", are not dates"), ("price > 3", "are not numbers")] {
        let run = folder.run(&["query", &format!("//item[{test}]"), "s.json"]);
        assert!(run.status == 1 && run.err.contains(cause), "{}", run.err);
    }
}
