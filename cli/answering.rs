//! Puts a question to the sources, and writes the answers as the output flags say.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::process::ExitCode;

use anyhow::Result;
use coxml_index::Projection;
use coxml_mediators::Error;
use coxml_mediators::relaxation::{Request, Response, Shape};
use coxml_relax::Wanted;

use crate::args::{Asking, Output};
use crate::asking::ask_into;
use crate::messages;
use crate::output::{self, File, Format};

/// How many answers a terminal shows, and how many counts, unless it is told.
const SCREENFUL: usize = 10;
const SCREENFUL_OF_COUNTS: usize = 50;

/// Of the question, only what decides and ranks the answers is read.
pub(crate) fn answer(question: Request, args: &Output, asking: &Asking) -> Result<ExitCode> {
    let file = args.into.as_deref().map(|path| File::create(path, args.format)).transpose()?;
    let is_terminal = file.is_none() && io::stdout().is_terminal();
    let usual = if is_terminal { Format::Table } else { Format::Text };
    let format = file.as_ref().map_or(args.format.unwrap_or(usual), File::format);
    let screenful = if args.count_by.is_some() { SCREENFUL_OF_COUNTS } else { SCREENFUL };
    let request = Request {
        sources: asking.chosen.clone(),
        limit: if args.count { Some(0) } else { args.limit.or((is_terminal && !args.all).then_some(screenful)) },
        shape: args.shape(),
        wanted: Wanted { xml: format == Format::Xml, readable: format == Format::Table },
        snippets: matches!(format, Format::Table | Format::Json | Format::Jsonl),
        alternatives: matches!(format, Format::Table | Format::Json | Format::Text | Format::Csv),
        strict: asking.reading.strict,
        timeout: asking.timeout,
        ..question
    };
    let only = projection(&request);
    let response = match ask_into(asking, args.into.as_deref(), only, async |mediator| mediator.query(&request).await)?
    {
        Ok(response) => response,
        Err(Error::Syntax(error)) => {
            messages::syntax_error(&request.query, &error);
            return Ok(ExitCode::from(2));
        }
        Err(error) => return Err(error.into()),
    };

    messages::warnings(response.gaps.iter().cloned());
    messages::warnings(response.warnings.iter().cloned());
    let shown = (!args.count).then_some(format);
    let written = match file {
        Some(file) => Some(file.write(&response)?),
        None => print(&response, shown, request.is_search).map(|()| None)?,
    };
    let notes = output::remarks(&response, &request, shown).into_iter().chain(output::origins(&response));
    notes.chain(written).for_each(|note| messages::note(&note));
    Ok(if response.count > 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// What a request needs of the data, if that is only the exact answers of its twig. Columns may lie outside an answer.
fn projection(request: &Request) -> Option<Projection> {
    let Shape { select, sort, count_by, .. } = &request.shape;
    let is_plain = request.exact && !request.is_search && select.is_empty() && sort.is_empty() && count_by.is_none();
    let query = is_plain.then(|| coxml_twig::parse(&request.query, &request.bindings))?.ok()?;
    Some(Projection::new(query.twig, request.limit != Some(0) || request.shape.needs_all()))
}

/// Without a format, it prints only the number of answers.
fn print(response: &Response, format: Option<Format>, is_search: bool) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match format {
        Some(format) => output::write(
            &mut out,
            format,
            response,
            &output::Screen::of_stdout(response.sources.len() > 1).for_search(is_search),
        )?,
        None => writeln!(out, "{}", response.count)?,
    }
    out.flush()
}
