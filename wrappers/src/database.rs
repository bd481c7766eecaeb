//! A SQL database: its tables or, if they are shredded documents, those.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, SystemTime};

use async_trait::async_trait;
use coxml_relax::{
    Address, Budget, Content, Description, Found, Inquiry, Overlap, Plan, Scan, Scanned, Search, Share, Statement,
    Survey, Tier, Walk, Wanted,
};
use coxml_shred::MAPPING_TABLE;
use coxml_sql::Database;
use coxml_twig::Twig;

use crate::live::Live;
use crate::stored::Stored;
use crate::{Call, Columns, Documents, Error, Generation, Wrapper};

/// Wraps a SQL database. Which kind it is shows only once it answers.
pub fn database(database: Database, documents: Documents) -> impl Wrapper {
    let documents = documents.wrap(database.location().clone());
    Either { tables: Live::new(database), documents, is_shredded: AtomicBool::new(false) }
}

struct Either {
    tables: Live<Database>,
    documents: Stored,
    /// As of the last opening.
    is_shredded: AtomicBool,
}

impl Either {
    fn inner(&self) -> &dyn Wrapper {
        if self.is_shredded.load(Ordering::Relaxed) { &self.documents } else { &self.tables }
    }
}

#[async_trait]
impl Wrapper for Either {
    fn latest(&self) -> Option<u64> {
        self.inner().latest()
    }

    fn is_live(&self) -> bool {
        self.inner().is_live()
    }

    fn as_of(&self) -> Option<SystemTime> {
        self.inner().as_of()
    }

    fn period(&self) -> Option<Duration> {
        self.documents.period()
    }

    async fn refresh(&self) -> Option<Generation> {
        self.inner().refresh().await
    }

    async fn open(&self, columns: Columns, budget: Budget) -> Result<Generation, Error> {
        let of_tables = self.tables.open(columns, budget.clone()).await?;
        let database = self.tables.backend();
        let is_shredded = database.has_table(MAPPING_TABLE);
        // The documents would show what the user meant to hide.
        if is_shredded && database.has_exclusions() {
            let advice = "add \"coxml_*\" to it, to ask the other tables as they are";
            return Err(Error::Unreadable(format!(
                "{} holds shredded documents, of which `exclude` can hide nothing; {advice}",
                database.location()
            )));
        }
        self.is_shredded.store(is_shredded, Ordering::Relaxed);
        if is_shredded { self.documents.open(columns, budget).await } else { Ok(of_tables) }
    }

    async fn describe(&self, inquiry: Inquiry, call: Call) -> Result<Description, Error> {
        self.inner().describe(inquiry, call).await
    }

    async fn matches(&self, twig: Twig, limit: usize, call: Call) -> Result<Tier, Error> {
        self.inner().matches(twig, limit, call).await
    }

    async fn survey(&self, plans: Vec<Plan>, call: Call) -> Result<Vec<Survey>, Error> {
        self.inner().survey(plans, call).await
    }

    async fn overlaps(&self, questions: Vec<Overlap>, call: Call) -> Result<Vec<Share>, Error> {
        self.inner().overlaps(questions, call).await
    }

    async fn search(&self, search: Search, call: Call) -> Result<Found, Error> {
        self.inner().search(search, call).await
    }

    async fn scan(&self, scan: Scan, call: Call) -> Result<Scanned, Error> {
        self.inner().scan(scan, call).await
    }

    async fn translate(&self, twigs: Vec<Twig>, call: Call) -> Result<Vec<Vec<Statement>>, Error> {
        self.inner().translate(twigs, call).await
    }

    async fn follow(&self, walk: Walk, call: Call) -> Result<Vec<Vec<Address>>, Error> {
        self.inner().follow(walk, call).await
    }

    async fn fetch(&self, addresses: Vec<Address>, wanted: Wanted, call: Call) -> Result<Vec<Content>, Error> {
        self.inner().fetch(addresses, wanted, call).await
    }
}
