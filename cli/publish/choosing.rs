//! The answers of `--query`, and what was relaxed to find them.

use std::process::ExitCode;
use std::sync::Arc;
use std::time::Instant;

use anyhow::Result;
use coxml_mediators::relaxation::{Relaxation, Request, Response};
use coxml_mediators::{Error, Source};
use coxml_relax::{Address, Budget, Witness};
use coxml_sql::Database;
use coxml_twig::USUAL_STEPS;

use crate::args::PublishArgs;
use crate::config::Config;
use crate::output::{self, Format};
use crate::{messages, wait_for};

/// How many relaxed twigs are spelt out.
const MOST_TWIGS: usize = 10;

/// If there are none it says why, and gives the status to end with.
pub(super) fn answers(
    query: &str,
    args: &PublishArgs,
    config: &Config,
    name: &str,
    database: Database,
    budget: &Budget,
) -> Result<Result<Vec<Address>, ExitCode>> {
    let request = Request {
        query: query.to_owned(),
        bindings: args.binding.bindings()?,
        exact: args.exact,
        timeout: budget.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now())),
        ..Request::default()
    };
    let response = wait_for(async {
        let source = Source { name: name.to_owned(), wrapper: Arc::new(coxml_wrappers::sql(database)) };
        Ok(coxml_mediators::local_within(vec![source], USUAL_STEPS, Some(config.state(&args.state)))
            .query(&request)
            .await)
    })?;
    let response = match response {
        Err(Error::Syntax(error)) => {
            messages::syntax_error(query, &error);
            return Ok(Err(ExitCode::from(2)));
        }
        response => response?,
    };
    messages::warnings(response.gaps.iter().chain(&response.warnings).cloned());
    if response.answers.is_empty() {
        output::remarks(&response, &request, Some(Format::Text)).iter().for_each(|note| messages::note(note));
        messages::note("Nothing was written.");
        return Ok(Err(ExitCode::FAILURE));
    }
    report(&response);
    Ok(Ok(response.answers.into_iter().filter_map(|answer| answer.address).collect()))
}

fn report(response: &Response) {
    let mut relaxed: Vec<&Witness> = Vec::new();
    for answer in response.answers.iter().filter(|answer| !answer.distance.is_zero()) {
        if relaxed.len() <= MOST_TWIGS && relaxed.iter().all(|known| known.query != answer.witness.query) {
            relaxed.push(&answer.witness);
        }
    }
    messages::note(&output::tally(response));
    for witness in relaxed.iter().take(MOST_TWIGS) {
        messages::note(&format!("  found by {}", witness.query));
        output::changes(witness).iter().for_each(|change| messages::note(&format!("    {change}")));
    }
    if relaxed.len() > MOST_TWIGS {
        messages::note("  and by others, which `coxml query` shows");
    }
}
