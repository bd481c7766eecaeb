//! Content scores: weights, feedback, and the paper's ranker.

use serde_json::{Value, json};

use crate::Folder;

fn texts(result: &Value) -> Vec<&str> {
    result["answers"].as_array().unwrap().iter().map(|answer| answer["text"].as_str().unwrap()).collect()
}

fn scores(result: &Value) -> Vec<f64> {
    result["answers"].as_array().unwrap().iter().map(|answer| answer["score"].as_f64().unwrap()).collect()
}

fn ask(folder: &Folder, query: &str, rest: &str) -> Value {
    folder.json(&[query].into_iter().chain(rest.split_whitespace()).collect::<Vec<_>>())
}

/// Chu and Liu, §8.1. With one article, the inverse element frequency is 1.
#[test]
fn the_papers_weighted_frequency_is_9() {
    let article = "<article><front_matter><keyword>XML</keyword></front_matter>\
        <body><section><paragraph>XML on XML</paragraph></section></body>\
        <back_matter><reference>XML</reference></back_matter></article>";
    let (folder, flags) = (Folder::with(&[("a.xml", article)]), "--weight keyword=5,body=2,back_matter=0,article=7");
    let paper = |query| ask(&folder, query, &format!("a.xml --ranker paper --alpha 1 {flags}"));
    assert_eq!(scores(&paper("//article[about(., xml)]")), [9.0]);
    // A relaxed answer is divided by the logarithm of its weighted size, 5 × 1 + 2 × 3 + 0 × 1.
    assert!((scores(&paper("//Article[about(., xml)]"))[0] - 9.0 / 11_f64.log2()).abs() < 0.001);
}

#[test]
fn the_papers_similarity_is_18_22() {
    let body = "<body><section><title>Algorithms for frequent itemsets</title></section>\
        <section><paragraph>Count the frequent itemsets.</paragraph></section>\
        <section><paragraph>Two algorithms</paragraph><reference>On frequent itemsets</reference></section></body>";
    let query = "//section[about(., 'frequent itemset' +algorithms)]";
    let result = ask(&Folder::with(&[("a.xml", body)]), query, "a.xml --ranker paper --weight title=5");
    assert_eq!(format!("{:.2?}", scores(&result)), "[18.22, 3.64]");
}

#[test]
fn weights_reorder_answers_and_drop_none() {
    let notes = "<notes><note n='1'><head>tide</head><foot>moon</foot></note>\
        <note n='2'><head>moon</head><foot>tide</foot></note></notes>";
    let folder = Folder::with(&[("a.xml", notes)]);
    let weighed = |flags: &str| ask(&folder, "//note[about(., moon)]/@n", &format!("a.xml {flags}"));
    assert_eq!(texts(&weighed("")), ["1", "2"]);
    for flags in ["--weight head=3", "--weight foot=0", "--weight foot=0 --ranker paper"] {
        assert_eq!(texts(&weighed(flags)), ["2", "1"], "{flags}");
    }
    assert_eq!(weighed("--weight haed=3")["warnings"], json!(["haed has a weight, but no element has that name"]));
    assert_eq!(folder.run(&["query", "//note", "a.xml", "--weight", "head=-1"]).status, 2);
}

/// Notes 0 to 7 tie jaguars to the forest. The rest mention one once, and only the last of those is about the forest.
fn notes(numbers: std::ops::Range<usize>) -> String {
    let note = |n| {
        let text = match n {
            0..8 => "jaguar jaguar forest prey".to_owned(),
            8..19 => format!("jaguar x{n} y{n} z{n}"),
            19 => "jaguar forest prey z19".to_owned(),
            20 => "forest prey forest prey".to_owned(),
            _ => format!("w{n} x{n} y{n} z{n}"),
        };
        format!("<note n='{n}'>{text}</note>")
    };
    format!("<notes>{}</notes>", numbers.map(note).collect::<String>())
}

const JAGUAR: &str = "//note[about(., jaguar)]/@n";

#[test]
fn feedback_reorders_answers_and_adds_none() {
    let folder = Folder::with(&[("a.xml", &notes(0..60))]);
    let numbers = |flags| texts(&ask(&folder, JAGUAR, flags)).iter().map(|n| n.parse().unwrap()).collect::<Vec<u32>>();
    assert_eq!(numbers("a.xml --no-feedback"), Vec::from_iter(0..20));
    assert_eq!(numbers("a.xml"), Vec::from_iter((0..8).chain([19]).chain(8..19)));
}

#[test]
fn scores_depend_on_no_wiring_split_limit_or_index() {
    let folder = Folder::with(&[("all.xml", &notes(0..60)), ("p/a.xml", &notes(0..5)), ("p/b.xml", &notes(5..60))]);
    assert_eq!(folder.run(&["index", "p", "--into", "p.index"]).status, 0);
    let cluster = folder.cluster(&["p/a.xml", "p/b.xml"], &[]);
    for (flags, mut request) in [
        ("", json!({})),
        ("--no-feedback --weight note=3", json!({"feedback": false, "weights": {"note": 3}})),
        ("--ranker paper", json!({"ranker": "paper"})),
    ] {
        let (whole, server) = (ask(&folder, JAGUAR, &format!("all.xml {flags}")), &cluster.gateway);
        for (sources, limit) in [
            ("p", 20),
            ("p.index", 20),
            ("p/a.xml p/b.xml", 20),
            ("all.xml", 1),
            ("all.xml", 9),
            (&format!("--server {}", server.url), 20),
        ] {
            let other = ask(&folder, JAGUAR, &format!("{sources} --limit {limit} {flags}"));
            assert_eq!(texts(&other), texts(&whole)[..limit], "{sources} {flags}");
            assert_eq!(scores(&other), scores(&whole)[..limit], "{sources} {flags}");
        }
        request["query"] = JAGUAR.into();
        assert_eq!(scores(&server.post(&request).1), scores(&whole), "{request}");
    }
    assert_eq!(cluster.gateway.post(&json!({"query": JAGUAR, "weights": {"note": -1}})).0, 400);
}

#[test]
fn rows_score_as_the_same_records_in_a_file() {
    let rows =
        (0..40).map(|n| (n, ["jaguar forest", "jaguar engine", "forest prey"][n % 3], "prey ".repeat(n % 5 + 1)));
    let element = |(n, head, body)| format!("<note><n>{n}</n><head>{head}</head><body>{body}</body></note>");
    let folder = Folder::with(&[("a.xml", &format!("<a>{}</a>", rows.clone().map(element).collect::<String>()))]);
    let database = rusqlite::Connection::open(folder.0.path().join("a.sqlite")).unwrap();
    database.execute("CREATE TABLE note (n INTEGER PRIMARY KEY, head TEXT, body TEXT)", ()).unwrap();
    for (n, head, body) in rows {
        database.execute("INSERT INTO note VALUES (?, ?, ?)", (n as i64, head, body)).unwrap();
    }
    for flags in ["", "--weight body=0.5", "--ranker paper --weight head=4"] {
        for query in ["//note[about(., jaguar)]/n", "//Note[about(., jaguar prey)]/n"] {
            let [file, rows] =
                ["a.xml", "a.sqlite"].map(|source| scores(&ask(&folder, query, &format!("{source} {flags}"))));
            // An index rounds its scores.
            let is_close = file.iter().zip(&rows).all(|(file, row)| (file - row).abs() < 0.001);
            assert!(file.len() > 20 && file.len() == rows.len() && is_close, "{query} {flags}: {file:?} {rows:?}");
        }
    }
}
