//! Text as XML.

use std::borrow::Cow;

use crate::is_control;

/// Whether XML 1.0 can hold a character at all.
pub fn is_xml_char(c: char) -> bool {
    !matches!(c, '\0'..='\u{8}' | '\u{b}' | '\u{c}' | '\u{e}'..='\u{1f}' | '\u{fffe}' | '\u{ffff}')
}

/// Text that reads back as it is, in content or between an attribute's double quotes. A character that XML cannot
/// hold becomes U+FFFD.
pub fn escape_xml(text: &str, in_attribute: bool) -> String {
    let mut xml = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => xml.push_str("&amp;"),
            '<' => xml.push_str("&lt;"),
            '>' => xml.push_str("&gt;"),
            '"' if in_attribute => xml.push_str("&quot;"),
            '\t' | '\n' if !in_attribute => xml.push(c),
            _ => push_printable(&mut xml, c),
        }
    }
    xml
}

/// Markup with a reference for each control character but tabs and line feeds, and U+FFFD for what XML cannot hold.
pub fn printable_markup(markup: &str) -> Cow<'_, str> {
    let may_stay = |c: char| matches!(c, '\t' | '\n') || is_xml_char(c) && !is_control(c);
    if markup.chars().all(may_stay) {
        return markup.into();
    }
    let mut xml = String::with_capacity(markup.len());
    markup.chars().for_each(|c| if may_stay(c) { xml.push(c) } else { push_printable(&mut xml, c) });
    xml.into()
}

fn push_printable(xml: &mut String, c: char) {
    match c {
        _ if !is_xml_char(c) => xml.push('\u{fffd}'),
        _ if is_control(c) => xml.push_str(&format!("&#{};", u32::from(c))),
        _ => xml.push(c),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_and_control_characters_are_escaped() {
        let text = "<a> & \"b\"\n\r\u{1b}\u{9b}";
        assert_eq!(escape_xml(text, false), "&lt;a&gt; &amp; \"b\"\n&#13;\u{fffd}&#155;");
        assert_eq!(escape_xml(text, true), "&lt;a&gt; &amp; &quot;b&quot;&#10;&#13;\u{fffd}&#155;");
        assert_eq!(printable_markup("<a>\n\u{202e}\u{7f}\u{ffff}</a>"), "<a>\n&#8238;&#127;\u{fffd}</a>");
    }
}
