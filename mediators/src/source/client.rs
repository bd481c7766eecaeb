//! The sources of a cluster, each behind its replicas.

use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use async_trait::async_trait;
use coxml_directory::{Pool, View};
use coxml_net::Link;
use coxml_proto::v1::source_client::SourceClient;
use coxml_proto::v1::{OpenRequest, OverlapsRequest, Pin, SummarizeRequest, SurveyRequest};
use coxml_proto::{evidence, plan, receive, search, summary, survey};
use coxml_relax::{
    Address, Budget, Content, Description, Found, Inquiry, Overlap, Plan, Search, Share, Summary, Survey, Tier, Wanted,
};
use coxml_twig::Twig;
use coxml_wrappers::grpc::{self, Pending, Route};
use coxml_wrappers::{Call, Columns, Error, Generation, Remarks, Wrapper};
use tokio::sync::OnceCell;

use super::{Source, Sources};

/// How many generations of a source have their summaries kept. Replicas differ while data is rolled out.
const GENERATIONS: usize = 3;

/// The summaries of one source, the latest first. Queries that want the same one wait for one call.
type Summaries = Mutex<VecDeque<(u64, Arc<OnceCell<Arc<Summary>>>)>>;

pub(crate) struct Client {
    view: Arc<View>,
    summaries: Mutex<HashMap<String, Arc<Summaries>>>,
}

impl Client {
    pub(crate) fn new(view: Arc<View>) -> Self {
        Self { view, summaries: Mutex::default() }
    }

    pub(crate) fn wrapper(&self, name: &str) -> impl Wrapper + use<> {
        let mut all = self.summaries.lock().unwrap_or_else(PoisonError::into_inner);
        if !all.contains_key(name) {
            let current = self.view.sources().unwrap_or_default();
            all.retain(|known, _| current.contains(known));
        }
        let summaries = Arc::clone(all.entry(name.to_owned()).or_default());
        Remote { name: name.to_owned(), replicas: self.view.source(name), summaries }
    }
}

impl Sources for Client {
    fn sources(&self) -> Result<Vec<Source>, crate::Error> {
        let unsettled = || crate::Error::Unavailable("the directory does not know every source yet".to_owned());
        let source = |name: String| Source { wrapper: Arc::new(self.wrapper(&name)), name };
        Ok(self.view.sources().ok_or_else(unsettled)?.into_iter().map(source).collect())
    }
}

struct Remote {
    name: String,
    replicas: Pool,
    summaries: Arc<Summaries>,
}

fn client(link: Link) -> SourceClient<Link> {
    SourceClient::new(link).max_decoding_message_size(usize::MAX)
}

impl Remote {
    fn pin(&self, call: &Call) -> Pin {
        Pin { source: self.name.clone(), generation: call.generation }
    }

    /// Sends a request, and copies of it to other replicas if it must.
    async fn send<R: Clone + Sync, T, F: Future<Output = Result<T, tonic::Status>>>(
        &self,
        request: R,
        budget: &Budget,
        call: impl Fn(SourceClient<Link>, R) -> F,
    ) -> Result<T, Error> {
        Ok(self.replicas.call(budget.deadline, |link| call(client(link), request.clone())).await?)
    }

    async fn summary(&self, call: &Call) -> Result<Arc<Summary>, Error> {
        let cell = {
            let mut known = self.summaries.lock().unwrap_or_else(PoisonError::into_inner);
            let place = known.iter().position(|(generation, _)| *generation == call.generation);
            let cell = place.and_then(|place| known.remove(place)).map(|(_, cell)| cell).unwrap_or_default();
            known.push_front((call.generation, Arc::clone(&cell)));
            known.truncate(GENERATIONS);
            cell
        };
        let fetch = || async {
            let request = SummarizeRequest { pin: Some(self.pin(call)) };
            let parts = self.send(request, &call.budget, |mut source, request| async move {
                receive(source.summarize(request).await).await
            });
            Ok(Arc::new(summary::read(parts.await?)?))
        };
        cell.get_or_try_init(fetch).await.cloned()
    }
}

#[async_trait]
impl Route for Remote {
    fn source(&self) -> &str {
        &self.name
    }

    async fn call<M: Send>(
        &self,
        deadline: Option<Instant>,
        call: impl Fn(Link) -> Pending<M> + Send + Sync,
    ) -> Result<Vec<M>, Error> {
        Ok(self.replicas.call(deadline, call).await?)
    }
}

#[async_trait]
impl Wrapper for Remote {
    async fn open(&self, _: Columns, budget: Budget) -> Result<Generation, Error> {
        let request = OpenRequest { source: self.name.clone() };
        let parts =
            self.send(request, &budget, |mut source, request| async move { receive(source.open(request).await).await });
        let mut generation = Generation { id: 0, remarks: Remarks::default() };
        for part in parts.await? {
            generation.id = generation.id.max(part.generation);
            generation.remarks.warnings.extend(part.warnings);
            generation.remarks.skipped.extend(part.skipped);
        }
        Ok(generation)
    }

    async fn describe(&self, inquiry: Inquiry, call: Call) -> Result<Description, Error> {
        let summary = self.summary(&call).await?;
        if inquiry.probes.is_empty() && inquiry.terms.is_empty() {
            return Ok(Description::of(summary));
        }
        let request = evidence::write_inquiry(&inquiry, self.pin(&call));
        let parts = self.send(request, &call.budget, |mut source, request| async move {
            receive(source.inquire(request).await).await
        });
        Ok(evidence::read(parts.await?, inquiry.probes, summary)?)
    }

    async fn matches(&self, twig: Twig, limit: usize, call: Call) -> Result<Tier, Error> {
        grpc::matches(self, &twig, limit, &call).await
    }

    async fn survey(&self, plans: Vec<Plan>, call: Call) -> Result<Vec<Survey>, Error> {
        let Some(first) = plans.first() else { return Ok(Vec::new()) };
        let request = SurveyRequest {
            pin: Some(self.pin(&call)),
            budget: plan::write_budget(&call.budget),
            grounds: Some(evidence::write_grounds(first.query(), Some(first.description()))),
            plans: plan::write(&plans),
        };
        let parts = self.send(request, &call.budget, |mut source, request| async move {
            receive(source.survey(request).await).await
        });
        Ok(survey::read(parts.await?, &plans)?)
    }

    async fn overlaps(&self, questions: Vec<Overlap>, call: Call) -> Result<Vec<Share>, Error> {
        let request = OverlapsRequest {
            pin: Some(self.pin(&call)),
            questions: questions.iter().map(survey::write_overlap).collect(),
        };
        let reply =
            self.send(request, &call.budget, |mut source, request| async move { source.overlaps(request).await });
        Ok(survey::read_shares(reply.await?.into_inner().shares, questions.len())?)
    }

    async fn search(&self, search: Search, call: Call) -> Result<Found, Error> {
        let request = search::write(&search, self.pin(&call), &call.budget);
        let parts = self.send(request, &call.budget, |mut source, request| async move {
            receive(source.search(request).await).await
        });
        Ok(search::read_found(parts.await?)?)
    }

    async fn fetch(&self, addresses: Vec<Address>, wanted: Wanted, call: Call) -> Result<Vec<Content>, Error> {
        grpc::fetch(self, &addresses, wanted, &call).await
    }
}
