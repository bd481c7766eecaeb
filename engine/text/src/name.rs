//! The names that XML allows, and how any other label becomes one.

/// Whether an XML name may start with the character.
#[inline]
pub fn starts_name(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_alphabetic() || c == '_' || c == ':';
    }
    matches!(u32::from(c),
        0xC0..=0xD6 | 0xD8..=0xF6 | 0xF8..=0x2FF | 0x370..=0x37D | 0x37F..=0x1FFF | 0x200C..=0x200D
        | 0x2070..=0x218F | 0x2C00..=0x2FEF | 0x3001..=0xD7FF | 0xF900..=0xFDCF | 0xFDF0..=0xFFFD | 0x10000..=0xEFFFF)
}

/// Whether an XML name may hold the character after its first.
pub fn continues_name(c: char) -> bool {
    starts_name(c) || matches!(c, '0'..='9' | '-' | '.' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}' | '\u{2040}')
}

/// The name of the element that stands for a column, a key, a table or a file.
///
/// A character that no name may hold becomes `_`, and so does a colon, which would be taken for the end of a prefix.
/// `_` goes before a character that may not come first, and is the name of the empty label.
pub fn xml_name(label: &str) -> String {
    let mut name: String = label.chars().map(|c| if c != ':' && continues_name(c) { c } else { '_' }).collect();
    if !name.starts_with(starts_name) {
        name.insert(0, '_');
    }
    name
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_label_becomes_a_name() {
        let labels = ["Größe", "unit price (€)", "dc:title", "2024", "-x", "#", "", "名前", "a.b-c"];
        let names = ["Größe", "unit_price__€_", "dc_title", "_2024", "_-x", "_", "_", "名前", "a.b-c"];
        assert_eq!(labels.map(xml_name), names);
        assert_eq!(names.map(xml_name), names);
    }
}
