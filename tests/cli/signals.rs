//! The signals that decide between fields with like names, or none, and the doubt that is left.

use expect_test::{Expect, expect};
use serde_json::Value;

use crate::Folder;

fn check(xml: &str, queries: &str, expected: Expect) {
    expected.assert_eq(&Folder::with(&[("data.xml", xml)]).answers(queries, &[]));
}

const KITES: &str = "<shop>
  <kite><model>Red Arrow</model><maker><name>Aero</name></maker><lowWind>3</lowWind><maxWind>9</maxWind><price>5</price>
    <made><year>2000</year></made><strings><dyneema/><dyneema/></strings></kite>
  <kite><model>Blue Delta 2</model><maker><name>Aero</name></maker><lowWind>2</lowWind><maxWind>7</maxWind><price>6</price>
    <made><year>2001</year></made><bag_type>soft</bag_type></kite>
  <kite><model>Old Box</model><maker><name>Aero</name></maker><lowWind>4</lowWind><maxWind>8</maxWind><price>7</price>
    <sale><year>2003</year></sale><made><year>2002</year></made><line_type>flat</line_type></kite>
</shop>";

#[test]
fn the_likelier_field_is_taken() {
    check(
        KITES,
        "//kite/min_wind
         //kite/year
         //kite/title
         //kite/strings/cord",
        expect![[r#"
            //kite/min_wind
              0.51 //kite/lowWind: 3, 2, 4
            //kite/year
              0.18 //kite/made/year: 2000, 2001, 2002
            //kite/title
              0.5 //kite/model: Red Arrow, Blue Delta 2, Old Box
            //kite/strings/cord
              1.2 //kite/strings/dyneema: , 
        "#]],
    );
}

#[test]
fn what_only_looks_near_is_not_taken() {
    check(
        KITES,
        "//kite/sailType
         //kite[model = 'Blue Delta 3']/price
         //kite[tail]/model",
        expect![[r#"
            //kite/sailType
              (no kite has sailType)
              (there is lowWind, made, maker, maxWind, model, price, bag_type, line_type, sale, strings)
              (//kite/bag_type)
            //kite[model = 'Blue Delta 3']/price
              (nothing has model = "Blue Delta 3")
              (the nearest is model = "Blue Delta 2")
              (//kite[model = "Blue Delta 2"]/price)
            //kite[tail]/model
              (no kite has tail)
              (there is lowWind, made, maker, maxWind, model, price, bag_type, line_type, sale, strings)
              (//kite/model)
        "#]],
    );
}

#[test]
fn a_field_that_the_query_names_is_not_taken_for_another_name_too() {
    let crates =
        [1, 2].map(|n| format!("<crate><size>{n}</size><box><part/><part><bytes>{n}0</bytes></part></box></crate>"));
    check(
        &format!("<all>{}</all>", crates.concat()),
        "//crate[size = 2]/bytes",
        expect![[r#"
        //crate[size = 2]/bytes
          0.685 //crate[size = 2]/box/part/bytes: 20
    "#]],
    );
}

#[test]
fn a_sentence_is_no_name_whether_or_not_its_words_were_indexed() {
    let hen = |n| {
        format!("<hen><ring>R{n}</ring><story>She was the number {n} to hatch in that long wet spring</story></hen>")
    };
    let folder = Folder::with(&[("data.xml", &format!("<yard>{}</yard>", [1, 2].map(hen).concat()))]);
    assert_eq!(folder.run(&["index", "data.xml", "--into", "i"]).status, 0);
    assert_eq!(["data.xml", "i"].map(|source| folder.run(&["query", "//hen/name", source]).out), ["R1\nR2\n"; 2]);
}

#[test]
fn a_property_is_named_by_its_key() {
    let lamp = |watts| {
        format!(
            "<lamp><v ref='x:ratedPower'>{watts}</v><v ref='x:prize'>1</v>
               <opt><key>dim-level</key><value>{watts}%</value></opt><opt><key>hue</key><value>red</value></opt></lamp>"
        )
    };
    check(
        &format!("<lamps>{}</lamps>", [40, 60, 75].map(lamp).concat()),
        "//lamp/power
         //lamp[power > 70]/dimLevel/value
         //lamp/price",
        expect![[r#"
            //lamp/power
              0.544 //lamp/v[@ref = "x:ratedPower"]: 40, 60, 75
            //lamp[power > 70]/dimLevel/value
              0.644 //lamp[v[@ref = "x:ratedPower"] > 70]/opt[key = "dim-level"]/value: 75%
            //lamp/price
              (no lamp has price)
              (there is opt, v)
        "#]],
    );
}

#[test]
fn a_reading_that_is_nearly_as_cheap_is_named_with_a_query_that_selects_it() {
    let folder = Folder::with(&[("data.xml", KITES)]);
    let cluster = folder.cluster(&["data.xml"], &[]);
    let ask = |query: &str, flags: &[&str]| folder.run(&[&["query", query], flags].concat());
    let vague = "//kite[price > 6]/year";
    let table = expect![[r#"
        //kite[price > 6]/made/year
          year one level deeper  (distance 0.18)
          1  2002  data.xml /shop[1]/kite[3]/made[1]/year[1]

        1 answer, none as written.

        Or did you mean
          //kite[price > 6]/sale/year
            2003  (distance 0.31)
    "#]];
    for place in [&["data.xml"][..], &["--server", &cluster.gateway.url]] {
        table.assert_eq(&ask(vague, &[place, &["--format", "table"]].concat()).out);
    }
    assert!(ask(vague, &["data.xml"]).err.contains("or did you mean //kite[price > 6]/sale/year"));

    let json = |query| serde_json::from_str::<Value>(&ask(query, &["data.xml", "--format", "json"]).out).unwrap();
    let other = &json(vague)["alternatives"][0];
    assert_eq!(json(other["query"].as_str().unwrap())["answers"][0]["path"], other["sample"]["path"]);
    assert_eq!(json("//kite/made/year").get("alternatives"), None);
}
