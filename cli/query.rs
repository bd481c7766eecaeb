//! `coxml query`

use std::io::{self, BufWriter, IsTerminal, Write};
use std::process::ExitCode;

use anyhow::Result;
use coxml_mediators::Error;
use coxml_mediators::relaxation::Request;
use coxml_relax::Wanted;

use crate::args::QueryArgs;
use crate::asking::ask;
use crate::messages;
use crate::output::{self, Format};

/// How many answers a terminal shows, unless it is told.
const SCREENFUL: usize = 10;

pub(crate) fn run(args: &QueryArgs) -> Result<ExitCode> {
    let is_terminal = io::stdout().is_terminal();
    let format = args.format.unwrap_or(if is_terminal { Format::Table } else { Format::Text });
    let request = Request {
        query: args.query.clone(),
        bindings: args.binding.bindings()?,
        sources: args.asking.chosen.clone(),
        exact: args.exact,
        costs: args.costs.into(),
        pricing: args.profile.clone().unwrap_or_default(),
        ranking: args.ranking(),
        limit: if args.count { Some(0) } else { args.limit.or((is_terminal && !args.all).then_some(SCREENFUL)) },
        wanted: Wanted { xml: format == Format::Xml, readable: format == Format::Table },
        snippets: matches!(format, Format::Table | Format::Json | Format::Jsonl),
        alternatives: matches!(format, Format::Table | Format::Json | Format::Text | Format::Csv),
        strict: args.asking.reading.strict,
        timeout: args.asking.timeout,
    };
    let response = match ask(&args.asking, async |mediator| mediator.query(&request).await)? {
        Ok(response) => response,
        Err(Error::Syntax(error)) => {
            messages::syntax_error(&args.query, &error);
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
    output::remarks(&response, args, (!args.count).then_some(format)).iter().for_each(|remark| messages::note(remark));
    Ok(if response.count > 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
