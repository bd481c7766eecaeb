//! `coxml query`

use std::process::ExitCode;

use anyhow::Result;
use coxml_mediators::relaxation::Request;

use crate::answering::answer;
use crate::args::QueryArgs;

pub(crate) fn run(args: &QueryArgs) -> Result<ExitCode> {
    let question = Request {
        query: args.query.clone(),
        bindings: args.binding.bindings()?,
        exact: args.exact,
        costs: args.costs.into(),
        pricing: args.profile.clone().unwrap_or_default(),
        ranking: args.ranking(),
        ..Request::default()
    };
    answer(question, &args.output, &args.asking)
}
