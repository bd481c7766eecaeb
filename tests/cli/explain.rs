//! `coxml explain` and `POST /v1/explain`.

use expect_test::{Expect, expect};
use serde_json::{Value, json};

use crate::Folder;

const TRIPS: (&str, &str) = (
    "trips.xml",
    "<trips>
      <trip n='1'><to>Oslo</to><fare>90</fare></trip>
      <trip n='2'><leg><to>Oslo</to></leg><fare>120</fare></trip>
      <trip n='3'><return><to>Oslo</to></return><to>Bergen</to><fare>60</fare></trip>
      <trip n='4'><to>Osla</to><fare>75</fare></trip>
    </trips>",
);
const TOURS: (&str, &str) = ("tours.xml", "<tours><trip n='5'><to>Oslu</to></trip></tours>");

/// Holds the table against what is expected, in one process and through a cluster.
fn check(files: &[(&str, &str)], commands: &[&[&str]], expected: Expect) {
    let (folder, names): (_, Vec<&str>) = (Folder::with(files), files.iter().map(|(name, _)| *name).collect());
    let (cluster, mut shown) = (folder.cluster(&names, &[]), String::new());
    for command in commands {
        let [local, remote] = [&names[..], &["--server", &cluster.gateway.url]]
            .map(|args| folder.run(&[&["explain"], *command, args].concat()));
        assert_eq!((local.status, local.err.as_str(), &local.out), (0, "", &remote.out), "{command:?}");
        shown += &format!("$ {}\n{}", command.join(" "), local.out);
    }
    expected.assert_eq(&shown);
}

#[test]
fn the_stop_rule_says_why_it_leaves_a_twig() {
    let commands: &[&[&str]] = &[
        &["//trip[to = 'Oslo']/@n"],
        &["//trip[to = 'Bergen']/driver"],
        &["//trip[to = 'Bergen'][fare = 'free']/@n", "-n", "1"],
    ];
    check(
        &[TRIPS],
        commands,
        expect![[r#"
        $ //trip[to = 'Oslo']/@n
        //trip[to = "Oslo"]/@n
          as written: 1 answer

        //trip[leg/to = "Oslo"]/@n
          taken: distance 0.18, about 1 answer
          0.18  gen  to one level deeper

        //trip[return/to = "Oslo"]/@n
          not taken: distance 0.18, about 1 answer
            trip/return/to seems to be another thing than trip/to
          0.18  gen  to one level deeper

        //trip[to = "Osla"]/@n
          not taken: distance 0.68, about 1 answer
            the value of to is too unlike the one asked for
          0.68  val  to matched as "Osla"

        2 answers: 1 as written, 1 relaxed.
        $ //trip[to = 'Bergen']/driver
        //trip[to = "Bergen"]/driver
          as written: no answers
          step 3 fails: no trip has driver
            there is @n, fare, to, leg, return

        //trip[to = "Bergen"]/fare
          not taken: distance 1.05, about 1 answer
            fare is a guess for driver that nothing bears out
          1.05  rel  driver → fare

        No answers.
        $ //trip[to = 'Bergen'][fare = 'free']/@n -n 1
        //trip[to = "Bergen"][fare = "free"]/@n
          as written: no answers
          step 3 fails: nothing has fare = "free"

        //trip[to = "Bergen"]/@n
          not taken: distance 2.45, about 1 answer
            it loses the condition on fare
          2.45  del  fare left out, with its condition

        No answers.
    "#]],
    );
    check(
        &[TOURS, TRIPS],
        &[&["//trip[to = 'Oslu']/@n", "--limit", "1"]],
        expect![[r#"
        $ //trip[to = 'Oslu']/@n --limit 1
        tours: 1 answer

        //trip[to = "Oslu"]/@n
          as written: 1 answer

        trips: no answers

        //trip[to = "Oslu"]/@n
          as written: no answers
          step 2 fails: nothing has to = "Oslu"
            the nearest is to = "Osla"

        //trip[to = "Osla"]/@n
          not taken: distance 0.68, about 2 answers
            the value of to is too unlike the one asked for
          0.68  val  to matched as "Osla"

        Further twigs were not looked at; --limit N lists more.

        1 answer.
    "#]],
    );
}

#[test]
fn clauses_and_other_costs_say_why_they_leave_a_twig() {
    let commands: &[&[&str]] = &[
        &["//trip[fare = 100]/@n use val within 0.6"],
        &["//trip[to = 'Oslo']/@n keep trip, @n order val(to), gen(to) at least 2"],
        &["//trip[to = 'Oslo']/@n use gen", "--costs", "uniform"],
        &["//trip[to = $town]/@n", "--var", "town=Olso", "--exact"],
    ];
    check(
        &[TRIPS],
        commands,
        expect![[r#"
            $ //trip[fare = 100]/@n use val within 0.6
            //trip[fare = 100]/@n
              as written: no answers
              step 2 fails: nothing has fare = 100
                the nearest is fare = 90

            //trip[fare = 90]/@n
              not taken: distance 0.69, about 1 answer
                it lies beyond `within 0.6`
              0.69  val  fare matched as 90

            //trip[fare = 120]/@n
              not taken: distance 0.78, about 1 answer
                it lies beyond `within 0.6`
              0.78  val  fare matched as 120

            //trip[fare = 75]/@n
              not taken: distance 0.82, about 1 answer
                it lies beyond `within 0.6`
              0.82  val  fare matched as 75

            //trip[fare[. >= 60 and . <= 140]]/@n
              not taken: distance 0.89, about 4 answers
                it lies beyond `within 0.6`
              0.89  val  fare matched as . >= 60 and . <= 140

            No answers.
            $ //trip[to = 'Oslo']/@n keep trip, @n order val(to), gen(to) at least 2
            //trip[to = "Oslo"]/@n
              as written: 1 answer

            //trip[to = "Osla"]/@n
              taken: stage 1, distance 0.68, about 1 answer
              0.68  val  to matched as "Osla"

            //trip[return/to = "Oslo"]/@n
              not taken: stage 2, distance 0.18, about 1 answer
                `at least 2` is met before it
              0.18  gen  to one level deeper

            //trip[leg/to = "Oslo"]/@n
              not taken: stage 2, distance 0.18, about 1 answer
                `at least 2` is met before it
              0.18  gen  to one level deeper

            2 answers: 1 as written, 1 relaxed.
            $ //trip[to = 'Oslo']/@n use gen --costs uniform
            //trip[to = "Oslo"]/@n
              as written: 1 answer

            //trip[.//to = "Oslo"]/@n
              not taken: distance 1.00, about 2 answers
                a nearer twig has answers
              1.00  gen  to one level deeper

            1 answer.
            $ //trip[to = $town]/@n --var town=Olso --exact
            //trip[to = "Olso"]/@n
              as written: no answers
              step 2 fails: nothing has to = "Olso"
                the nearest is to = "Oslo"

            No answers.
        "#]],
    );
}

#[test]
fn a_database_shows_its_sql_and_a_terminal_no_more_than_it_can_hold() {
    let towns: String = (0..40).map(|number| format!("{number}\n")).collect();
    let folder = Folder::with(&[("numbers.txt", &towns)]);
    let database = rusqlite::Connection::open(folder.0.path().join("db.sqlite")).unwrap();
    database
        .execute_batch("CREATE TABLE trip (id INTEGER PRIMARY KEY, town TEXT); INSERT INTO trip VALUES (1, 'Oslo')")
        .unwrap();
    let run = |args: &[&str]| folder.run(&[&["explain"], args, &["db.sqlite"]].concat()).out;
    expect![[r#"
        {
          "sources": [
            {
              "source": "db",
              "query": "//trips[town = \"Oslo\"]/id",
              "count": 1,
              "exact": 0,
              "failures": [
                {
                  "step": 1,
                  "cause": "nothing is called trips",
                  "nearest": "nearest in name: trip"
                }
              ],
              "statements": [],
              "twigs": [
                {
                  "query": "//trip[town = \"Oslo\"]/id",
                  "stage": 1,
                  "distance": 0.124,
                  "relaxations": [
                    {
                      "op": "rel",
                      "step": 1,
                      "label": "trips",
                      "to": "trip",
                      "cost": 0.124,
                      "note": "→ trip"
                    }
                  ],
                  "estimate": 1,
                  "taken": true,
                  "reason": null,
                  "statements": [
                    {
                      "language": "sql",
                      "text": "SELECT t1.rowid AS k1\nFROM \"trip\" AS t1\nWHERE unlikely(coxml_holds(?, t1.\"town\"))",
                      "parameters": [
                        {
                          "name": "?1",
                          "value": ". = \"Oslo\""
                        }
                      ]
                    }
                  ]
                }
              ],
              "more": false
            }
          ],
          "count": 1,
          "complete": true,
          "warnings": []
        }
    "#]]
    .assert_eq(&run(&["//trips[town = 'Oslo']/id", "--format", "json", "--limit", "1"]));

    let listed = run(&["//trip[id = $ids]", "--var", "ids=@numbers.txt", "--exact"]);
    assert!(listed.contains("more values, which --format json has") && listed.lines().count() < 25, "{listed}");
    let odd = run(&["//trip[town = '\u{1b}[2J']", "--exact"]);
    assert!(odd.contains("␛[2J") && !odd.contains('\u{1b}'), "{odd}");
}

#[test]
fn http_gives_the_same_object_and_refuses_what_only_shapes_answers() {
    let folder = Folder::with(&[TRIPS]);
    let server = folder.serve(&[TRIPS.0]);
    let post = |request: Value| {
        let (status, body) = server.http("POST /v1/explain", "", &request.to_string());
        (status, serde_json::from_str::<Value>(&body).unwrap())
    };
    let query = "//trip[to = $town]/fares";
    let printed = folder.run(&["explain", query, TRIPS.0, "--var", "town=Oslo", "-n", "2", "--format", "json"]).out;
    let printed: Value = serde_json::from_str(&printed).unwrap();
    assert_eq!(printed["sources"][0]["twigs"].as_array().unwrap().len(), 2);
    assert_eq!(post(json!({"query": query, "vars": {"town": "Oslo"}, "limit": 2})), (200, printed));

    let (status, refusal) = post(json!({"query": "//trip", "xml": true}));
    assert!(status == 400 && refusal["error"].as_str().unwrap().contains("unknown field `xml`"), "{refusal}");
    let (status, refusal) = post(json!({"query": "//trip["}));
    assert_eq!((status, &refusal["span"]), (400, &json!([7, 7])));
    assert_eq!((post(json!([])).0, server.http("GET /v1/explain", "", "").0), (400, 405));
    let unparsed = folder.run(&["explain", "//trip[", "--server", &server.url]);
    assert!(unparsed.status == 2 && unparsed.out.is_empty() && unparsed.err.contains("//trip["), "{}", unparsed.err);
}
