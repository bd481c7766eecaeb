//! Documents without a DTD: sound, defective and broken.

use expect_test::expect;

use super::{check, check_with};
use crate::Options;

#[test]
fn events_lose_nothing() {
    check(
        "<?xml version='1.0'?>\n<?go far?><!--x--><a b='1'> <c/><![CDATA[<&]]]>007<?p?></a >\n",
        expect![[r#"<?xml version='1.0'?>\n<?go|far?><!--x--><a b=[1]> <c></><![CDATA[<&]]]>007<?p|?></>\n"#]],
    );
}

#[test]
fn line_ends_are_normalised() {
    check("<a b='1\r\n2\t3&#10;'>1\r\n2\r3&#13;</a>", expect![[r#"<a b=[1 2 3\n]>1\n2\n3\r</>"#]]);
}

#[test]
fn references_are_resolved() {
    check("<a b='&lt;&#x41;>'>&amp;lt; &#233;&#x1F41D;</a>", expect!["<a b=[<A>]>&lt; é🐝</>"]);
    check("<a b='&eacute;'>&frac12; &fjlig; &suphsol;</a>", expect!["<a b=[é]>½ fj ⟉</>"]);
}

#[test]
fn names_may_be_in_any_script() {
    check("<größe 名='1'><a·b/></größe>", expect!["<größe 名=[1]><a·b></></>"]);
}

#[test]
fn namespaces_are_scoped() {
    check(
        "<a b='1' xmlns='u'><c xmlns=''/><d xml:lang='en'/></a>",
        expect!["<{u}a ns()=u b=[1]><c ns()=></><{u}d {http://www.w3.org/XML/1998/namespace}xml:lang=[en]></></>"],
    );
    check(
        "<p:a xmlns:p='u'><p:b p:c='1' xmlns:p='v'/><p:d/></p:a>",
        expect!["<{u}p:a ns(p)=u><{v}p:b ns(p)=v {v}p:c=[1]></><{u}p:d></></>"],
    );
}

#[test]
fn late_declaration() {
    check(
        "\n <?xml version='1.0'?><a/>",
        expect![[r#"
        \n <?xml version='1.0'?><a></>
        warning: a.xml:2:2: the XML declaration is not at the start of the file"#]],
    );
}

#[test]
fn malformed_declaration() {
    check(
        "<?xml encoding='UTF-8'?><a/>",
        expect![[r#"
        <?xml encoding='UTF-8'?><a></>
        warning: a.xml:1:1: the XML declaration is malformed"#]],
    );
}

#[test]
fn several_roots() {
    check(
        "<a/>\n<b/><c/>",
        expect![[r#"
        <a></>\n<b></><c></>
        warning: a.xml:2:1: the file holds several documents or root elements"#]],
    );
    check(
        "<a/><?xml version='1.0'?><b/>",
        expect![[r#"
        <a></><?xml version='1.0'?><b></>
        warning: a.xml:1:5: the file holds several documents or root elements"#]],
    );
}

#[test]
fn bare_ampersand() {
    check(
        "<a b='?x&copy=2'>R&D & co &#; &</a>",
        expect![[r#"
        <a b=[?x&copy=2]>R&D & co &#; &</>
        warning: a.xml:1:4: an & starts no reference"#]],
    );
}

#[test]
fn control_characters() {
    check(
        "<a>\x0B&#7;</a>",
        expect![[r#"
        <a>\u{b}\u{7}</>
        warning: a.xml:1:4: the control character U+000B is not allowed in XML"#]],
    );
    check(
        "<a>&#7;\x0B</a>",
        expect![[r#"
        <a>\u{7}\u{b}</>
        warning: a.xml:1:4: the control character U+0007 is not allowed in XML"#]],
    );
}

#[test]
fn trailing_nul_bytes() {
    check(
        "<a/>\n\0\0\0",
        expect![[r#"
        <a></>\n
        warning: a.xml:2:1: the control character U+0000 is not allowed in XML"#]],
    );
}

#[test]
fn surrogates() {
    check(
        "<a b='&#55357;&#56349;'>&#xD83D;&#xDC1D;</a>",
        expect![[r#"
        <a b=[🐝]>🐝</>
        warning: a.xml:1:4: a character is written as a pair of surrogates"#]],
    );
    check(
        "<a>&#xD83D;&#65;&#99999999999;</a>",
        expect![[r#"
        <a>&#xD83D;A&#99999999999;</>
        warning: a.xml:1:4: a reference names no character"#]],
    );
}

#[test]
fn stray_cdata_end() {
    check(
        "<a>x[y[0]]>1</a>",
        expect![[r#"
        <a>x[y[0]]>1</>
        warning: a.xml:1:9: ]]> ends no CDATA section"#]],
    );
}

#[test]
fn hyphens_in_a_comment() {
    check(
        "<a><!-- x -- y ---></a>",
        expect![[r#"
        <a><!-- x -- y ---></>
        warning: a.xml:1:4: a comment holds --"#]],
    );
}

#[test]
fn undeclared_prefix() {
    check(
        "<a><b xmlns:p='u'/><p:c/></a>",
        expect![[r#"
        <a><b ns(p)=u></><p:c></></>
        warning: a.xml:1:20: the prefix p is not declared"#]],
    );
}

#[test]
fn unknown_entity() {
    check(
        "<a b='&who;'>&who;</a>",
        expect![[r#"
        <a b=[&who;]>&who;</>
        warning: a.xml:1:4: the entity &who; is not declared; its DTD can be given with --dtd"#]],
    );
}

#[test]
fn strict_reads_refuse_defects() {
    check_with(
        Options { strict: true, ..Options::default() },
        "<a>&</a>",
        expect!["error: a.xml:1:4: an & starts no reference (refused by --strict)"],
    );
}

#[test]
fn no_element() {
    check("", expect!["error: a.xml:1:1: the file ends before any element"]);
    check("<a/><?xml version='1.0'?>", expect!["error: a.xml:1:26: the file ends before any element"]);
}

#[test]
fn cut_short() {
    check("<a>\n<b/>", expect!["error: a.xml:2:5: the file is cut short: <a> is not closed"]);
    check("<a><b c='>", expect!["error: a.xml:1:4: this tag is not closed"]);
    check("<a></a", expect!["error: a.xml:1:4: this tag is not closed"]);
    check("<a><", expect!["error: a.xml:1:4: this tag is not closed"]);
    check("<a><!-- >", expect!["error: a.xml:1:4: this comment is not closed"]);
    check("<a><![CDATA[]>", expect!["error: a.xml:1:4: this CDATA section is not closed"]);
    check("<a><?p >", expect!["error: a.xml:1:4: this processing instruction is not closed"]);
}

#[test]
fn mismatched_tags() {
    check("<a>\né<b></a>", expect!["error: a.xml:2:5: expected </b>, found </a>"]);
    check("<a></ab>", expect!["error: a.xml:1:4: expected </a>, found </ab>"]);
    check("<a/></a>", expect!["error: a.xml:1:5: this end tag closes no element"]);
    check("<a></a b>", expect!["error: a.xml:1:8: expected >"]);
}

#[test]
fn text_outside_the_root() {
    check("<a/>b", expect!["error: a.xml:1:5: there is text outside the root element, or the file is not XML"]);
}

#[test]
fn malformed_tags() {
    check("<a>1 < 2</a>", expect!["error: a.xml:1:6: expected a name after <; write &lt; for the character itself"]);
    check("<a b/>", expect!["error: a.xml:1:5: expected = after the name of an attribute"]);
    check("<a b=1/>", expect!["error: a.xml:1:6: expected a value in quotes"]);
    check("<a b='1'c='2'/>", expect!["error: a.xml:1:9: expected white space, > or />"]);
    check("<a b='<'/>", expect!["error: a.xml:1:4: an attribute value holds <, or its quote is not closed"]);
    check("<a 1='1'/>", expect!["error: a.xml:1:4: expected an attribute, > or />"]);
    check("<a><!b></a>", expect!["error: a.xml:1:4: expected <!-- or <![CDATA["]);
}

#[test]
fn repeated_attributes() {
    check("<a b='1' c='2' b='3'/>", expect!["error: a.xml:1:1: the attribute b is given twice"]);
    check(
        format!("<a{} k7=''/>", (0..40).map(|n| format!(" k{n}=''")).collect::<String>()),
        expect!["error: a.xml:1:1: the attribute k7 is given twice"],
    );
}

#[test]
fn a_document_starts_inside_another() {
    check(
        "<a><?xml version='1.0'?><a/>",
        expect!["error: a.xml:1:4: an XML declaration can only start a document, and only as <?xml"],
    );
}
