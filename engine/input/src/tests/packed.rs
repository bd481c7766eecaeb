//! Files in `.gz` and `.zip`.

use std::cell::Cell;
use std::fs;
use std::io::{Cursor, Write};

use expect_test::expect;
use flate2::Compression;
use flate2::write::GzEncoder;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::Transcript;
use super::files::Folder;
use crate::{Limits, Options, Reader, Selection, list, list_selected};

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

fn zip(members: &[(impl AsRef<str>, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        writer.start_file(name.as_ref(), SimpleFileOptions::default()).unwrap();
        writer.write_all(bytes.as_ref()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

#[test]
fn gzip_is_known_by_its_bytes_and_every_member_is_read() {
    let folder = Folder::new(&[
        ("a.xml.gz", [gzip("<a>1"), gzip(""), gzip("2</a>"), vec![0; 70_000]].concat()),
        ("b.CSV.GZ", gzip("x,y\n1,2")),
        ("c.gz", gzip("{\"c\": 1}")),
        ("d.xml", gzip("<d/>")),
        ("e.xml.gz", b"<e/>".to_vec()),
        ("f.xml.gz", gzip("<!DOCTYPE f SYSTEM 'f.dtd'><f>&x;</f>")),
        ("f.dtd", b"<!ENTITY x '1'>".to_vec()),
        ("server.log.gz", gzip("started")),
        ("notes.txt.gz", gzip("<no/>")),
    ]);
    folder.check(
        "",
        expect![[r#"
        a.xml.gz: <a>12</>
        b.CSV.GZ: <b><row><x>1</><y>2</></></>
        c.gz: <c><c>1</></>
        d.xml: <d></>
        e.xml.gz: <e></>
        f.xml.gz: <!DOCTYPE f><f>1</>
    "#]],
    );
}

#[test]
fn an_archive_is_a_folder() {
    let archive = zip(&[
        ("z.xml", b"<z/>".to_vec()),
        ("from\\windows.json", b"[1]".to_vec()),
        ("../../up/bare", b"<bare/>".to_vec()),
        ("twice.csv.gz", gzip("x,y\n1,2")),
        ("readme.txt", b"<no/>".to_vec()),
        ("__MACOSX/z.xml", b"no".to_vec()),
        (".hidden/a.xml", b"no".to_vec()),
        ("inner.zip", zip(&[("a.xml", "<a/>")])),
    ]);
    let folder = Folder::new(&[("a.zip", archive), ("map.kmz", zip(&[("doc.kml", "<kml/>")]))]);
    folder.check("", expect![[r#"
        a.zip/from/windows.json: <windows><item>1</></>
        a.zip/inner.zip: error: a.zip/inner.zip: this is a zip archive, which is read only as a file on disk whose name ends in .zip
        a.zip/twice.csv.gz: <twice><row><x>1</><y>2</></></>
        a.zip/up/bare: <bare></>
        a.zip/z.xml: <z></>
    "#]]);
    folder.check(
        "map.kmz",
        expect![[r#"
        doc.kml: <kml></>
    "#]],
    );

    let chosen = |include: &str, exclude: &str| {
        let selection = Selection::new(&[include.to_owned()], &[exclude.to_owned()]).unwrap();
        let inputs = list_selected(&folder.path(""), &selection).unwrap();
        inputs.iter().map(|input| input.name()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(chosen("*.{xml,txt,kmz}", "z.*"), "a.zip/readme.txt map.kmz/doc.kml");
    assert_eq!(chosen("*.xml", "a.zip"), "");
}

#[test]
fn a_member_finds_its_dtd_inside_the_archive_or_beside_it_and_nothing_further() {
    let refers = |system: &str| format!("<!DOCTYPE a [<!ENTITY % p SYSTEM '{system}'>%p;]><a>&x;</a>");
    let archive = zip(&[
        ("docs/1.xml", refers("../dtd/main%20one.dtd")),
        ("dtd/main one.dtd", "<!ENTITY x SYSTEM 'x.ent'>".to_owned()),
        ("dtd/x.ent", "inside".to_owned()),
        ("2.xml", refers("beside.dtd")),
        ("3.xml", refers("../private.dtd")),
    ]);
    Folder::new(&[
        ("data/a.zip", archive),
        ("data/beside.dtd", b"<!ENTITY x 'beside'>".to_vec()),
        ("private.dtd", b"<!ENTITY x 'secret'>".to_vec()),
    ])
    .check(
        "data/a.zip",
        expect![[r#"
        2.xml: <!DOCTYPE a><a>beside</>
        3.xml: <!DOCTYPE a><a>&x;</>
        warning: data/a.zip/3.xml:1:59: the entity &x; is not declared; its DTD can be given with --dtd
        docs/1.xml: <!DOCTYPE a><a>inside</>
    "#]],
    );
}

#[test]
fn packed_data_that_is_cut_or_changed_never_gives_other_text() {
    let table = "name,size\naxe,1\nsaw,2\n";
    for (name, whole) in [("a.csv.gz", gzip(table)), ("a.zip", zip(&[("a.csv", table)]))] {
        let folder = Folder::new(&[(name, &whole)]);
        let read = || folder.read(&Reader::new(Options::default()), "");
        let rows = read().split_once("<row>").unwrap().1.to_owned();
        for at in 2..whole.len() {
            fs::write(folder.path(name), &whole[..at]).unwrap();
            assert!(read().contains(": error: ") || read().ends_with(&rows), "{name} cut at {at}: {}", read());
            let mut changed = whole.clone();
            changed[at] ^= 4;
            fs::write(folder.path(name), changed).unwrap();
            // With another name, the member is no data.
            let text = read();
            assert!(text.contains(": error: ") || text.ends_with(&rows) || text.is_empty(), "{name} at {at}: {text}");
        }
    }
}

#[test]
fn what_cannot_be_unpacked_is_named() {
    let mut tar = vec![0; 1024];
    tar[257..262].copy_from_slice(b"ustar");
    let folder = Folder::new(&[
        ("a.xml.gz", gzip("<a/>")[..15].to_vec()),
        ("b.zip", zip(&[("a.xml", "<a/>")])[..40].to_vec()),
        ("c.xml.bz2", b"BZh91AY".to_vec()),
        ("d.xml", zip(&[("a.xml", "<a/>")])),
        ("e.zip", zip(&[("a.xml", "<a/>"), ("./a.xml", "<b/>")])),
        ("backup.tar.gz", gzip(tar)),
    ]);
    folder.check(
        "",
        expect![[r#"
        a.xml.gz: error: a.xml.gz: the gzip data is cut short
        b.zip: error: b.zip: the zip archive is cut short or damaged
        c.xml.bz2: error: c.xml.bz2: the bzip2 format is not supported; unpack or convert the file first
        d.xml: error: d.xml: this is a zip archive, which is read only as a file on disk whose name ends in .zip
        e.zip: error: e.zip: the archive holds two files of one name; unpack it, and keep one or both
    "#]],
    );
    folder.check(
        "backup.tar.gz",
        expect![[r#"
        backup.tar.gz: error: backup.tar.gz: the tar format is not supported; unpack or convert the file first
    "#]],
    );
}

#[test]
fn what_unpacks_too_far_is_refused_however_it_is_divided() {
    let spaces = |megabytes: usize| gzip(" ".repeat(1_000_000)).repeat(megabytes);
    let document = |megabytes| [spaces(megabytes), gzip("[]")].concat();
    let many = |content: Vec<u8>| zip(&(0..17).map(|n| (format!("{n}.json"), &content)).collect::<Vec<_>>());
    let folder = Folder::new(&[
        ("small.json.gz", document(15)),
        ("large.json.gz", document(17)),
        ("plain.zip", many(format!("{}[]", " ".repeat(1_000_000)).into())),
        ("twice.zip", many(document(1))),
    ]);
    let is_refused = |name, unpack| {
        let options = Options { limits: Limits { unpack, ..Limits::default() }, ..Options::default() };
        let input = list(&folder.path(name)).unwrap().remove(0);
        let outcome = Reader::new(options).read(&input, &mut Transcript::default(), &|_| {});
        let advice = "the limit of 200 bytes for each packed byte; raise it with --max-unpack";
        outcome.inspect_err(|error| assert!(error.to_string().ends_with(advice), "{error}")).is_err()
    };
    assert!(!is_refused("small.json.gz", Limits::UNPACK));
    for name in ["large.json.gz", "plain.zip", "twice.zip"] {
        assert!(is_refused(name, Limits::UNPACK) && !is_refused(name, 1_000_000), "{name}");
    }
}

#[test]
fn progress_adds_up_to_the_sizes() {
    let text = format!("<a>{}</a>", "é".repeat(100_000));
    let folder = Folder::new(&[("a.xml.gz", gzip(&text)), ("b.zip", zip(&[("b.xml", &text)]))]);
    for input in list(&folder.path("")).unwrap() {
        let total = Cell::new(0);
        let progress = |bytes| total.set(total.get() + bytes);
        Reader::new(Options::default()).read(&input, &mut Transcript::default(), &progress).unwrap();
        assert_eq!(total.get(), input.size());
    }
}
