//! Text as XML.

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
            _ if !is_xml_char(c) => xml.push('\u{fffd}'),
            _ if c.is_control() => xml.push_str(&format!("&#{};", u32::from(c))),
            _ => xml.push(c),
        }
    }
    xml
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_and_control_characters_are_escaped() {
        let text = "<a> & \"b\"\n\r\u{1b}\u{9b}";
        assert_eq!(escape_xml(text, false), "&lt;a&gt; &amp; \"b\"\n&#13;\u{fffd}&#155;");
        assert_eq!(escape_xml(text, true), "&lt;a&gt; &amp; &quot;b&quot;&#10;&#13;\u{fffd}&#155;");
    }
}
