//! A response in the file of `--into`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use coxml_mediators::relaxation::Response;

use super::sheets::Sheets;
use super::{Format, PAGE_WIDTH, Screen, rows};
use crate::destination::Destination;
use crate::messages::{self, counted};

/// It is made before the query runs, so that a name that cannot be written costs no wait.
pub(crate) struct File {
    path: PathBuf,
    target: Target,
}

enum Target {
    Sheets(Box<Sheets>),
    Plain(Format, Destination),
}

impl File {
    /// A name that says no format takes the given one.
    pub(crate) fn create(path: &Path, given: Option<Format>) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let named = match extension.as_str() {
            "csv" | "xlsx" => Some(Format::Csv),
            "json" => Some(Format::Json),
            "jsonl" | "ndjson" => Some(Format::Jsonl),
            "xml" => Some(Format::Xml),
            "txt" => given.or(Some(Format::Text)),
            _ => None,
        };
        let name = path.display();
        ensure!(
            named.zip(given).is_none_or(|(a, b)| a == b),
            "{name} names another format than --format; leave that out"
        );
        let advice = "end its name with .csv, .xlsx, .json, .jsonl, .xml or .txt, or give --format";
        let target = match named.or(given).with_context(|| format!("cannot tell the format of {name}: {advice}"))? {
            _ if matches!(extension.as_str(), "csv" | "xlsx") => Target::Sheets(Box::new(Sheets::create(path)?)),
            format => Target::Plain(format, Destination::create(path)?),
        };
        Ok(Self { path: path.to_owned(), target })
    }

    /// A workbook has the cells that CSV would.
    pub(crate) fn format(&self) -> Format {
        if let Target::Plain(format, _) = self.target { format } else { Format::Csv }
    }

    /// Gives a line that says what was written.
    pub(crate) fn write(self, response: &Response) -> Result<String> {
        match self.target {
            Target::Sheets(mut sheets) => {
                let sheet = sheets.sheet(rows::name(response), &rows::header(response))?;
                rows::rows(response).try_for_each(|row| sheets.row(sheet, row))?;
                messages::warnings(sheets.finish()?);
            }
            Target::Plain(format, mut file) => {
                let names_sources = response.sources.len() > 1;
                let page = Screen {
                    is_terminal: false,
                    has_colour: false,
                    width: PAGE_WIDTH,
                    names_sources,
                    names_twigs: true,
                };
                super::write(&mut file, format, response, &page)?;
                file.finish()?;
            }
        }
        let written = match &response.tallies {
            Some(tallies) => counted(tallies.len() as u64, "count"),
            None => counted(response.answers.len() as u64, "answer"),
        };
        Ok(format!("Wrote {written} to {}.", self.path.display()))
    }
}
