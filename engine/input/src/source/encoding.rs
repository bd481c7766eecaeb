//! Chooses the encoding of a document from its first bytes.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::Fault;
use crate::syntax::declaration;

/// The number of bytes within which a declaration must end for its label to count.
pub(super) const DECLARATION_LEN: usize = 1024;

/// The encoding that a label means in a browser, so `ISO-8859-1` is `windows-1252`.
pub(super) fn for_label(label: &str) -> Result<&'static Encoding, Fault> {
    // Programming languages have spellings of their own, such as `latin-1` and `utf_8`.
    Encoding::for_label_no_replacement(label.as_bytes())
        .or_else(|| Encoding::for_label_no_replacement(label.replace('_', "-").as_bytes()))
        .or_else(|| Encoding::for_label_no_replacement(label.replace(['_', '-'], "").as_bytes()))
        .ok_or_else(|| Fault::UnknownEncoding(label.to_owned()))
}

/// The encoding of the document that `head` starts, if it starts with a declaration that can be read as ASCII.
pub(super) fn declared(head: &[u8]) -> Result<Option<&'static Encoding>, Fault> {
    let head = &head[..head.len().min(DECLARATION_LEN)];
    let Some(end) = memchr::memmem::find(head, b"?>") else { return Ok(None) };
    let text = String::from_utf8_lossy(&head[..end + 2]);
    let Some((declaration, _)) = declaration::split(&text) else { return Ok(None) };
    let label = declaration::encoding(declaration).unwrap_or_default().trim();
    // The label was just read at one byte for each character, so it cannot be true if it names a wider encoding.
    let lower = label.to_ascii_lowercase();
    if label.is_empty() || ["utf-16", "utf16", "utf-32", "ucs-"].iter().any(|wide| lower.contains(wide)) {
        return Ok(Some(UTF_8));
    }
    let encoding = for_label(label)?;
    Ok(Some(if encoding == UTF_16LE || encoding == UTF_16BE { UTF_8 } else { encoding }))
}

/// Recognises UTF-16 without a byte order mark, by the zero halves of two ASCII characters.
pub(crate) fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    match head {
        [1..=127, 0, 1..=127, 0, ..] => Some(UTF_16LE),
        [0, 1..=127, 0, 1..=127, ..] => Some(UTF_16BE),
        _ => None,
    }
}

pub(super) fn is_utf32(head: &[u8]) -> bool {
    matches!(head, [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] | [b'<', 0, 0, 0, ..] | [0, 0, 0, b'<', ..])
}

/// The length of the longest seam.
pub(super) const SEAM_LEN: usize = 3;

/// The first offset after 0 where a document in another encoding could start: at a byte order mark or at `<?`.
pub(super) fn next_seam(bytes: &[u8]) -> Option<usize> {
    // Each seam holds one of these bytes, first or second, and all three are rare in text.
    let candidates = memchr::memchr3_iter(b'?', 0xBB, 0xFE, bytes).flat_map(|at| [at.saturating_sub(1), at]);
    candidates
        .filter(|&at| at > 0)
        .find(|&at| bytes[at..].starts_with(b"<?") || Encoding::for_bom(&bytes[at..]).is_some())
}
