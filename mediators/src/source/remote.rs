//! One source of a cluster, or one shard, behind its replicas.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use async_trait::async_trait;
use coxml_directory::Pool;
use coxml_net::Link;
use coxml_proto::v1::source_client::SourceClient;
use coxml_proto::v1::{OpenRequest, OverlapsRequest, Pin, SummarizeRequest, SurveyRequest, TranslateRequest};
use coxml_proto::{evidence, plan, receive, scan, search, statement, summary, survey, twig, walk};
use coxml_relax::{
    Address, Budget, Content, Description, Found, Inquiry, Overlap, Plan, Scan, Scanned, Search, Share, Statement,
    Summary, Survey, Tier, Walk, Wanted,
};
use coxml_twig::Twig;
use coxml_wrappers::grpc::{self, Pending, Route};
use coxml_wrappers::{Call, Columns, Error, Generation, Wrapper};

use super::client::{Client, Memory};

pub(super) struct Remote {
    pub(super) name: String,
    pub(super) replicas: Pool,
    pub(super) memory: Arc<Mutex<Memory>>,
    pub(super) cluster: Client,
}

fn client(link: Link) -> SourceClient<Link> {
    SourceClient::new(link).max_decoding_message_size(usize::MAX)
}

impl Remote {
    fn memory(&self) -> MutexGuard<'_, Memory> {
        self.memory.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whatever went wrong, the next query should ask how the source stands.
    pub(super) fn doubt(&self) {
        self.memory().opened = None;
    }

    fn failed(&self, failure: tonic::Status) -> Error {
        self.doubt();
        failure.into()
    }

    fn pin(&self, call: &Call) -> Pin {
        call.pin(&self.name)
    }

    /// Sends a request, and copies of it to other replicas if it must.
    async fn send<R: Clone + Sync, T, F: Future<Output = Result<T, tonic::Status>>>(
        &self,
        request: R,
        budget: &Budget,
        call: impl Fn(SourceClient<Link>, R) -> F,
    ) -> Result<T, Error> {
        self.replicas
            .call(budget.deadline, |link| call(client(link), request.clone()))
            .await
            .map_err(|failure| self.failed(failure))
    }

    /// That of its own documents.
    pub(super) async fn summary(&self, call: &Call) -> Result<Arc<Summary>, Error> {
        let cell = self.memory().summary(call.generation);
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
        self.replicas.call(deadline, call).await.map_err(|failure| self.failed(failure))
    }
}

#[async_trait]
impl Wrapper for Remote {
    /// Also while its replicas disagree.
    fn is_live(&self) -> bool {
        self.replicas.generation().is_none()
    }

    async fn open(&self, _: Columns, budget: Budget) -> Result<Generation, Error> {
        // The directory's word saves a call. If it is out of date, the next call fails and the query starts again.
        if let Some(opened) =
            self.memory().opened.clone().filter(|opened| Some(opened.id) == self.replicas.generation())
        {
            return Ok(opened);
        }
        let request = OpenRequest { source: self.name.clone() };
        let parts =
            self.send(request, &budget, |mut source, request| async move { receive(source.open(request).await).await });
        let mut generation = Generation::default();
        for part in parts.await? {
            generation.id = generation.id.max(part.generation);
            generation.remarks.warnings.extend(part.warnings);
            generation.remarks.skipped.extend(part.skipped);
        }
        Ok(self.memory().opened.insert(generation).clone())
    }

    async fn describe(&self, inquiry: Inquiry, call: Call) -> Result<Description, Error> {
        let summary = self.cluster.summary(&self.name, &call).await?;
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

    async fn scan(&self, scan: Scan, call: Call) -> Result<Scanned, Error> {
        let request = scan::write_request(scan, self.pin(&call));
        let reply = self.send(request, &call.budget, |mut source, request| async move { source.scan(request).await });
        Ok(scan::read(reply.await?.into_inner())?)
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

    async fn translate(&self, twigs: Vec<Twig>, call: Call) -> Result<Vec<Vec<Statement>>, Error> {
        let request = TranslateRequest { pin: Some(self.pin(&call)), twigs: twigs.iter().map(twig::write).collect() };
        let parts = self.send(request, &call.budget, |mut source, request| async move {
            receive(source.translate(request).await).await
        });
        Ok(statement::read_translations(parts.await?, twigs.len())?)
    }

    async fn follow(&self, walk: Walk, call: Call) -> Result<Vec<Vec<Address>>, Error> {
        let mut ends = Vec::new();
        for starts in walk.starts.chunks(grpc::BATCH) {
            let request = walk::write(&walk, starts, self.pin(&call));
            let parts = self.send(request, &call.budget, |mut source, request| async move {
                receive(source.follow(request).await).await
            });
            ends.extend(walk::read_ends(parts.await?, starts.len())?);
        }
        Ok(ends)
    }

    async fn fetch(&self, addresses: Vec<Address>, wanted: Wanted, call: Call) -> Result<Vec<Content>, Error> {
        grpc::fetch(self, &addresses, wanted, &call).await
    }
}
