//! The promises that hold for a file of any format.

use std::path::Path;

use coxml_input::{Error, Options, Reader, Warning, list};

use crate::transcript::Transcript;
use crate::{Item, write};

/// All that a file gives, or why it gives nothing.
pub type Reading = Result<(Vec<Item>, Vec<Warning>), Error>;

/// Has limits so low that short inputs pass them, and that an input within them is read at once.
pub fn options(strict: bool) -> Options {
    let mut options = Options { strict, ..Options::default() };
    (options.limits.depth, options.limits.expansion, options.limits.text) = (300, 1 << 14, 1 << 13);
    options
}

/// Reads a file with a reader that was made with the limits of [`options`].
pub fn read(reader: &Reader, path: &Path) -> Reading {
    let mut transcript = Transcript::new(options(false).limits);
    let warnings = reader.read(&list(path)?[0], &mut transcript, &|_| {})?;
    Ok((transcript.finish(), warnings))
}

/// Reads bytes as a file of this name: leniently, strictly, and as Windows would have saved them.
pub fn check_file(name: &str, bytes: &[u8]) -> Reading {
    let path = write(name, bytes);
    let [lenient, strict] = [false, true].map(|strict| read(&Reader::new(options(strict)), &path));
    match (&lenient, strict) {
        (Ok(lenient), Ok(strict)) => assert_eq!((lenient, strict.1.len()), (&strict, 0), "--strict reads otherwise"),
        (Ok((_, warnings)), Err(error)) => assert!(!warnings.is_empty(), "only --strict notices: {error}"),
        (Err(error), Ok(_)) => panic!("only --strict accepts: {error}"),
        (Err(error), Err(_)) => check_refusal(error, bytes),
    }
    if let (Ok((items, _)), Some(saved)) = (&lenient, as_windows_saves(bytes)) {
        let again = read(&Reader::new(options(false)), &write(name, &saved));
        assert_eq!(items, &again.expect("UTF-16 with CR LF is read too").0, "UTF-16 with CR LF reads otherwise");
    }
    lenient
}

fn check_refusal(error: &Error, bytes: &[u8]) {
    // Packed data has no lines.
    if bytes.starts_with(b"\x1f\x8b") {
        return;
    }
    let Error::Refused { location, .. } = error else { panic!("a refusal has no place: {error}") };
    let inside = 1..=bytes.len() as u64 + 1;
    assert!(inside.contains(&location.line) && inside.contains(&location.column), "no such place: {error}");
}

/// The same text in UTF-16 with CR LF, unless it says something of its own encoding or line ends.
fn as_windows_saves(bytes: &[u8]) -> Option<Vec<u8>> {
    let text = str::from_utf8(bytes).ok()?;
    let is_plain = !text.contains(['\0', '\r', '\u{feff}']) && !text.contains("encoding");
    is_plain
        .then(|| format!("\u{feff}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect())
}
