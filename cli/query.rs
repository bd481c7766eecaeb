//! `coxml query`

use std::io::{self, BufWriter, IsTerminal, Write};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use coxml_mediators::Error;
use coxml_mediators::gateway::Client;
use coxml_mediators::relaxation::{Relaxation, Request, Response};
use coxml_net::{Telemetry, Url};
use coxml_relax::{Ranking, Wanted};
use coxml_twig::{Bindings, USUAL_STEPS};
use coxml_wrappers::Columns;
use tracing::level_filters::LevelFilter;

use crate::args::QueryArgs;
use crate::config::{Config, variable};
use crate::output::{self, Format};
use crate::progress::Bar;
use crate::sources::{self, Source};
use crate::{messages, wait_for};

/// How many answers a terminal shows, unless it is told.
const SCREENFUL: usize = 10;

pub(crate) fn run(args: &QueryArgs) -> Result<ExitCode> {
    let is_terminal = io::stdout().is_terminal();
    let format = args.format.unwrap_or(if is_terminal { Format::Table } else { Format::Text });
    let request = Request {
        query: args.query.clone(),
        bindings: bindings(args)?,
        sources: args.chosen.clone(),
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
        output::write(&mut out, format, &response, &output::Screen::of_stdout(response.sources.len() > 1))?;
    }
    out.flush()?;
    output::remarks(&response, args, (!args.count).then_some(format)).iter().for_each(|remark| messages::note(remark));
    Ok(if response.count > 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Sources on the command line are read here, whatever server the environment or the settings name.
fn ask(args: &QueryArgs, request: &Request) -> Result<Result<Response, Error>> {
    let (config, has_sources) = (Config::read(&args.connection.common)?, !args.sources.is_empty());
    let advice = "a server has its own sources; choose among them with --source NAME";
    ensure!(!has_sources || args.connection.server.is_none(), "give a SOURCE or --server, not both: {advice}");
    if !has_sources && let Some(server) = config.server(&args.connection)? {
        return ask_server(server, args, &config, request);
    }
    let sources = match has_sources {
        true => sources::resolve(&args.sources, &args.reading, None)?,
        false => sources::listed(&config, &args.chosen, &args.reading, None)?,
    };
    ensure!(
        !sources.is_empty(),
        "there is nothing to ask: name a SOURCE, give --server URL, or list sources in coxml.toml"
    );
    let (bar, trust) =
        (Bar::new("reading", sources.iter().map(Source::size).sum()), config.trust(&args.connection.common)?);
    if variable("COXML_LOG").is_some_and(|level| level == "debug") {
        Telemetry::start("coxml".to_owned(), LevelFilter::DEBUG, None)?;
    }
    wait_for(async {
        let sources = sources::wrap(sources, &args.reading.options(), Columns::NONE, &bar.progress(), &trust)?;
        Ok(coxml_mediators::local_within(sources, args.max_steps.unwrap_or(USUAL_STEPS)).query(request).await)
    })
}

fn ask_server(server: Url, args: &QueryArgs, config: &Config, request: &Request) -> Result<Result<Response, Error>> {
    ensure!(
        !args.reading.is_given(),
        "a server has read its files already; give the flags for reading to `coxml serve`"
    );
    ensure!(args.max_steps.is_none(), "a server has its own limit; give --max-steps to `coxml serve`");
    let tokens = config.tokens(&args.connection.common)?;
    let dialer = config.dialer(&args.connection.common, tokens.application.or(tokens.cluster))?;
    wait_for(async { Ok(Client::new(server, &dialer)?.query(request).await) })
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
