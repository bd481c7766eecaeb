//! An index or an edition that follows its files.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use coxml_input::Options;
use coxml_relax::Costs;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use tempfile::TempDir;

use super::{Split, WHOLE, build, documents, exact, generate, relaxed};
use crate::{Build, Document, Error, Indexed, open_index, verify_index, write_index};

/// A folder of files and its index.
struct Shelf {
    folder: TempDir,
    build: Build<'static>,
}

impl Shelf {
    fn new(split: Split) -> Self {
        let folder = TempDir::new().unwrap();
        fs::create_dir(folder.path().join("files")).unwrap();
        Self { folder, build: build(split) }
    }

    fn file(&self, name: &str) -> PathBuf {
        self.folder.path().join("files").join(name)
    }

    fn index(&self) -> PathBuf {
        self.folder.path().join("index")
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.file(name), text).unwrap();
    }

    fn documents(&self) -> Vec<Document> {
        documents(&self.file(""), &[""; 0])
    }

    fn refresh(&self) -> Indexed {
        write_index(&self.build, &self.documents(), &self.index()).unwrap()
    }

    fn texts(&self) -> String {
        let answers = exact(&open_index(&self.index()).unwrap().store, "/*");
        answers.iter().map(|answer| answer.text.as_str()).collect::<Vec<_>>().join(" ")
    }

    fn segments(&self) -> BTreeSet<PathBuf> {
        let paths = fs::read_dir(self.index()).unwrap().map(|entry| entry.unwrap().path());
        paths.filter(|path| path.extension().unwrap() == "segment").collect()
    }

    #[track_caller]
    fn assert_is_as_if_new(&self) {
        let fresh = self.build.temporary(&self.documents()).unwrap();
        assert_eq!(open_index(&self.index()).unwrap().store.generation(), fresh.generation());
    }
}

/// All that a segment keeps besides plain elements.
const ODD: &str = "<?xml version='1.0'?><!DOCTYPE r [<!ATTLIST r d CDATA 'default'>]><!-- out -->\
    <r xmlns='urn:a' xmlns:p='urn:b' p:k=' two  words ' id='x'> a<!--in-->b<![CDATA[ <c> ]]><?do  it ?><?bare?>\n\
    <p:s ref='x' e=''/>\u{1}</r>\n<second>root</second>";

proptest! {
    #![proptest_config(Config { cases: 12, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn after_any_changes_the_bytes_are_those_of_a_new_build(
        rounds in prop::collection::vec((generate::documents(), prop::collection::vec(0..12_usize, 8)), 4),
        split in (0..1500_u64, 1..400_usize),
    ) {
        let (shelf, mut edition) = (Shelf::new(Split(split.0, split.1)), None);
        shelf.write("5-odd.xml", ODD);
        for (contents, numbers) in rounds {
            let _ = fs::remove_file(shelf.file(&format!("{}.xml", numbers[7])));
            for (content, number) in contents.iter().zip(&numbers) {
                shelf.write(&format!("{number}.xml"), &content.xml());
            }
            let changed: BTreeSet<_> = numbers.iter().take(contents.len()).collect();
            prop_assert_eq!(shelf.refresh().read, changed.len() + usize::from(edition.is_none()));
            shelf.assert_is_as_if_new();

            let next = shelf.build.next(&shelf.documents(), edition.as_ref()).unwrap();
            prop_assert_eq!(next.store().generation(), open_index(&shelf.index()).unwrap().store.generation());
            edition = Some(next);
        }
    }
}

#[test]
fn a_change_costs_few_segments_and_small_ones_are_merged() {
    let shelf = Shelf::new(Split(400, 1 << 20));
    let name = |number: usize| format!("{number:03}.xml");
    (0..400).for_each(|number| shelf.write(&name(number), &format!("<a>number {number:03}</a>")));
    shelf.refresh();
    for (number, text) in [(7, "<a>now much longer than it was</a>"), (200, "<b/>"), (400, "<a>added</a>")] {
        let before = shelf.segments();
        shelf.write(&name(number), text);
        assert_eq!(shelf.refresh().read, 1);
        assert!(before.len() > 17 && shelf.segments().difference(&before).count() <= 2);
    }
    (0..400).filter(|number| number % 20 != 0).for_each(|number| fs::remove_file(shelf.file(&name(number))).unwrap());
    let Indexed { documents, read, removed, .. } = shelf.refresh();
    assert_eq!((documents, read, removed, shelf.segments().len()), (21, 0, Some(380), 1));
    shelf.assert_is_as_if_new();
}

#[test]
fn a_change_is_seen_though_size_and_time_are_set_back() {
    let shelf = Shelf::new(WHOLE);
    shelf.write("a.xml", "<a>old</a>");
    let time = fs::metadata(shelf.file("a.xml")).unwrap().modified().unwrap();
    shelf.refresh();
    assert_eq!(shelf.refresh().read, 0);
    shelf.write("a.xml", "<a>new</a>");
    if cfg!(unix) {
        fs::File::options().write(true).open(shelf.file("a.xml")).unwrap().set_modified(time).unwrap();
    }
    assert_eq!((shelf.refresh().read, shelf.texts().as_str()), (1, "new"));
}

#[test]
fn a_file_is_read_again_when_its_dtd_or_the_settings_change() {
    let mut shelf = Shelf::new(WHOLE);
    ["a.xml", "b.xml"].iter().for_each(|name| shelf.write(name, "<!DOCTYPE a SYSTEM 'a.dtd'><a>&x;</a>"));
    shelf.write("c.xml", "<a>é</a>");
    let steps = [
        ("a.dtd", "<!ENTITY % p SYSTEM 'p.ent'>%p;", "&x; &x; é"),
        ("p.ent", "<!ENTITY x SYSTEM 'x.ent'>", "&x; &x; é"),
        ("x.ent", "one", "one one é"),
        ("p.ent", "<!ENTITY x 'two'>", "two two é"),
    ];
    shelf.refresh();
    for (name, text, texts) in steps {
        shelf.write(name, text);
        assert_eq!((shelf.refresh().read, shelf.texts().as_str()), (2, texts));
    }
    shelf.build.options = Options { encoding: Some("latin1".to_owned()), ..Options::default() };
    assert_eq!((shelf.refresh().read, shelf.texts().as_str()), (3, "two two Ã©"));
}

#[test]
fn a_broken_file_keeps_its_last_good_version_until_it_is_mended_or_removed() {
    let mut shelf = Shelf::new(WHOLE);
    ["a", "b", "c"].iter().for_each(|name| shelf.write(&format!("{name}.xml"), &format!("<a>{name}</a>")));
    shelf.refresh();
    shelf.write("b.xml", "<a>half");
    shelf.write("d.xml", "<a>never whole");
    for (text, texts) in [("<a>1</a>", "1 b c"), ("<a>2</a>", "2 b c")] {
        shelf.write("a.xml", text);
        let [kept, lost] = &shelf.refresh().remarks.skipped[..] else { panic!("two files are broken") };
        assert!(kept.contains("b.xml:1:8: ") && kept.ends_with("; its last good version is kept"), "{kept}");
        assert!(lost.contains("d.xml") && !lost.contains("kept"), "{lost}");
        assert_eq!(shelf.texts(), texts);
    }

    shelf.build.options.strict = true;
    assert!(matches!(write_index(&shelf.build, &shelf.documents(), &shelf.index()), Err(Error::Input(_))));
    shelf.write("b.xml", "<a>whole</a>");
    fs::remove_file(shelf.file("d.xml")).unwrap();
    assert_eq!((shelf.refresh().remarks.skipped.len(), shelf.texts().as_str()), (0, "2 whole c"));
    shelf.assert_is_as_if_new();
}

#[cfg(unix)]
#[test]
fn a_folder_that_is_out_of_reach_keeps_its_files() {
    let (shelf, away) = (Shelf::new(WHOLE), TempDir::new().unwrap());
    std::os::unix::fs::symlink(away.path().join("mount"), shelf.file("in")).unwrap();
    fs::create_dir(away.path().join("mount")).unwrap();
    ["in/a.xml", "in/b.xml", "in-between.xml"].iter().for_each(|name| shelf.write(name, &format!("<a>{name}</a>")));
    shelf.refresh();
    for (from, to, skipped) in [("mount", "gone", 1), ("gone", "gone", 1), ("gone", "mount", 0)] {
        fs::rename(away.path().join(from), away.path().join(to)).unwrap();
        assert_eq!(shelf.refresh().remarks.skipped.len(), skipped);
        assert_eq!(shelf.texts(), "in-between.xml in/a.xml in/b.xml");
    }
}

#[test]
fn a_refresh_mends_damage_and_clears_what_a_killed_writer_left() {
    let shelf = Shelf::new(Split(0, 1));
    ["a.xml", "b.xml", "c.xml"].iter().for_each(|name| shelf.write(name, "<a>text</a>"));
    shelf.refresh();
    let segments: Vec<_> = shelf.segments().into_iter().collect();
    let mut bytes = fs::read(&segments[0]).unwrap();
    bytes[0] ^= 1;
    fs::write(&segments[0], bytes).unwrap();
    fs::remove_file(&segments[1]).unwrap();
    ["x.unfinished", "orphan.segment"].iter().for_each(|name| fs::write(shelf.index().join(name), "").unwrap());
    assert_eq!(verify_index(&shelf.index()).unwrap_err().len(), 2);

    let Indexed { read, was_unusable, .. } = shelf.refresh();
    assert!(read == 3 && was_unusable);
    assert_eq!(verify_index(&shelf.index()).unwrap().documents, 3);
    assert_eq!(fs::read_dir(shelf.index()).unwrap().count(), 5);
}

#[test]
fn damage_that_left_no_trace_is_mended_by_the_change_that_touches_it_or_by_a_second_run() {
    let mut mended_at_once = 0;
    for changed in ["a.xml", "b.xml"] {
        let shelf = Shelf::new(Split(0, 1));
        // Long enough for the damage to lie outside the page that opening checks.
        let long: String = (0..9000).map(|number| format!("{number} ")).collect();
        ["a.xml", "b.xml"].iter().for_each(|name| shelf.write(name, &format!("<a>{long}</a>")));
        shelf.refresh();
        let segment = shelf.segments().pop_first().unwrap();
        let mut bytes = fs::read(&segment).unwrap();
        bytes[0] ^= 1;
        fs::write(&segment, bytes).unwrap();
        fs::File::options().write(true).open(segment).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();

        shelf.write(changed, "<a>other</a>");
        mended_at_once += usize::from(shelf.refresh().was_unusable);
        shelf.refresh();
        verify_index(&shelf.index()).unwrap();
    }
    assert_eq!(mended_at_once, 1);
}

#[test]
fn an_edition_may_be_empty() {
    let shelf = Shelf::new(WHOLE);
    let empty = shelf.build.next(&[], None).unwrap();
    assert!(relaxed(empty.store(), "//a[about(b, c)]/d at least 1", Costs::Context).is_empty());
    shelf.write("a.xml", "<a>half");
    let broken = shelf.build.next(&shelf.documents(), Some(&empty)).unwrap();
    assert!(exact(broken.store(), "//*").is_empty() && broken.store().remarks().skipped.len() == 1);
}
