//! The knowledge base: what it does to answers, and how it is kept.

use std::net::TcpListener;
use std::process::{Command, Stdio};

use expect_test::expect;
use serde_json::{Value, json};

use crate::Folder;
use crate::servers::{Process, Server, eventually, has};

const FLIGHTS: &str = include_str!("../../examples/flights.csv");
const BOOKS: &str = "<shelf>
  <book><Urheber>Shelley</Urheber><title>Mathilda</title></book>
  <book><Urheber>Bell</Urheber><info><title>Shirley</title></info></book></shelf>";
const AIRPORTS: &str = r#"format = 1
[hierarchy.airports]
fields = ["from", "to"]
[hierarchy.airports.groups]
California = ["Los Angeles", "Bay Area"]
"Los Angeles" = ["LAX", "BUR", "LGB", "ONT"]
"Bay Area" = ["SFO", "OAK"]
[hierarchy.hauls.groups]
short = ["0..200"]
"#;
/// With this setting a directory keeps the same base as local commands.
const SETTINGS: (&str, &str) = ("coxml.toml", "state = 'state'");

impl Folder {
    fn ok(&self, args: &[&str]) -> String {
        let run = self.run(args);
        assert_eq!(run.status, 0, "{args:?}: {}", run.err);
        run.out
    }

    fn refusal(&self, args: &[&str]) -> String {
        let run = self.run(args);
        assert_eq!((run.status, run.out.as_str()), (2, ""), "{args:?}");
        run.err
    }

    fn listing(&self, args: &[&str]) -> Value {
        serde_json::from_str(&self.run(&[args, &["--format", "json"]].concat()).out).unwrap()
    }
}

#[test]
fn edits_and_synonyms_govern_answers() {
    let folder = Folder::with(&[SETTINGS, ("b.xml", BOOKS)]);
    folder.ok(&["synonyms", "add", "penman", "urheber"]);
    folder.ok(&["xtah", "edit", "//book[penman = 'Brontë']", "--add", "val(penman) as 'Bell'=0.2"]);
    folder.ok(&["xtah", "edit", "//book[penman]/title", "--price", "gen(title)=0.02"]);
    folder.ok(&["xtah", "edit", "//book[x]/title", "--add", "rel(x) as urheber=0.3", "--forbid", "gen(title)"]);
    folder.ok(&["xtah", "edit", "//books", "--weigh", "rel(books)=3"]);
    let queries = "//book[Penman = 'Shelley']/title
        //book[penman = 'Brontë']/title
        //book[penman = 'Austen']/title
        //book[x = 'Shelley']/title
        //book[x = 'Bell']/title keep title
        //books/Urheber";
    expect![[r#"
        //book[Penman = 'Shelley']/title
          0.1 //book[Urheber = "Shelley"]/title: Mathilda
        //book[penman = 'Brontë']/title
          0.32 //book[Urheber = "Bell"]/info/title: Shirley
        //book[penman = 'Austen']/title
          (no book has penman)
          (there is Urheber, info, title)
        //book[x = 'Shelley']/title
          0.3 //book[Urheber = "Shelley"]/title: Mathilda
        //book[x = 'Bell']/title keep title
          (no book has x)
          (there is Urheber, info, title)
          (the stored XTAH of //book[x]/title forbids gen(title))
        //books/Urheber
          0.372 //book/Urheber: Shelley, Bell
    "#]]
    .assert_eq(&folder.answers_of("b.xml", queries, &[]));
}

#[test]
fn hierarchies_widen_values_alike_in_files_and_databases() {
    let folder = Folder::with(&[SETTINGS, ("flights.csv", FLIGHTS), ("airports.toml", AIRPORTS)]);
    folder.ok(&["xtah", "import", "airports.toml"]);
    let queries = "//row[to = 'los angeles']/number
        //row[to = 'California'][carrier = 'Hopper']/number reject to as 'OAK'
        //row[carrier = 'California']/number
        //row[to = 'ONT']/number
        //row[to = 'ONT'][from = 'SEA']/number at least 2
        //row[to = 'Los Angeles']/number keep to
        //row[miles = 'short']/number";
    expect![[r#"
        //row[to = 'los angeles']/number
          0.1 //row[to = "LAX"]/number: CX101
          0.1 //row[to = "BUR"]/number: CX210
          0.1 //row[to = "LGB"]/number: CX214
          0.1 //row[to = "LAX"]/number: HP31
          0.1 //row[to = "BUR"]/number: HP35
        //row[to = 'California'][carrier = 'Hopper']/number reject to as 'OAK'
          0.1 //row[to = "LAX"][carrier = "Hopper"]/number: HP31
          0.1 //row[to = "SFO"][carrier = "Hopper"]/number: HP33
          0.1 //row[to = "BUR"][carrier = "Hopper"]/number: HP35
        //row[carrier = 'California']/number
          (nothing has carrier = "California")
          (//row[to = "OAK"]/number)
        //row[to = 'ONT']/number
          (nothing has to = "ONT")
          (the hierarchy airports has LAX, BUR, LGB near ONT; `at least 1` would try them)
        //row[to = 'ONT'][from = 'SEA']/number at least 2
          0.7 //row[to = "BUR"][from = "SEA"]/number: CX210
          0.8 //row[to = "OAK"][from = "SEA"]/number: CX212
        //row[to = 'Los Angeles']/number keep to
          (nothing has to = "Los Angeles")
        //row[miles = 'short']/number
          0.1 //row[miles[. >= 0 and . <= 200]]/number: HP31, HP33, HP35, HP37
    "#]]
    .assert_eq(&folder.answers_of("flights.csv", queries, &[]));

    let database = rusqlite::Connection::open(folder.0.path().join("flights.sqlite")).unwrap();
    let columns = r#"number, "from", "to", carrier, aircraft, seats INT, miles INT, fare INT"#;
    database.execute(&format!("CREATE TABLE row ({columns})"), []).unwrap();
    for line in FLIGHTS.lines().skip(1) {
        let values = rusqlite::params_from_iter(line.split(','));
        database.execute("INSERT INTO row VALUES (?, ?, ?, ?, ?, ?, ?, ?)", values).unwrap();
    }
    let more = ["//row[fare = 100]/number at least 7", "//row[aircraft = 'Q400']/number use val at least 5"];
    for query in queries.lines().chain(more) {
        let [file, table] = ["flights.csv", "flights.sqlite"].map(|source| folder.run(&["query", query, source]).out);
        assert_eq!(file, table, "{query}");
    }
    let cluster = |source| folder.ok(&["hierarchy", "cluster", "//row/aircraft", source]);
    assert_eq!(cluster("flights.csv"), cluster("flights.sqlite"));
}

#[test]
fn a_group_finds_all_its_members_and_an_identifier_has_no_neighbours() {
    let parts: String = (0..40).map(|n| format!("<part id='p{n}'><bin>b{n}</bin></part>")).collect();
    let folder = Folder::with(&[("parts.xml", &format!("<parts>{parts}</parts>"))]);
    let bins: Vec<String> = (0..30).map(|n| format!("b{n}")).collect();
    folder.ok(&[vec!["hierarchy", "add", "bins", "north"], bins.iter().map(String::as_str).collect()].concat());
    folder.ok(&["hierarchy", "add", "ids", "p3", "p1", "p2", "gone"]);
    let ask = |query| folder.run(&["query", query, "parts.xml"]).out;
    assert_eq!(ask("//part[bin = 'north']/@id").lines().count(), 30);
    assert_eq!(ask("//part[@id = 'p3']/bin"), "b3\n");
    assert_eq!(ask("//part[@id = 'gone']/bin at least 1"), "");
    assert_eq!(ask("//part[@id = 'gone']/bin use val at least 1"), "b1\nb2\nb3\n");
}

#[test]
fn nearer_numbers_never_cost_more_however_the_data_is_split() {
    let numbers: Vec<i64> = (0..600).map(|n| n * n * 37 % 9973 - 2000).collect();
    let file = |part: &[i64]| format!("<r>{}</r>", part.iter().map(|n| format!("<v>{n}</v>")).collect::<String>());
    let (whole, first, second) = (file(&numbers), file(&numbers[..100]), file(&numbers[100..]));
    let folder = Folder::with(&[("whole.xml", &whole), ("parts/a.xml", &first), ("parts/b.xml", &second)]);
    let by_gap = |source| {
        let result = folder.json(&["//v[. = -1500.5] use val at least 600", source]);
        let gap = |answer: &Value| (answer["text"].as_str().unwrap().parse::<i64>().unwrap() * 2 + 3001).abs();
        let answers = result["answers"].as_array().unwrap().iter();
        let mut found: Vec<_> = answers.map(|answer| (gap(answer), answer["distance"].as_f64().unwrap())).collect();
        found.sort_by_key(|&(gap, _)| gap);
        found
    };
    folder.ok(&["hierarchy", "cluster", "//v", "parts", "--store", "v"]);
    let found = by_gap("whole.xml");
    assert!(found.len() > 590 && found.is_sorted_by(|a, b| a.1 <= b.1), "{found:?}");
    assert_eq!(found, by_gap("parts"));
}

#[test]
fn values_are_clustered_from_the_data() {
    let folder = Folder::with(&[("flights.csv", FLIGHTS)]);
    let queries = "//row[aircraft = 'Q400']/number use val at least 3
        //row[aircraft = 'Q400']/number keep row, number at least 3
        //row[aircraft = 'Concorde']/number use val at least 3
        //row[fare = 100]/number at least 5
        //row[fare > 400]/number at least 4";
    expect![[r#"
        //row[aircraft = 'Q400']/number use val at least 3
          0.0 //row[aircraft = "Q400"]/number: HP35, HP37
          0.7 //row[aircraft = "ATR72"]/number: HP31, HP33
        //row[aircraft = 'Q400']/number keep row, number at least 3
          0.0 //row[aircraft = "Q400"]/number: HP35, HP37
        //row[aircraft = 'Concorde']/number use val at least 3
          (nothing has aircraft = "Concorde")
        //row[fare = 100]/number at least 5
          0.506 //row[fare = 99]/number: HP37
          0.582 //row[fare = 85]/number: HP35
          0.6 //row[fare = 119]/number: CX212
          0.608 //row[fare[. >= 79 and . <= 121]]/number: HP31
          0.647 //row[fare[. >= 69 and . <= 131]]/number: HP33
        //row[fare > 400]/number at least 4
          0.709 //row[fare = 349]/number: CX103
          0.756 //row[fare = 329]/number: CX101
          0.93 //row[fare = 159]/number: CX216
          0.935 //row[fare >= 149]/number: CX210
    "#]]
    .assert_eq(&folder.answers_of("flights.csv", queries, &[]));
    assert_eq!(folder.run(&["hierarchy", "cluster", "//row/nothing", "flights.csv", "--store", "x"]).status, 1);
    assert!(!folder.0.path().join(".coxml").exists());
}

#[test]
fn an_xtah_is_traversed_by_its_groups() {
    let folder = Folder::with(&[SETTINGS, ("b.xml", BOOKS)]);
    let (cluster, twig) = (folder.cluster(&["b.xml"], &[]), "//book[author = 'Bell']/title");
    let show = |more: &[&str]| {
        let local = folder.listing(&[&["xtah", "show", twig, "b.xml"], more].concat());
        assert_eq!(folder.listing(&[&["xtah", "show", twig, "--server", &cluster.gateway.url], more].concat()), local);
        local["sources"][0].clone()
    };
    let distance = |shown: &Value| shown["twigs"][0]["distance"].as_f64().unwrap();
    let deeper = show(&["--group", "gen(title)", "--limit", "1"]);
    assert_eq!(
        (&deeper["twigs"][0]["query"], &deeper["more"]),
        (&json!("//book[Urheber = \"Bell\"]/info/title"), &json!(true))
    );
    assert_eq!(deeper["groups"][1]["groups"][0]["links"], json!([["rel(author) as Urheber", "gen(title)"]]));

    let edit = ["xtah", "edit", twig, "--add", "rel(author) as Urheber", "--price", "gen(title)=0.2"];
    folder.ok(&[&edit[..], &["--server", &cluster.gateway.url]].concat());
    assert_eq!(distance(&show(&["--group", "gen(title)"])), 0.3);
    let both = show(&["--limit", "2"]);
    assert_eq!(
        (distance(&both), &both["groups"][0]["representative"], &both["groups"][0]["radius"]),
        (0.1, &json!(0), &json!(0.2))
    );

    // Of 4^24 twigs, only the nearest are made.
    let wide = format!("//book{}/title", "[author]".repeat(24));
    assert_eq!(folder.listing(&["xtah", "show", &wide, "b.xml"])["sources"][0]["twigs"].as_array().unwrap().len(), 10);
}

/// Makes many edits at once, some at each place, and checks that each place then has them all.
fn race(folder: &Folder, places: &[&[&str]]) {
    let add = |n: usize| {
        let (a, b) = (format!("a{n}"), format!("b{n}"));
        folder.command(&[&["synonyms", "add", &a, &b], places[n % places.len()]].concat()).spawn().unwrap()
    };
    for child in (0..12).map(add).collect::<Vec<_>>() {
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }
    for place in places {
        assert_eq!(folder.ok(&[&["synonyms", "list"], *place].concat()).lines().count(), 12);
    }
}

#[test]
fn edits_at_once_all_last_in_a_folder() {
    let folder = Folder::with(&[("b.xml", BOOKS)]);
    let server = folder.serve(&["b.xml"]);
    race(&folder, &[&[], &["--server", &server.url]]);
}

/// The distance of an answer that the synonyms `penman` and `Urheber` bring near.
fn distance_at(folder: &Folder, gateway: &Server) -> Value {
    folder.json(&["//book[penman = 'Shelley']/title", "--server", &gateway.url])["answers"][0]["distance"].clone()
}

#[test]
fn an_edit_reaches_every_replica_and_outlasts_the_directory() {
    let folder = Folder::with(&[SETTINGS, ("b.xml", BOOKS)]);
    let cluster = folder.cluster(&["b.xml"], &[]);
    let replica = folder.serve(&["--role", "relaxation", "--directory", &cluster.directory.url]);
    eventually("the replica is ready", || folder.run(&["health", "--server", &replica.url]).status == 0);
    assert_ne!(distance_at(&folder, &cluster.gateway), 0.1);
    let edit = folder.run(&["synonyms", "add", "penman", "Urheber", "--server", &cluster.gateway.url]);
    assert_eq!(edit.err, format!("saved in the knowledge base of {}\n", cluster.gateway.url));
    (0..6).for_each(|_| assert_eq!(distance_at(&folder, &cluster.gateway), 0.1));
    drop((cluster.directory, replica));
    assert_eq!(distance_at(&folder, &cluster.gateway), 0.1);
    assert_eq!(distance_at(&folder, &folder.cluster(&["b.xml"], &[]).gateway), 0.1);
}

#[test]
fn directories_share_a_base_in_etcd() {
    if !has("etcd", &["etcd", "--version"]) {
        return;
    }
    let folder = Folder::with(&[("b.xml", BOOKS)]);
    let free = [(), ()].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
    let [client, peer] = free.map(|socket| format!("http://{}", socket.local_addr().unwrap()));
    let urls = ["--listen-client-urls", &client, "--advertise-client-urls", &client, "--listen-peer-urls", &peer];
    let _etcd =
        Process(Command::new("etcd").args(urls).current_dir(folder.0.path()).stderr(Stdio::null()).spawn().unwrap());
    let (cluster, other) =
        (folder.cluster(&["b.xml"], &["--etcd", &client]), folder.serve(&["--role", "directory", "--etcd", &client]));
    eventually("the other is ready", || folder.run(&["health", "--server", &other.url]).status == 0);
    race(&folder, &[&["--server", &cluster.gateway.url], &["--server", &other.url]]);
    folder.ok(&["synonyms", "add", "penman", "Urheber", "--server", &other.url]);
    assert_eq!(distance_at(&folder, &cluster.gateway), 0.1);
    assert!(!folder.0.path().join(".coxml").exists());
}

#[test]
fn an_edit_that_cannot_be_kept_is_refused() {
    let folder = Folder::with(&[("b.xml", BOOKS), ("ask", "ask"), ("rule", "rule")]);
    let add = |more: &[&str]| folder.refusal(&[&["synonyms", "add", "a", "b"], more].concat());
    let (bare, kept) = (folder.serve(&["--role", "directory"]), folder.serve(&["--role", "directory", "--state", "s"]));
    assert!(add(&["--server", &bare.url]).contains("start the directory with --state DIR or --etcd URL"));
    let gateway = folder.serve(&["--role", "gateway", "--directory", &format!("{},{}", kept.url, bare.url)]);
    assert!(add(&["--server", &gateway.url]).contains("give them --etcd to share one"));
    assert!(add(&["--state", "b.xml"]).starts_with("error: cannot read b.xml/knowledge.toml"));

    let guarded = folder.serve(&["b.xml", "--token-file", "ask", "--cluster-token-file", "rule"]);
    let application = ["--server", &guarded.url, "--token-file", "ask"];
    assert!(add(&application).contains("this takes the cluster's token"));
    folder.ok(&["synonyms", "add", "c", "d", "--server", &guarded.url, "--cluster-token-file", "rule"]);
    assert_eq!(folder.ok(&[&["synonyms", "list"], &application[..]].concat()), "c, d\n");
}

#[test]
fn a_base_is_exported_imported_and_mended() {
    let fixture = include_str!("../../engine/knowledge/fixtures/format-1.toml");
    let folder =
        Folder::with(&[("b.xml", BOOKS), ("all.toml", fixture), (".coxml/knowledge.toml", "format = 1\nx = 1")]);
    let fault = "error: .coxml/knowledge.toml, line 2, column 1: unknown field `x`";
    for args in [
        &["query", "//book", "b.xml"][..],
        &["xtah", "import", "all.toml"],
        &["serve", "b.xml", "--listen", "127.0.0.1:0"],
    ] {
        assert!(folder.refusal(args).starts_with(fault), "{args:?}");
    }
    folder.ok(&["query", "//book", "b.xml", "--exact"]);
    folder.ok(&["xtah", "import", "all.toml", "--replace"]);
    assert!(folder.refusal(&["xtah", "import", "-", "--replace"]).contains("is empty"));
    folder.refusal(&["xtah", "edit", "//book[author]/title", "--reset", "del(author)", "--forbid", "del(nothing)"]);
    assert_eq!(folder.ok(&["xtah", "export"]), fixture);

    let fitting = |twig| folder.listing(&["xtah", "list", twig])["xtahs"].as_array().unwrap().len();
    assert_eq!((fitting("//book[year][author = 1]/title"), fitting("//book/title")), (1, 0));
    folder.ok(&["xtah", "edit", "//book[author = 'any']/title", "--reset-all"]);
    folder.ok(&["synonyms", "remove", "Author"]);
    folder.ok(&["hierarchy", "remove", "airports"]);
    folder.ok(&["hierarchy", "remove", "sizes", "small", "medium", "0..3"]);
    let left =
        "format = 1\n\n[hierarchy.sizes.groups]\nany = [\"3.5..10\"]\n\n[profile.reviewed]\ndel = 0.5\nrel = 0.04\n";
    assert_eq!(folder.ok(&["xtah", "export"]), left);
}

#[test]
fn an_edit_may_make_any_rearrangement_the_cheapest() {
    let folder = Folder::with(&[("a.xml", "<jar><lid><size>3</size></lid><year>2001</year><name>Plum</name></jar>")]);
    for (query, edit) in [("//jar[lid/year = 2001]/name", "promote(year)"), ("//jar[year << lid]/name", "swap(lid)")] {
        folder.ok(&["xtah", "edit", query, "--price", &format!("{edit}=0.2")]);
        assert_eq!(folder.json(&[query, "a.xml"])["answers"][0]["distance"], 0.2, "{edit}");
        assert!(folder.ok(&["explain", query, "a.xml"]).contains("  taken: distance 0.20"), "{edit}");
    }
}

#[test]
fn a_group_that_cannot_work_is_not_passed_over_in_silence() {
    let folder = Folder::with(&[("flights.csv", FLIGHTS), (".coxml/knowledge.toml", AIRPORTS)]);
    let is_warned = |test: &str| {
        let query = format!("//row[{test}]");
        let run = folder.run(&["query", &query, "flights.csv", "--var", "v=Bay Area", "--var", "v=LAX"]);
        run.err.contains("Bay Area is a group of the hierarchy airports")
    };
    let tests = ["not(to = 'Bay Area')", "to != 'Bay Area'", "to = $v", "to = 'Bay Area'"];
    assert_eq!(tests.map(is_warned), [true, true, true, false]);
    assert!(folder.run(&["hierarchy", "add", "h", "early", "2020-01-01..2021-12-31"]).err.contains("range of dates"));
}
