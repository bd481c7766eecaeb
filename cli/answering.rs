//! Puts a question to the sources, and writes the answers as the output flags say.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::process::ExitCode;

use anyhow::Result;
use coxml_mediators::Error;
use coxml_mediators::relaxation::Request;
use coxml_relax::Wanted;

use crate::args::{Asking, Output};
use crate::asking::ask;
use crate::messages;
use crate::output::{self, Format};

/// How many answers a terminal shows, unless it is told.
const SCREENFUL: usize = 10;

/// Of the question, only what decides and ranks the answers is read.
pub(crate) fn answer(question: Request, args: &Output, asking: &Asking) -> Result<ExitCode> {
    let is_terminal = io::stdout().is_terminal();
    let format = args.format.unwrap_or(if is_terminal { Format::Table } else { Format::Text });
    let request = Request {
        sources: asking.chosen.clone(),
        limit: if args.count { Some(0) } else { args.limit.or((is_terminal && !args.all).then_some(SCREENFUL)) },
        wanted: Wanted { xml: format == Format::Xml, readable: format == Format::Table },
        snippets: matches!(format, Format::Table | Format::Json | Format::Jsonl),
        alternatives: matches!(format, Format::Table | Format::Json | Format::Text | Format::Csv),
        strict: asking.reading.strict,
        timeout: asking.timeout,
        ..question
    };
    let response = match ask(asking, async |mediator| mediator.query(&request).await)? {
        Ok(response) => response,
        Err(Error::Syntax(error)) => {
            messages::syntax_error(&request.query, &error);
            return Ok(ExitCode::from(2));
        }
        Err(error) => return Err(error.into()),
    };

    messages::warnings(response.gaps.iter().cloned());
    messages::warnings(response.warnings.iter().cloned());
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    if args.count {
        writeln!(out, "{}", response.count)?;
    } else {
        output::write(&mut out, format, &response, &output::Screen::of_stdout(response.sources.len() > 1))?;
    }
    out.flush()?;
    output::remarks(&response, &request, (!args.count).then_some(format))
        .iter()
        .for_each(|remark| messages::note(remark));
    Ok(if response.count > 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
