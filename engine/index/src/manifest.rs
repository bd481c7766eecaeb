//! The file that says which segments make an index.
//!
//! ```text
//! coxml index FORMAT CRC   the CRC-32, in hexadecimal, of all after this line
//! {…}                      the segments, the tokenizer's version, and the remarks, as JSON
//! […]                      each file's name, size and time, as JSON; a query does not parse this line
//! ```

use std::path::Path;
use std::time::UNIX_EPOCH;

use coxml_text::TOKENIZER_VERSION;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::format::VERSION;
use crate::{Document, Remarks};

const OPENING: &str = "coxml index ";

#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Listed {
    pub(crate) file: String,
    pub(crate) checksum: u32,
}

#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Manifest {
    tokenizer: u32,
    pub(crate) segments: Vec<Listed>,
    #[serde(flatten)]
    pub(crate) remarks: Remarks,
}

#[derive(Serialize)]
struct Stamp<'a> {
    name: &'a str,
    size: u64,
    /// Seconds and nanoseconds since 1970.
    modified: Option<(u64, u32)>,
}

impl Manifest {
    pub(crate) fn new(segments: Vec<Listed>, remarks: Remarks) -> Self {
        Self { tokenizer: TOKENIZER_VERSION, segments, remarks }
    }

    pub(crate) fn encode(&self, documents: &[Document]) -> serde_json::Result<String> {
        let stamps = documents.iter().map(|Document { name, input }| {
            let age = input.modified().and_then(|time| time.duration_since(UNIX_EPOCH).ok());
            Stamp { name, size: input.size(), modified: age.map(|age| (age.as_secs(), age.subsec_nanos())) }
        });
        let body =
            format!("{}\n{}\n", serde_json::to_string(self)?, serde_json::to_string(&stamps.collect::<Vec<_>>())?);
        Ok(format!("{OPENING}{VERSION} {:08x}\n{body}", crc32fast::hash(body.as_bytes())))
    }

    pub(crate) fn read(path: &Path) -> Result<Self> {
        let bytes = std::fs::read(path).map_err(Error::io(path))?;
        let damaged = || Error::Damaged(path.to_owned());
        let check = |what, found, known| match found == known {
            true => Ok(()),
            false => Err(Error::Version { path: path.to_owned(), what, found, known }),
        };
        let (version, rest) = str::from_utf8(&bytes)
            .ok()
            .and_then(|text| text.strip_prefix(OPENING)?.split_once(' '))
            .ok_or_else(damaged)?;
        check("format", version.parse().map_err(|_| damaged())?, VERSION)?;
        let is_whole =
            |(checksum, body): &(&str, &str)| *checksum == format!("{:08x}", crc32fast::hash(body.as_bytes()));
        let line = rest.split_once('\n').filter(is_whole).and_then(|(_, body)| body.lines().next());
        let manifest: Self = line.and_then(|line| serde_json::from_str(line).ok()).ok_or_else(damaged)?;
        check("tokenizer", manifest.tokenizer, TOKENIZER_VERSION)?;
        // A manifest may only name files beside it.
        let is_beside =
            |listed: &Listed| Path::new(&listed.file).file_name().is_some_and(|name| name == listed.file.as_str());
        if manifest.segments.iter().all(is_beside) { Ok(manifest) } else { Err(damaged()) }
    }
}
