//! `coxml table`

use std::fs;

use calamine::{Data, Reader, Xlsx};
use expect_test::{Expect, expect};

use crate::Folder;

const SHOP: &str = "<shop currency='EUR'>\
    <order no='1'><buyer>Ann</buyer><line><item>pen</item><count>2</count><price>1.50</price></line>\
    <line><item>ink</item><count>1</count><price>4</price></line></order>\
    <order no='2'><buyer>Bob</buyer><line><item>pad</item><count>5</count><price>2.5</price></line></order></shop>";

fn check(files: &[(&str, &str)], args: &[&str], shown: Expect) {
    let run = Folder::with(files).run(&[&["table", "data=."], args].concat());
    shown.assert_eq(&(run.out + &run.err));
}

fn check_xml(xml: &str, shown: Expect) {
    check(&[("a.xml", xml)], &[], shown);
}

fn sheets(folder: &Folder, name: &str) -> Vec<(String, Vec<Vec<Data>>)> {
    let mut workbook: Xlsx<_> = calamine::open_workbook(folder.0.path().join(name)).unwrap();
    let sheets = workbook.worksheets().into_iter();
    sheets.map(|(name, cells)| (name, cells.rows().map(<[Data]>::to_vec).collect())).collect()
}

#[test]
fn columns_come_in_the_order_of_the_documents_under_short_distinct_names() {
    let xml = "<r xmlns:m='urn:m'><b id='1' text='t'><title>A</title><year>1</year><publisher><name>P</name></publisher></b>\
        <b id='2'><id>x</id><title>B</title><m:title>M</m:title><kind>k</kind><year>2</year><empty/>stray\
        <made><on><full-date>1</full-date></on></made><sold><on><full-date>2</full-date></on></sold></b><b id='3'/>\
        <c><title>C</title><year>3</year></c><c><title>D</title><year>=1+1</year></c></r>";
    check_xml(
        xml,
        expect![[r#"
        kind (coxml),text(),./@id,text,id,title,m:title,kind,year,empty,made/on/full-date,sold/on/full-date,publisher/name
        b,,1,t,,A,,,1,,,,P
        b,stray,2,,x,B,M,k,2,<empty/>,1,2,
        b,,3,,,,,,,,,,
        c,,,,,C,,,3,,,,
        c,,,,,D,,,'=1+1,,,,
        5 rows in 13 columns: 3 b, 2 c. --kind chooses among them, and --into FILE.xlsx gives each a sheet.
    "#]],
    );
}

#[test]
fn repeated_values_are_joined_and_stay_in_step() {
    let xml = "<r><b><t>A</t><tag>x</tag><tag>y</tag><author><last>L1</last></author><author role='ed'><first>F2</first>\
        <last>L2</last></author><author><first>F3</first></author></b><b><t>B</t><tag>z</tag></b></r>";
    check_xml(
        xml,
        expect![[r#"
        t,tag,author/@role,author/first,author/last
        A,x; y,; ed,; F2; F3,L1; L2
        B,z,,,
        2 rows in 5 columns: 2 b.
    "#]],
    );
}

#[test]
fn running_text_is_one_cell_and_its_attributes_another() {
    let xml = "<r><b><t lang='en'><i>H</i><sub>2</sub>O,<br/>\n or <a href='w'>water</a></t>\
        <body><h>Head</h><p>One.</p><list><item>a</item><item>b</item></list><p>Two &amp; <![CDATA[<3]]></p></body></b>\
        <b><t>Plain</t></b></r>";
    check_xml(
        xml,
        expect![[r#"
        t,t/@lang,t/@*,body
        "H2O, or water",en,a/@href=w,Head One. a b Two & <3
        Plain,,,
        2 rows in 4 columns: 2 b.
    "#]],
    );
}

#[test]
fn nested_kinds_are_tied_and_what_lies_outside_is_said() {
    check_xml(
        SHOP,
        expect![[r#"
        kind,order #,item,count,price,no,buyer
        line,1,pen,2,1.50,,
        line,1,ink,1,4,,
        line,2,pad,5,2.5,,
        order,1,,,,1,Ann
        order,2,,,,2,Bob
        5 rows in 7 columns: 3 line, 2 order. --kind chooses among them, and --into FILE.xlsx gives each a sheet.
        Left out of data: 1 value outside the records, at /shop/@currency. Write them with --kind shop.
    "#]],
    );
    let folder = |name: &str, inner: &str| format!("<f><name>{name}</name><by>me</by><on>day</on>{inner}</f>");
    let tree = folder("a", &(folder("b", &folder("c", "")) + &folder("d", "")));
    check_xml(
        &format!("<r>{tree}{}</r>", folder("e", "")),
        expect![[r#"
        f #,parent #,name,by,on
        3,2,c,me,day
        2,1,b,me,day
        4,1,d,me,day
        1,,a,me,day
        5,,e,me,day
        5 rows in 5 columns: 5 f.
    "#]],
    );
}

#[test]
fn kinds_are_chosen_by_any_element_name() {
    check(
        &[("a.xml", SHOP)],
        &["--kind", "LINE,shop"],
        expect![[r#"
        kind,shop #,item,count,price,currency
        line,1,pen,2,1.50,
        line,1,ink,1,4,
        line,1,pad,5,2.5,
        shop,1,,,,EUR
        4 rows in 6 columns: 3 line, 1 shop. --kind chooses among them, and --into FILE.xlsx gives each a sheet.
    "#]],
    );
    check(
        &[("a.xml", SHOP)],
        &["--kind", "lines"],
        expect![[r#"
        error: no element is called lines; the kinds of record are line, order
    "#]],
    );
}

#[test]
fn records_are_found_in_every_shape_of_file() {
    let files = [
        ("one.xml", "<book><title>T</title><author><f>A</f><l>B</l></author><author><f>C</f><l>D</l></author></book>"),
        ("wrapped.xml", "<set><paper><title>P</title><year>1</year></paper></set>"),
        ("list.xml", "<names><name>x</name><name>y</name></names>"),
        ("lone.xml", "<bib><a><t>1</t><y>1</y></a><a><t>2</t><y>2</y></a><thesis><t>3</t><y>3</y></thesis></bib>"),
        ("page.json", r#"{"page": 1, "hits": [{"a": 1, "b": [1, 2], "c": null}, {"a": 2, "b": []}]}"#),
        ("one.csv", "a,b\n007,\n"),
        ("column.csv", "a\n1\n2\n"),
        (
            "notes.xml",
            "<r><e><t>1</t><u>2</u><see a='1' b='2' c='3'/><see a='4' b='5' c='6'/></e><e><t>3</t><u>4</u></e></r>",
        ),
        ("bare.xml", "<v>alone</v>"),
    ];
    let folder = Folder::with(&files);
    let shown = files.map(|(name, _)| folder.run(&["table", name])).map(|run| run.out + &run.err);
    expect![[r#"
        title,author/f,author/l
        T,A; C,B; D
        1 row in 3 columns: 1 book.
        title,year
        P,1
        1 row in 2 columns: 1 paper.
        text
        x
        y
        2 rows in 1 column: 2 name.
        kind,t,y
        a,1,1
        a,2,2
        thesis,3,3
        3 rows in 3 columns: 2 a, 1 thesis. --kind chooses among them, and --into FILE.xlsx gives each a sheet.
        a,b
        1,1; 2
        2,
        2 rows in 2 columns: 2 hits.
        Left out of page: 1 value outside the records, at /page/page. Write them with --kind page.
        a
        007
        1 row in 1 column: 1 row.
        a
        1
        2
        2 rows in 1 column: 2 row.
        t,u,see/@a,see/@b,see/@c
        1,2,1; 4,2; 5,3; 6
        3,4,,,
        2 rows in 5 columns: 2 e.
        text
        alone
        1 row in 1 column: 1 v.
    "#]]
    .assert_eq(&shown.concat());
}

#[test]
fn rare_parts_of_a_wide_record_become_one_cell_each() {
    let part = |n: usize| {
        format!("<part{n}>{}</part{n}>", (0..10).map(|k| format!("<f{k}>v{n}x{k}y</f{k}>")).collect::<String>())
    };
    let records: String = (0..30).map(|n| format!("<b><t>{n}</t>{}</b>", part(n))).collect();
    let run = Folder::with(&[("a.xml", &format!("<r>{records}</r>"))]).run(&["table", "a.xml"]);
    assert_eq!(run.err, "30 rows in 31 columns: 30 b.\n");
    assert!((0..300).all(|n| run.out.contains(&format!("v{}x{}y", n / 10, n % 10))));
}

/// Every value is a word of its own, so each must be there exactly once.
#[test]
fn no_value_of_a_random_tree_is_lost_or_doubled() {
    fn grow(xml: &mut String, depth: usize, words: &mut usize, pick: &mut impl FnMut(u64) -> u64) {
        let name = ["a", "b", "c", "p", "x:a"][pick(5) as usize];
        let word = |words: &mut usize| format!(" w{}w ", std::mem::replace(words, *words + 1));
        *xml += &if pick(3) == 0 { format!("<{name} k='{}'>", word(words)) } else { format!("<{name}>") };
        let children = if depth < 5 { pick(5) } else { 0 };
        (0..children).for_each(|_| grow(xml, depth + 1, words, pick));
        xml.extend((children == 0 && pick(8) > 0 || pick(12) == 0).then(|| word(words)));
        *xml += &format!("</{name}>");
    }
    for mut seed in 0..25_u64 {
        let mut pick = |below| {
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            (seed >> 33) % below
        };
        let (mut xml, mut words) = (String::new(), 0);
        (0..6).for_each(|_| grow(&mut xml, 1, &mut words, &mut pick));
        let folder = Folder::with(&[("a.xml", &format!("<r xmlns:x='u'>{xml}</r>"))]);
        let run = folder.run(&["table", "a.xml"]);
        let said = run.err.split_once("Left out of a: ").map_or("0", |(_, rest)| rest.split(' ').next().unwrap());
        let times: Vec<usize> = (0..words).map(|word| run.out.matches(&format!("w{word}w")).count()).collect();
        assert!(times.iter().all(|&times| times <= 1), "{xml}");
        assert_eq!(times.iter().filter(|&&times| times == 0).count().to_string(), said, "{xml}\n{}", run.err);
        let mut header: Vec<&str> = run.out.lines().next().unwrap().split(',').collect();
        header.sort_unstable();
        assert!(header.windows(2).all(|pair| pair[0] != pair[1]), "{header:?}");
    }
}

#[test]
fn many_pages_give_the_same_from_files_an_index_and_a_cluster() {
    let filler = "é".repeat(100);
    let records: String = (0..6000).map(|n| format!("<b n='{n}'><t>{filler}</t><u>{n}</u></b>")).collect();
    let xml = format!("<r>{records}</r>");
    let folder = Folder::with(&[("data/1.xml", &xml), ("data/2.xml", "<r><b n='last'/></r>")]);
    let rows: String = (0..6000).map(|n| format!("1.xml,{n},{filler},{n}\n")).collect();
    assert_eq!(folder.run(&["index", "data", "--into", "index"]).status, 0);
    let cluster = folder.cluster(&["data"], &[]);
    for place in [&["data"][..], &["index"], &["--server", &cluster.gateway.url]] {
        let run = folder.run(&[&["table"], place].concat());
        assert!(run.out == format!("document,n,t,u\n{rows}2.xml,last,,\n"), "{place:?}: {}", run.err);
    }
}

#[test]
fn a_database_gives_its_tables_with_all_their_columns() {
    let folder = Folder::with(&[]);
    let statements = "CREATE TABLE t (z INTEGER PRIMARY KEY, never TEXT, a TEXT); CREATE TABLE u (t TEXT, v TEXT);
        WITH RECURSIVE n(z) AS (SELECT 1 UNION ALL SELECT z + 1 FROM n WHERE z < 9000)
        INSERT INTO t SELECT z, NULL, hex(zeroblob(50)) FROM n; INSERT INTO u VALUES ('<', 'same'), ('<', 'same');";
    rusqlite::Connection::open(folder.0.path().join("db.sqlite")).unwrap().execute_batch(statements).unwrap();
    let rows: String = (1..=9000).map(|z| format!("{z},{},\n", "0".repeat(100))).collect();
    let cluster = folder.cluster(&["db.sqlite"], &[]);
    for place in [&["db.sqlite"][..], &["--server", &cluster.gateway.url]] {
        let table = |kind| folder.run(&[&["table", "--kind", kind], place].concat()).out;
        assert!(table("t") == format!("z,a,never\n{rows}"), "{place:?}");
        assert_eq!(table("u"), "t,v\n<,same\n<,same\n");
    }
}

#[test]
fn a_workbook_has_a_sheet_for_each_kind_and_changes_no_digit() {
    let texts = ["007", "1234567890123456789", "1.50", "1e5", "+1", "-0", ".5", "=1+1", "_x0041_", "TRUE"];
    let values: String = texts.iter().chain(&["42", "-2.5"]).map(|text| format!("<v>{text}</v>")).collect();
    let folder = Folder::with(&[("a.xml", SHOP), ("b.xml", &format!("<r>{values}</r>"))]);
    assert_eq!(folder.run(&["table", "a.xml", "--into", "a.xlsx"]).status, 0);
    let shapes: Vec<_> = sheets(&folder, "a.xlsx").into_iter().map(|(name, rows)| (name, rows.len())).collect();
    assert_eq!(shapes, [("line".to_owned(), 4), ("order".to_owned(), 3)]);
    assert_eq!(folder.run(&["table", "b.xml", "--into", "b.XLSX"]).status, 0);
    let wanted = texts.map(|text| Data::String(text.to_owned())).into_iter().chain([42.0, -2.5].map(Data::Float));
    assert_eq!(sheets(&folder, "b.XLSX")[0].1[1..].concat(), Vec::from_iter(wanted));
}

#[test]
fn a_cell_too_long_for_a_workbook_is_continued_and_said() {
    let long = "ab😀".repeat(20_000);
    let folder = Folder::with(&[("a.xml", &format!("<r><v>short</v><v>{long}</v></r>"))]);
    expect![[r#"
        warning: a workbook holds 32,767 characters in a cell and 16,384 cells in a row; the sheet "continued" has the rest of 1 cell
        2 rows in 1 column: 2 v.
    "#]].assert_eq(&folder.run(&["table", "a.xml", "--into", "a.xlsx"]).err);
    let [(_, first), (_, rest)] = &sheets(&folder, "a.xlsx")[..] else { panic!("two sheets") };
    assert_eq!(rest[1][..3], [Data::String("v".into()), Data::Float(3.0), Data::String("text".into())]);
    assert_eq!(format!("{}{}{}", first[2][0], rest[1][3], rest[2][3]), long);
}

#[test]
fn a_file_is_replaced_whole_or_not_at_all_and_never_a_source() {
    let folder = Folder::with(&[("data/a.csv", "a,b\n1,2\n"), ("bad.xml", "<r>"), ("out.csv", "old")]);
    let read = |name| fs::read_to_string(folder.0.path().join(name)).unwrap();
    let failures =
        [("data", "data/../data/a.csv"), ("bad.xml", "out.csv"), ("data", "out.txt"), ("data", "no/out.csv")];
    let runs = failures.map(|(source, into)| folder.run(&["table", source, "--strict", "--into", into]));
    assert!(runs.iter().all(|run| run.status == 2));
    expect![[r#"
        error: data/../data/a.csv is read by the source data, and would be lost; write to another place, or leave it out of a folder with --exclude
        error: bad.xml:1:4: the file is cut short: <r> is not closed
        error: cannot tell the format of out.txt: end its name with .csv or .xlsx
        error: cannot write no/out.csv: there is no folder no
    "#]].assert_eq(&runs.map(|run| run.err).concat());
    assert_eq!([read("data/a.csv"), read("out.csv")], ["a,b\n1,2\n", "old"]);
    assert_eq!(folder.run(&["table", "data", "--into", "out.csv"]).status, 0);
    assert_eq!(read("out.csv"), "\u{feff}a,b\n1,2\n");
    assert_eq!(fs::read_dir(folder.0.path()).unwrap().count(), 3);
}

fn tables_of(files: &[&str]) -> String {
    let table = |xml: &&str| Folder::with(&[("a.xml", xml)]).run(&["table", "a.xml"]);
    files.iter().map(table).map(|run| run.out + &run.err).collect()
}

#[test]
fn fields_that_an_attribute_names_get_a_column_each() {
    let shown = tables_of(&[
        "<dump><row><field name='id'>1</field><field name='town'>Ayr</field><field null='yes' name='tel'/></row>\
         <row><field name='id'>2</field><field name='town'>Rye</field><field name='town'>Ely</field><field name='tel'>5</field></row></dump>",
        "<hits><doc><str name='id'>a</str><int name='n'>1</int><arr name='tag'><str>x</str><str>y</str></arr></doc>\
         <doc><str name='id'>b</str><int name='n'>2</int><arr name='tag'><str>z</str></arr></doc></hits>",
        "<map><spot><id>1</id><tag v='a' k='id'/><tag k='' v='b'/><tag k='@x' v='c'/></spot>\
         <spot><id>2</id><tag k='id' v='d'/><tag k='' v='e'/><tag k='@x' v='f'/></spot></map>",
        // These are the names of things.
        "<r><play><t>A</t><part name='Ann'>maid</part><part name='Bo'>cook</part></play>\
         <play><t>B</t><part name='Cy'>king</part><part name='Di'>fool</part></play></r>",
    ]);
    expect![[r#"
        id,town,tel,tel/@null
        1,Ayr,,yes
        2,Rye; Ely,5,
        2 rows in 4 columns: 2 row.
        id,n,tag/str
        a,1,x; y
        b,2,z
        2 rows in 3 columns: 2 doc.
        id,tag/@v,tag/@k
        1,a; b; c,id; ; @x
        2,d; e; f,id; ; @x
        2 rows in 3 columns: 2 spot.
        t,part,part/@name
        A,maid; cook,Ann; Bo
        B,king; fool,Cy; Di
        2 rows in 3 columns: 2 play.
    "#]]
    .assert_eq(&shown);
}

#[test]
fn records_are_found_beside_stray_text_and_a_heading() {
    let (head, item) = ("<title>T</title><link>L</link>", "<item><title>A</title><link>a</link></item>");
    let image = "<image><title>I</title><link>i</link><url>u</url></image>";
    let post = "<post><title>A</title><link>a</link></post>".repeat(5);
    let shown = tables_of(&[
        "<r>oops<b><t>A</t><y>1</y></b><b><t>B</t><y>2</y></b></r>",
        "<p>See <a href='x'>this</a> and <a href='y'>that</a>.</p>",
        &format!("<rss><channel>{head}{image}{item}</channel></rss>"),
        &format!("<rdf><channel>{head}</channel>{image}{item}{item}</rdf>"),
        &format!("<blog xmlns:x='x'>{head}{image}<x:image href='h'/>{post}</blog>"),
    ]);
    expect![[r#"
        t,y
        A,1
        B,2
        2 rows in 2 columns: 2 b.
        Left out of a: 1 value outside the records, at /r. Write them with --kind r.
        text,./@*
        See this and that.,a/@href=x; a/@href=y
        1 row in 2 columns: 1 p.
        title,link
        A,a
        1 row in 2 columns: 1 item.
        Left out of a: 5 values outside the records, at /rss/channel/link, /rss/channel/title, /rss/channel/image/link and 2 more. Write them with --kind rss.
        title,link
        A,a
        A,a
        2 rows in 2 columns: 2 item.
        Left out of a: 5 values outside the records, at /rdf/channel/link, /rdf/channel/title, /rdf/image/link and 2 more. Write them with --kind rdf.
        title,link
        A,a
        A,a
        A,a
        A,a
        A,a
        5 rows in 2 columns: 5 post.
        Left out of a: 6 values outside the records, at /blog/link, /blog/title, /blog/image/@href and 3 more. Write them with --kind blog.
    "#]].assert_eq(&shown);
}

#[test]
fn a_source_with_one_record_is_read_as_those_with_several() {
    let rules = |count| format!("<rules><by>me</by>{}</rules>", "<rule><if>a</if><then>b</then></rule>".repeat(count));
    let run = Folder::with(&[("one.xml", &rules(1)), ("two.xml", &rules(2))]).run(&["table", "one.xml", "two.xml"]);
    expect![[r#"
        kind,source,rules #,by,if,then
        rules,one,1,me,,
        rules,two,2,me,,
        rule,one,1,,a,b
        rule,two,2,,a,b
        rule,two,2,,a,b
    "#]]
    .assert_eq(&run.out);
}

/// A limit on the size of files stands in for a full disk.
#[cfg(unix)]
#[test]
fn a_workbook_with_no_room_for_its_rows_is_an_error() {
    let folder = Folder::with(&[("a.xml", &format!("<r>{}</r>", "<v>x</v>".repeat(3000)))]);
    for command in ["table", "query //v --select ."] {
        let script = format!("trap '' XFSZ; ulimit -f 128; exec \"$0\" {command} a.xml --into a.xlsx");
        let mut shell = std::process::Command::new("sh");
        let run =
            shell.args(["-c", &script, env!("CARGO_BIN_EXE_coxml")]).current_dir(folder.0.path()).output().unwrap();
        let said = String::from_utf8(run.stderr).unwrap();
        assert_eq!(run.status.code(), Some(2), "{said}");
        assert!(said.contains("error: cannot write the workbook") && !said.contains("panicked"), "{said}");
        assert_eq!(fs::read_dir(folder.0.path()).unwrap().count(), 1);
    }
}
