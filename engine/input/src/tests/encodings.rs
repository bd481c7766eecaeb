//! How bytes become characters.

use expect_test::expect;

use super::{check, check_with};
use crate::Options;

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

fn given(label: &str) -> Options {
    Options { encoding: Some(label.to_owned()), ..Options::default() }
}

#[test]
fn a_byte_order_mark_wins() {
    check(
        b"\xEF\xBB\xBF<?xml version='1.0' encoding='latin1'?><a>\xC3\xA9</a>",
        expect!["<?xml version='1.0' encoding='latin1'?><a>é</>"],
    );
    check(utf16("\u{FEFF}<a>é🐝</a>", u16::to_le_bytes), expect!["<a>é🐝</>"]);
    check_with(given("latin1"), utf16("\u{FEFF}<a>é🐝</a>", u16::to_be_bytes), expect!["<a>é🐝</>"]);
}

#[test]
fn labels_mean_what_they_do_in_browsers() {
    check(
        b"<?xml version='1.0' encoding='ISO-8859-1'?><a>\x80\xE9</a>",
        expect!["<?xml version='1.0' encoding='ISO-8859-1'?><a>€é</>"],
    );
    check(
        b"<?xml version='1.0' encoding='latin-1'?><a>\xE9</a>",
        expect!["<?xml version='1.0' encoding='latin-1'?><a>é</>"],
    );
    check(
        b"<?xml version='1.0' encoding='Shift_JIS'?><a>\x96I</a>",
        expect!["<?xml version='1.0' encoding='Shift_JIS'?><a>蜂</>"],
    );
}

#[test]
fn the_bytes_win_over_an_impossible_label() {
    check(
        b"<?xml version='1.0' encoding='UTF-16'?><a>\xC3\xA9</a>",
        expect!["<?xml version='1.0' encoding='UTF-16'?><a>é</>"],
    );
    check(
        utf16("<?xml version='1.0' encoding='UTF-8'?><a>é</a>", u16::to_le_bytes),
        expect!["<?xml version='1.0' encoding='UTF-8'?><a>é</>"],
    );
}

#[test]
fn each_document_has_its_own_encoding() {
    check(
        b"<?xml version='1.0' encoding='latin1'?><a>\xE9</a><?xml version='1.0'?><b>\xC3\xA9</b>",
        expect![[r#"
        <?xml version='1.0' encoding='latin1'?><a>é</><?xml version='1.0'?><b>é</>
        warning: a.xml:1:48: the file holds several documents or root elements"#]],
    );
    check(
        [&utf16("\u{FEFF}<a>é</a>\r\n", u16::to_be_bytes), "\u{FEFF}<b>é</b>".as_bytes()].concat(),
        expect![[r#"
        <a>é</>\n<b>é</>
        warning: a.xml:2:1: the file holds several documents or root elements"#]],
    );
    check(
        b"\n<?xml version='1.0' encoding='koi8-r'?><a>\xD1</a>",
        expect![[r#"
        \n<?xml version='1.0' encoding='koi8-r'?><a>я</>
        warning: a.xml:2:1: the XML declaration is not at the start of the file"#]],
    );
}

#[test]
fn the_user_overrides_the_declaration() {
    check_with(
        given("latin1"),
        b"<?xml version='1.0' encoding='UTF-8'?><a>\xE9</a>",
        expect!["<?xml version='1.0' encoding='UTF-8'?><a>é</>"],
    );
    check_with(given("latin1"), b"<a>\xE9</a>", expect!["<a>é</>"]);
}

#[test]
fn invalid_bytes() {
    check(
        b"<a>\nab\xE9</a>",
        expect!["error: a.xml:2:3: a byte is not valid UTF-8; name the file's encoding with --encoding"],
    );
    check(
        b"<a/>\xC3",
        expect!["error: a.xml:1:5: a byte is not valid UTF-8; name the file's encoding with --encoding"],
    );
    check(
        b"<a/>\xC3<?xml version='1.0'?><b/>",
        expect!["error: a.xml:1:5: a byte is not valid UTF-8; name the file's encoding with --encoding"],
    );
}

#[test]
fn unknown_encodings() {
    check(
        b"<?xml version='1.0' encoding='runes'?><a/>",
        expect![[
            r#"error: a.xml:1:1: the encoding "runes" is not supported; convert the file, or name another with --encoding"#
        ]],
    );
    check_with(
        given("runes"),
        "<a/>",
        expect![[
            r#"error: a.xml:1:1: the encoding "runes" is not supported; convert the file, or name another with --encoding"#
        ]],
    );
    check(
        b"\xFF\xFE\x00\x00<\x00\x00\x00",
        expect![[
            r#"error: a.xml:1:1: the encoding "UTF-32" is not supported; convert the file, or name another with --encoding"#
        ]],
    );
}

#[test]
fn packed_bytes() {
    check(b"\x1F\x8B\x08\x00", expect!["error: a.xml:1:1: the file is packed by gzip twice; unpack it once"]);
}
