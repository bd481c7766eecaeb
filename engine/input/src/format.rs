//! Tells what a file holds, from its name or its first bytes.

use std::path::Path;

use encoding_rs::{Encoding, UTF_8};

use crate::source::unmarked_utf16;
use crate::syntax::{is_space, name_len};

/// The number of bytes that [`looks_like_xml`] wants to see.
pub(crate) const HEAD: usize = 1024;

/// What an extension says of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Xml,
    /// Data that a user would miss, in the named format, which is not read.
    Unsupported(&'static str),
    /// Prose or a part of a DTD, which may begin with a tag and still be no document.
    NotData,
    /// Only the content can tell.
    Unknown,
}

impl Format {
    pub(crate) fn of(path: &Path) -> Self {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        match extension.to_str().unwrap_or_default() {
            "xml" => Self::Xml,
            "csv" => Self::Unsupported("CSV"),
            "tsv" => Self::Unsupported("TSV"),
            "json" => Self::Unsupported("JSON"),
            "jsonl" | "ndjson" => Self::Unsupported("JSON Lines"),
            "xlsx" => Self::Unsupported("xlsx"),
            "gz" => Self::Unsupported("gzip"),
            "zip" => Self::Unsupported("zip"),
            "dtd" | "ent" | "mod" | "txt" | "text" | "md" | "markdown" => Self::NotData,
            _ => Self::Unknown,
        }
    }
}

/// Whether a file that starts with `head` is meant as an XML document, sound or not.
pub(crate) fn looks_like_xml(head: &[u8]) -> bool {
    let encoding = Encoding::for_bom(head).map(|(encoding, _)| encoding).or_else(|| unmarked_utf16(head));
    let (text, _) = encoding.unwrap_or(UTF_8).decode_with_bom_removal(head);
    let mut rest = text.trim_start_matches(is_space);
    let declared = rest.starts_with("<?xml");
    while let Some(end) = [("<?", "?>"), ("<!--", "-->")].iter().find(|(start, _)| rest.starts_with(start)).map(|m| m.1)
    {
        // A licence can be longer than the head. Reading a file too many is better than losing one in silence.
        let Some((_, after)) = rest.split_once(end) else { return declared || end == "-->" };
        rest = after.trim_start_matches(is_space);
    }
    let Some(markup) = rest.strip_prefix('<') else { return declared };
    if let Some(doctype) = markup.strip_prefix("!DOCTYPE") {
        return declared || !is_html(doctype.trim_start_matches(is_space));
    }
    let (name, after) = markup.split_at(name_len(markup));
    let is_tag = !name.is_empty() && after.chars().next().is_none_or(|c| is_space(c) || c == '>' || c == '/');
    is_tag && (declared || !is_html(markup))
}

/// Whether text that starts with the name of a root is a web page that does not claim to be XHTML.
fn is_html(text: &str) -> bool {
    text[..name_len(text)].eq_ignore_ascii_case("html") && !text.contains("xmlns")
}
