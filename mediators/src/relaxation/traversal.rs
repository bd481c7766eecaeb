//! The way of a request to see an XTAH. It is a query's as far as the plans, and then no source is asked again.

use std::sync::Arc;

use coxml_relax::xtah::{Leaves, MOST_LEAVES};
use coxml_relax::{Costs, Description, Inquiry, Plan};
use coxml_twig::parse_operation;
use coxml_wrappers::Columns;

use super::panel::{Member, Panel};
use super::{Request, Response, Service};
use crate::Error;
use crate::xtah::Subject;

/// The leaves of one group of an XTAH.
#[derive(Clone, Debug)]
pub struct Traversal {
    /// Each source's name, and its leaves.
    pub sources: Vec<(String, Leaves)>,
    /// What may have cost leaves.
    pub gaps: Vec<String>,
}

impl Service {
    pub(super) async fn find_leaves(&self, request: &Request, group: &[String]) -> Result<Traversal, Error> {
        let (budget, costs) = (request.budget(), Costs::Context);
        let mut query = self.parser.parse(&request.query, &request.bindings, &budget).await?;
        let operation = |text: &String| {
            parse_operation(text, &query.twig).map_err(|error| Error::Invalid(format!("{text}: {error}")))
        };
        let group = group.iter().map(operation).collect::<Result<Vec<_>, _>>()?;
        let sources = self.chosen(&request.sources)?;
        let (_, gaps) = self.guide(request, &mut query, &budget).await?;
        let (query, mut panel) = (Arc::new(query), Panel::new(budget.clone()));
        panel.gaps = gaps;

        panel.open(&sources, Columns { words: query.twig.has_keywords(), statistics: true }).await?;
        let inquiry = &Inquiry::new(&query, Some(costs));
        let described =
            panel.ask(|member| member.source.wrapper.describe(inquiry.clone(), member.call.clone())).await?;
        let subject = |(Member { source, call, .. }, description): (&Member, Description)| Subject {
            pin: call.pin(&source.name),
            description: Arc::new(description).unrolled(&query),
        };
        let subjects: Vec<Subject> = panel.members.iter().zip(described).map(subject).collect();
        let planned = panel.keep(self.xtah.plan(&query, &subjects, costs, &budget).await?)?;

        // The last stage permits all that the others do.
        let plans: Vec<Vec<Plan>> =
            planned.into_iter().map(|mut plans| plans.stages.pop().unwrap_or_default()).collect();
        let limit = request.limit.unwrap_or(MOST_LEAVES).min(MOST_LEAVES);
        let find = move || plans.iter().map(|plans| Leaves::find(plans, &group, limit, &budget)).collect::<Vec<_>>();
        let leaves = tokio::task::spawn_blocking(find).await;
        let leaves = leaves.map_err(|failure| Error::Unavailable(format!("the work stopped: {failure}")))?;

        let count = leaves.iter().map(|leaves| leaves.twigs.len() as u64).sum();
        let sources = panel.members.iter().map(|member| member.source.name.clone()).zip(leaves).collect();
        Ok(Traversal { sources, gaps: panel.conclude(Response { count, ..Response::default() }, request.strict)?.gaps })
    }
}
