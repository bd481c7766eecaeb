//! `coxml query`

use std::io::{self, BufWriter, IsTerminal, Write};
use std::num::NonZero;
use std::process::ExitCode;

use anyhow::{Context, Result};
use coxml_mediators::relaxation::{Error, Relaxation, Request, Response};
use coxml_relax::{Ranking, Wanted};
use coxml_twig::Bindings;
use coxml_wrappers::Wrapper;

use crate::args::QueryArgs;
use crate::messages;
use crate::output::{self, Format};
use crate::progress::Bar;
use crate::sources::{self, Kind, Source};

/// How many answers a terminal shows, unless it is told.
const SCREENFUL: usize = 10;

pub(crate) fn run(args: &QueryArgs) -> Result<ExitCode> {
    let is_terminal = io::stdout().is_terminal();
    let format = args.format.unwrap_or(if is_terminal { Format::Table } else { Format::Text });
    let request = Request {
        query: args.query.clone(),
        bindings: bindings(args)?,
        exact: args.exact,
        costs: args.costs.into(),
        ranking: Ranking { alpha: args.alpha, required: args.required_weight },
        limit: if args.count { Some(0) } else { args.limit.or((is_terminal && !args.all).then_some(SCREENFUL)) },
        wanted: Wanted { xml: format == Format::Xml, readable: format == Format::Table },
        snippets: matches!(format, Format::Table | Format::Json | Format::Jsonl),
        strict: args.reading.strict,
        timeout: args.timeout,
    };
    let response = match ask(args, &request)? {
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
        output::write(&mut out, format, &response, &output::Screen::of_stdout(args.sources.len() > 1))?;
    }
    out.flush()?;
    output::remarks(&response, args, (!args.count).then_some(format)).iter().for_each(|remark| messages::note(remark));
    Ok(if response.count > 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn ask(args: &QueryArgs, request: &Request) -> Result<Result<Response, Error>> {
    let sources = sources::resolve(&args.sources)?;
    let bar = Bar::new("reading", sources.iter().map(Source::size).sum());
    let wrap = |Source { name, kind }| -> (String, Box<dyn Wrapper>) {
        match kind {
            Kind::Index(folder) => (name, Box::new(coxml_wrappers::index(folder))),
            Kind::Files(documents) => {
                (name, Box::new(coxml_wrappers::files(documents, args.reading.options(), bar.progress())))
            }
        }
    };
    let mediator = coxml_mediators::local(sources.into_iter().map(wrap).collect());
    let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().max_blocking_threads(cores).build()?;
    let response = runtime.block_on(mediator.query(request));
    // A source that missed the deadline may still be waiting for its input.
    runtime.shutdown_background();
    Ok(response)
}

fn bindings(args: &QueryArgs) -> Result<Bindings> {
    let mut bindings = Bindings { namespaces: args.namespaces.iter().cloned().collect(), ..Bindings::default() };
    for (name, value) in &args.variables {
        let values = bindings.variables.entry(name.clone()).or_default();
        match value.strip_prefix('@') {
            Some(file) if !file.starts_with('@') => {
                let text = std::fs::read_to_string(file).with_context(|| format!("cannot read {file} for ${name}"))?;
                let lines = text.trim_start_matches('\u{feff}').lines();
                values.extend(lines.filter(|line| !line.trim().is_empty()).map(str::to_owned));
            }
            escaped => values.push(escaped.unwrap_or(value).to_owned()),
        }
    }
    Ok(bindings)
}
