//! `coxml explain`

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use anyhow::Result;
use coxml_mediators::Error;
use coxml_mediators::json;
use coxml_mediators::relaxation::Request;

use crate::args::{ExplainArgs, Listing};
use crate::asking::ask;
use crate::messages;
use crate::output::{Screen, explanation};

pub(crate) fn run(args: &ExplainArgs) -> Result<ExitCode> {
    let request = Request {
        query: args.query.clone(),
        bindings: args.binding.bindings()?,
        sources: args.asking.chosen.clone(),
        exact: args.exact,
        costs: args.costs.into(),
        pricing: args.profile.clone().unwrap_or_default(),
        limit: args.limit,
        strict: args.asking.reading.strict,
        timeout: args.asking.timeout,
        ..Request::default()
    };
    let explained = match ask(&args.asking, async |mediator| mediator.explain(&request).await)? {
        Ok(explained) => explained,
        Err(Error::Syntax(error)) => {
            messages::syntax_error(&args.query, &error);
            return Ok(ExitCode::from(2));
        }
        Err(error) => return Err(error.into()),
    };

    messages::warnings(explained.outcome.gaps.iter().cloned());
    messages::warnings(explained.outcome.warnings.iter().cloned());
    let mut out = BufWriter::new(io::stdout().lock());
    match args.format {
        Listing::Table => {
            explanation::write(&mut out, &explained, &Screen::of_stdout(explained.outcome.sources.len() > 1))?
        }
        Listing::Json => json::write_pretty(&mut out, &json::Explanation::from(&explained))?,
    }
    out.flush()?;
    Ok(ExitCode::SUCCESS)
}
