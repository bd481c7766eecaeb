//! A database of a running BaseX server, which is asked in XQuery.
//!
//! Nothing from a query becomes code: names and values are bound to variables. Where XQuery cannot compare as coxml
//! does, it selects a superset, coxml checks that, and what passed is bound in turn.
//!
//! Each layer uses only those above it:
//!
//! | module                                    | job                                                    |
//! |-------------------------------------------|--------------------------------------------------------|
//! | `socket`, `protocol`                      | bytes within a budget; the login, and a query's items  |
//! | `xquery`, `pool`                          | a query and its variables; running and stopping one    |
//! | `markup`, `tree`                          | the XML that the server sends, as events and as text   |
//! | `keys`, `scan`                            | the order of nodes; the summary and the listed values  |
//! | `memo`, `snapshot`                        | one generation, and what is remembered of it           |
//! | `pattern`, `words`                        | where the terms of `about()` occur                     |
//! | `conditions`, `references`, `translation` | a twig as XQuery                                       |
//! | `answers`, `passages`, `fetch`            | the calls of an [`Edition`]                            |

mod answers;
mod conditions;
mod fetch;
mod keys;
mod markup;
mod memo;
mod passages;
mod pattern;
mod pool;
mod protocol;
mod references;
mod scan;
mod snapshot;
mod socket;
mod translation;
mod tree;
mod words;
mod xquery;

use std::collections::BTreeSet;
use std::sync::Arc;

use coxml_relax::{Address, Budget, Content, Keywords, Met, Page, PathId, Statement, Wanted};
use coxml_twig::{Condition, StepId, Term, Twig};

use self::pool::Pool;
use self::snapshot::Snapshot;
use crate::listed::{Catalogue, Edition, Frequencies, Listed, Server};
use crate::live::Live;
use crate::{Error, Generation, Wrapper};

/// Wraps a database of a BaseX server. Nothing is sent until the source is opened.
pub fn basex(address: coxml_sql::Address) -> impl Wrapper {
    Live::new(Listed::new(BaseX(Arc::new(Pool::new(address)))))
}

struct BaseX(Arc<Pool>);

impl Server for BaseX {
    type Edition = Snapshot;

    fn open(&self, known: Option<u64>, budget: &Budget) -> Result<Option<Snapshot>, Error> {
        Snapshot::open(&self.0, known, budget)
    }
}

impl Edition for Snapshot {
    fn generation(&self) -> &Generation {
        &self.generation
    }

    fn catalogue(&self, budget: &Budget) -> Result<&Catalogue, Error> {
        Ok(&self.scanned(budget)?.catalogue)
    }

    fn matches(&self, twig: &Twig, limit: usize, budget: &Budget) -> Result<Page, Error> {
        answers::matches(self, twig, limit, budget)
    }

    fn translate(&self, twig: &Twig, budget: &Budget) -> Result<Vec<Statement>, Error> {
        Ok(vec![answers::statement(self, twig, budget)?])
    }

    fn fetch(&self, addresses: &[Address], wanted: Wanted, budget: &Budget) -> Result<Vec<Content>, Error> {
        fetch::fetch(self, addresses, wanted, budget)
    }

    fn meeting(&self, paths: &[PathId], condition: &Condition, budget: &Budget) -> Result<Vec<PathId>, Error> {
        answers::meeting(self, paths, condition, budget)
    }

    fn about(&self, terms: &[Term], budget: &Budget) -> Result<Option<BTreeSet<PathId>>, Error> {
        let paths = words::about(self, terms, budget)?.into_values();
        Ok(Some(paths.filter(|&path| path != PathId::TOP).collect()))
    }

    fn frequencies(&self, terms: &[String], budget: &Budget) -> Result<Vec<Frequencies>, Error> {
        words::frequencies(self, terms, budget)
    }

    fn passages(
        &self,
        twig: &Twig,
        step: StepId,
        answers: &[Address],
        keywords: &Keywords,
        see: &mut dyn FnMut(Met),
        budget: &Budget,
    ) -> Result<(), Error> {
        passages::passages(self, twig, step, answers, keywords, see, budget)
    }
}
