//! `coxml outline`, and `POST /v1/outline`.

use expect_test::expect;
use serde_json::{Value, json};

use crate::Folder;
use crate::search::ATLAS;

fn outline(folder: &Folder, args: &str) -> Value {
    let run = folder.run(&Vec::from_iter(format!("outline {args} --format json").split_whitespace()));
    serde_json::from_str(&run.out).unwrap_or_else(|_| panic!("{args}: {}", run.err))
}

fn lending() -> Folder {
    let (folder, database) = (Folder::with(&[ATLAS]), concat!(env!("CARGO_MANIFEST_DIR"), "/examples/lending.sqlite"));
    std::fs::copy(database, folder.0.path().join("lending.sqlite")).unwrap();
    folder
}

#[test]
fn flags_narrow_it_and_the_next_command_has_answers() {
    let (folder, mut shown) = (Folder::with(&[ATLAS]), String::new());
    for flags in [
        "",
        "--depth 2",
        "--label NAME",
        "--label town --depth 1",
        "--value eastwick",
        "--label by --value o'neill",
        "--value ,",
    ] {
        let out = folder.run(&Vec::from_iter(["outline", ATLAS.0].into_iter().chain(flags.split_whitespace()))).out;
        let twig = out.split_once("Try next: coxml query '").unwrap().1.strip_suffix("' atlas.xml\n").unwrap();
        assert_eq!(folder.run(&["query", &twig.replace(r"'\''", "'"), ATLAS.0, "--exact"]).status, 0, "{twig}");
        shown += &format!("$ {flags}\n{out}");
    }
    expect![[r#"
        $ 
        atlas: 1 document, 14 paths

        Records
          town  6  sight, trade, name, @code, @twin 17%
          land  2  motto, name

        Paths (* repeats)    count  filled  values
          /atlas                 1
            @edition             1          ninth
            land*                2
              motto              2          Salt and patience | Ever onward
              name               2          Norland | Sudmark
              town*              6
                @code            6          (key) t3 | t5 | t4
                @twin            1     17%  Eastwick
                name             6          Port Norland | Saltby | Reedham
                sight            6          long bridge | stone mill | clock tower
                trade            6          timber | glass | wool and timber
            preface              1
              by                 1          Ida O'Neill
              note               1          Coasts, mostly

        Try next: coxml query '//town' atlas.xml
        $ --depth 2
        atlas: 1 document, 14 paths

        Records
          town  6  sight, trade, name, @code, @twin 17%
          land  2  motto, name

        Paths (* repeats)    count  filled  values
          /atlas                 1
            @edition             1          ninth
            land* (+8)           2
            preface (+2)         1

        10 paths folded away (+N): --label NAME opens one, and a greater --depth more levels.
        Try next: coxml query '//town' atlas.xml
        $ --label NAME
        atlas: 1 document, 14 paths

        Paths (* repeats)        count  filled  values
          /atlas/land/name           2          Norland | Sudmark
          /atlas/land/town/name      6          Port Norland | Saltby | Reedham

        Try next: coxml query '/atlas/land/name' atlas.xml
        $ --label town --depth 1
        atlas: 1 document, 14 paths

        Paths (* repeats)         count  filled  values
          /atlas/land/town* (+5)      6

        5 paths folded away (+N): --label NAME opens one, and a greater --depth more levels.
        Try next: coxml query '/atlas/land/town' atlas.xml
        $ --value eastwick
        atlas: 1 document, 14 paths

        Paths (* repeats)         matches  filled  values
          /atlas/land/town/@twin        1     17%  Eastwick
          /atlas/land/town/name         1          Eastwick

        Try next: coxml query '/atlas/land/town/@twin[about(., "eastwick")]' atlas.xml
        $ --label by --value o'neill
        atlas: 1 document, 14 paths

        Paths (* repeats)    matches  filled  values
          /atlas/preface/by        1          Ida O'Neill

        Try next: coxml query '/atlas/preface/by[about(., "o'\''neill")]' atlas.xml
        $ --value ,
        atlas: 1 document, 14 paths

        Paths (* repeats)      matches  filled  values
          /atlas/preface/note        1          Coasts, mostly

        Try next: coxml query '/atlas/preface/note[contains(., ",")]' atlas.xml
    "#]]
    .assert_eq(&shown);
    let status = |flags: [&str; 2]| folder.run(&["outline", ATLAS.0, flags[0], flags[1]]).status;
    assert_eq!(
        [["--label", "isbn"], ["--value", "zeppelin"], ["--depth", "0"], ["--value", " "]].map(status),
        [1, 1, 2, 2]
    );
}

#[test]
fn every_path_is_listed_or_counted_as_folded() {
    let rare: String =
        (0..300).map(|n| format!("<part><name>Part {n}</name><size>{n}</size><x{n}><y/></x{n}></part>")).collect();
    let deep = "<a>".repeat(300) + &"</a>".repeat(300);
    let folder = Folder::with(&[("wide.xml", &format!("<parts>{rare}</parts>")), ("deep.xml", &deep)]);
    for (args, listed) in [("wide.xml", 604), ("wide.xml -n 4", 4), ("wide.xml --depth 2", 2), ("deep.xml", 256)] {
        let source = &outline(&folder, args)["sources"][0];
        let paths = source["paths"].as_array().unwrap();
        let folded: u64 = paths.iter().map(|path| path["folded"].as_u64().unwrap()).sum();
        assert_eq!(
            (paths.len() as u64, &source["folded"], &source["path_count"]),
            (listed, &json!(folded), &json!(listed + folded))
        );
    }
    let page = folder.run(&["outline", "wide.xml"]).out;
    assert!(page.contains("Part ") && page.contains("544 paths folded away") && page.lines().count() < 80, "{page}");
    assert!(!folder.run(&["outline", "wide.xml", "--all"]).out.contains("folded"));
}

#[test]
fn an_excluded_column_is_neither_listed_nor_searched() {
    let folder = lending();
    assert!(outline(&folder, "lending.sqlite --value 1828").to_string().contains("/author/born"));
    let settings = "[sources.lending]\npath = \"lending.sqlite\"\nexclude = [\"author.born\", \"branch\"]\n";
    std::fs::write(folder.0.path().join("coxml.toml"), settings).unwrap();
    let all = outline(&folder, "").to_string();
    assert!(
        all.contains("/author/name")
            && ["born", "1828", "Harbour", "\"branch\""].iter().all(|hidden| !all.contains(hidden)),
        "{all}"
    );
    for args in [&["outline", "--value", "1828"][..], &["outline", "--label", "born"], &["search", "1828 Harbour"]] {
        assert_eq!(folder.run(args).status, 1, "{args:?}");
    }
}

#[test]
fn every_wiring_gives_the_same_and_each_field_does_what_its_flag_does() {
    let (folder, sources) = (lending(), [ATLAS.0, "lending.sqlite"]);
    assert_eq!(folder.run(&["index", ATLAS.0, "--into", "atlas.index"]).status, 0);
    let (alone, cluster) = (folder.serve(&sources), folder.cluster(&sources, &[]));
    for (request, flags) in [
        (json!({"strict": true, "timeout": "1m"}), ""),
        (json!({"limit": 3}), "--limit 3"),
        (json!({"label": "o", "depth": 1}), "--label o --depth 1"),
        (json!({"value": "harbour"}), "--value harbour"),
        (json!({"sources": ["lending"]}), "--source lending"),
    ] {
        let expected = outline(&folder, &format!("atlas.xml lending.sqlite {flags}"));
        assert!(expected["sources"].as_array().unwrap().iter().all(|source| source["paths"][1].is_object()), "{flags}");
        assert_eq!(outline(&folder, &format!("atlas=atlas.index lending.sqlite {flags}")), expected, "{flags}");
        for server in [&alone, &cluster.gateway] {
            assert_eq!(outline(&folder, &format!("--server {} {flags}", server.url)), expected, "{flags}");
            let (status, body) = server.http("POST /v1/outline", "", &request.to_string());
            assert_eq!((status, serde_json::from_str(&body).unwrap()), (200, expected.clone()), "{request}");
        }
    }
    for request in [json!({"depth": 0}), json!({"label": ""}), json!({"sources": ["other"]}), json!({"x": 1})] {
        assert_eq!(alone.http("POST /v1/outline", "", &request.to_string()).0, 400, "{request}");
    }
}
