//! The pages of a source's trees.

use coxml_relax::{Scan, Scanned};

use crate::v1::scan_request::Path;
use crate::v1::{Pin, ScanRequest, ScanResponse};
use crate::{Malformed, Read, required};

/// Writes a request for a page.
pub fn write_request(Scan { paths, cursor }: Scan, pin: Pin) -> ScanRequest {
    ScanRequest { pin: Some(pin), paths: paths.into_iter().map(|labels| Path { labels }).collect(), cursor }
}

/// Reads one.
pub fn read_request(ScanRequest { pin, paths, cursor }: ScanRequest) -> Read<(Scan, Pin)> {
    Ok((Scan { paths: paths.into_iter().map(|path| path.labels).collect(), cursor }, required(pin)?))
}

/// Writes a page.
pub fn write(page: Scanned) -> ScanResponse {
    let (marks, text, next) = page.into_parts();
    ScanResponse { marks, text, next }
}

/// Reads one.
pub fn read(ScanResponse { marks, text, next }: ScanResponse) -> Read<Scanned> {
    Scanned::from_parts(marks, text, next).ok_or(Malformed("marks that do not fit their text"))
}
