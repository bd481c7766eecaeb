//! The tables of a SQL database.

use coxml_relax::{
    Address, Budget, Content, Description, Inquiry, Keywords, Met, Page, PathId, Statement, Walk, Wanted,
};
use coxml_sql::{Database, Opened};
use coxml_twig::{Condition, StepId, Twig};

use crate::live::{Backend, Live, Session};
use crate::{Call, Error, Generation, Remarks, Wrapper};

/// Wraps the tables of a SQL database, whatever they stand for.
pub fn sql(database: Database) -> impl Wrapper {
    Live::new(database)
}

impl From<coxml_sql::Error> for Error {
    fn from(error: coxml_sql::Error) -> Self {
        match error {
            coxml_sql::Error::Unreachable(cause) | coxml_sql::Error::Failed(cause) => Self::Unreachable(cause),
            coxml_sql::Error::Unreadable(cause) => Self::Unreadable(cause),
            coxml_sql::Error::Unsupported(cause) => Self::Refused(cause),
            coxml_sql::Error::Changed => Self::Stale,
            coxml_sql::Error::Deadline => Self::Deadline,
        }
    }
}

impl From<Opened> for Generation {
    fn from(Opened { generation, warnings, skipped }: Opened) -> Self {
        Self { id: generation, remarks: Remarks { warnings, skipped }, shards: Vec::new() }
    }
}

impl Backend for Database {
    fn latest(&self) -> Option<u64> {
        self.latest()
    }

    fn opened(&self) -> Option<Generation> {
        self.opened().map(Generation::from)
    }

    fn open(&self, budget: &Budget) -> Result<Generation, Error> {
        Ok(self.open(budget)?.into())
    }

    fn session(&self, call: Call) -> Result<Box<dyn Session + '_>, Error> {
        Ok(Box::new(self.session(call.generation, call.budget)?))
    }
}

impl Session for coxml_sql::Session<'_> {
    fn describe(&mut self, inquiry: &Inquiry) -> Result<Description, Error> {
        Ok(self.describe(inquiry)?)
    }

    fn values(&mut self, path: PathId, condition: &Condition) -> Result<Vec<String>, Error> {
        Ok(self.values(path, condition)?)
    }

    fn matches(&mut self, twig: &Twig, limit: usize) -> Result<Page, Error> {
        self.beyond(twig, &[], limit)
    }

    fn some(&mut self, twig: &Twig, most: usize) -> Result<Vec<Address>, Error> {
        Ok(self.some(twig, most)?)
    }

    fn beyond(&mut self, twig: &Twig, others: &[Twig], limit: usize) -> Result<Page, Error> {
        Ok(self.matches(twig, others, limit)?)
    }

    fn passages(
        &mut self,
        twig: &Twig,
        step: StepId,
        answers: &[Address],
        keywords: &Keywords,
        see: &mut dyn FnMut(Met),
    ) -> Result<(), Error> {
        Ok(self.passages(twig, step, answers, keywords, see)?)
    }

    fn is_cut_short(&self) -> bool {
        self.is_cut_short()
    }

    fn translate(&mut self, twig: &Twig) -> Result<Vec<Statement>, Error> {
        Ok(self.translate(twig)?)
    }

    fn follow(&mut self, walk: &Walk) -> Result<Vec<Vec<Address>>, Error> {
        Ok(self.follow(walk)?)
    }

    fn fetch(&mut self, addresses: &[Address], wanted: Wanted) -> Result<Vec<Content>, Error> {
        Ok(Self::fetch(self, addresses, wanted)?)
    }
}
