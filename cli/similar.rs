//! `coxml similar`

use std::io::{self, BufWriter, IsTerminal, Write};
use std::process::ExitCode;

use anyhow::{Result, ensure};
use coxml_mediators::Error;
use coxml_mediators::relaxation::similar::Request;
use coxml_relax::Wanted;

use crate::args::SimilarArgs;
use crate::asking::ask;
use crate::output::{self, Format, Screen};
use crate::{example, messages};

pub(crate) fn run(args: &SimilarArgs) -> Result<ExitCode> {
    let reads_twice = args.example.as_os_str() == "-"
        && args.asking.sources.iter().any(|source| source.to_string_lossy().rsplit('=').next() == Some("-"));
    ensure!(!reads_twice, "standard input can be the example or a source, not both");
    let format = args.format.unwrap_or(if io::stdout().is_terminal() { Format::Table } else { Format::Text });
    let bindings = args.binding.bindings()?;
    let example = match example::read(args, &bindings) {
        Ok(example) => example,
        Err(error) => return failure(error, args.pick.as_deref()),
    };
    let request = Request {
        example: example.xml.clone().unwrap_or_default(),
        among: args.among.clone(),
        bindings,
        sources: args.asking.chosen.clone(),
        measure: args.measure(),
        limit: Some(args.limit),
        wanted: Wanted { xml: format == Format::Xml, readable: format == Format::Table },
        strict: args.asking.reading.strict,
        timeout: args.asking.timeout,
    };
    let response = match ask(&args.asking, async |mediator| mediator.similar(&request).await)? {
        Ok(response) => response,
        Err(error) => return failure(error.into(), args.among.as_deref()),
    };

    messages::warnings(response.gaps.iter().cloned());
    messages::warnings(response.warnings.iter().cloned());
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    output::similar::write(&mut out, format, &example, &response, &Screen::of_stdout(response.sources.len() > 1))?;
    out.flush()?;
    if response.records == 0 && format != Format::Json {
        messages::note(match args.among {
            Some(_) => "No records. `--among` is matched exactly; `coxml query` finds the twig that was meant.",
            None => "No records. Name the elements to compare with `--among`, as in `--among '/*/*'`.",
        });
    }
    let is_found = !response.answers.is_empty() || args.limit == 0 && response.records > 0;
    Ok(if is_found { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// A syntax error is shown in the twig that has it.
fn failure(error: anyhow::Error, twig: Option<&str>) -> Result<ExitCode> {
    let (Some(Error::Syntax(fault)), Some(twig)) = (error.downcast_ref(), twig) else { return Err(error) };
    messages::syntax_error(twig, fault);
    Ok(ExitCode::from(2))
}
