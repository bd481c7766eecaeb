//! What a source is asked once a query is planned, and what it answers.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use coxml_twig::{Query, Term};
use smallvec::SmallVec;

use crate::{Cost, Keywords, Plan, Witness};

/// How many partial embeddings a survey of one branch may hold against the data.
const TRIES: usize = 200_000;

/// How many choices the plan of one branch may price. This bounds its memory.
const CHOICES: usize = 2_000_000;

/// What a call may spend.
#[derive(Clone, Debug)]
pub struct Budget {
    /// When it must give up.
    pub deadline: Option<Instant>,
    /// How many partial embeddings a survey may try.
    pub tries: usize,
    /// How many choices a plan may price.
    pub choices: usize,
    /// If a survey is for people and not for the stop rule, how far it goes.
    pub listing: Option<Listing>,
    /// Set once nobody waits for the result.
    pub cancelled: Arc<AtomicBool>,
}

/// Has a survey list just the embeddings that add answers to those before them, whatever the stop rule would say.
#[derive(Clone, Copy, Debug)]
pub struct Listing {
    /// It is cut short once it has all the embeddings at this many distances. One twig may be many embeddings.
    pub distances: usize,
    /// The most that one may cost. Without it, a survey looks as far past the cheapest as it always does.
    pub within: Option<Cost>,
}

impl Budget {
    /// The usual work, and this deadline.
    pub fn until(deadline: Option<Instant>) -> Self {
        Self { deadline, tries: TRIES, choices: CHOICES, listing: None, cancelled: Arc::default() }
    }

    /// Whether the deadline has passed, or the call is cancelled.
    pub fn is_overdue(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed) || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

impl Default for Budget {
    fn default() -> Self {
        Self::until(None)
    }
}

/// Names a node within one generation of a source. Only the source can read it, but keys sort as its nodes do.
pub type Key = SmallVec<[u8; 16]>;

/// A node, or its own text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Address {
    /// The node.
    pub key: Key,
    /// Whether only its own text is meant, as after `/text()`.
    pub own_text: bool,
}

/// The answers of an exact twig, on a source that is asked twig by twig.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Page {
    /// How many there are.
    pub count: u64,
    /// The first of them, in the order of their keys.
    pub addresses: Vec<Address>,
}

impl Page {
    /// Counts all the answers, which are in order, and keeps the first.
    pub fn of(mut addresses: Vec<Address>, limit: usize) -> Self {
        let count = addresses.len() as u64;
        addresses.truncate(limit);
        Self { count, addresses }
    }

    /// Whether it holds every answer.
    pub fn is_whole(&self) -> bool {
        self.addresses.len() as u64 >= self.count
    }
}

/// A node that met an `about()` for some answer, on such a source.
#[derive(Clone, Debug)]
pub struct Met {
    /// The answer's place among those that were asked about.
    pub answer: usize,
    /// The node.
    pub address: Address,
    /// Its label.
    pub label: String,
    /// Its text, in pieces, each with the number of times that its words count.
    pub fields: Vec<(String, f64)>,
}

/// Asks for the answers of a query, stage by stage.
#[derive(Clone)]
pub struct Search {
    /// The query, whose twig as written is stage 0.
    pub query: Arc<Query>,
    /// Plans for stage 0, if its answers need content scores.
    pub scored: Option<Vec<Plan>>,
    /// The plans of each later stage.
    pub stages: Vec<Vec<Plan>>,
    /// The source stops once it has this many answers, and their ties.
    pub at_least: Option<u64>,
    /// No answer lies further.
    pub within: Cost,
    /// How many hits to give of each tier.
    pub limit: usize,
    /// The statistics for content scores.
    pub keywords: Arc<Keywords>,
}

/// The node that met an `about()`, and its terms.
#[derive(Clone, Debug, PartialEq)]
pub struct Passage {
    /// The node.
    pub address: Address,
    /// The terms.
    pub terms: Vec<Term>,
}

/// One answer, before its text is fetched.
#[derive(Clone, Debug, PartialEq)]
pub struct Hit {
    /// The node.
    pub address: Address,
    /// Its content score, which is 1 without `about()`.
    pub content: f64,
    /// Why it is an answer.
    pub witness: Arc<Witness>,
    /// Where its keywords lie.
    pub passage: Option<Passage>,
}

/// The answers that one stage adds at one distance.
#[derive(Clone, Debug, PartialEq)]
pub struct Tier {
    /// The stage; 0 is the exact one.
    pub stage: usize,
    /// The distance.
    pub distance: Cost,
    /// How many there are.
    pub count: u64,
    /// The best of them, by content score and then in document order.
    pub hits: Vec<Hit>,
}

/// What a search found.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Found {
    /// By stage and distance. None is empty.
    pub tiers: Vec<Tier>,
    /// Whether the budget ran out first.
    pub cut_short: bool,
}

/// What is wanted of a node, besides its place and its text.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wanted {
    /// Its XML.
    pub xml: bool,
    /// Its text with a space between fields.
    pub readable: bool,
}

/// A fetched node.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Content {
    /// The name of its document.
    pub document: String,
    /// Local names, each with its position: `/catalog[1]/book[3]/@id`.
    pub path: String,
    /// Its string value, trimmed, with white space collapsed.
    pub text: String,
    /// The same for people to read: with a space between fields, or if it is empty, the attributes.
    pub readable: Option<String>,
    /// A well-formed element; or for an attribute or own text, escaped text.
    pub xml: Option<String>,
}

/// The steps of a [`Content::path`]. A row's key, in brackets and quotes, may hold anything.
pub fn path_steps(path: &str) -> impl Iterator<Item = &str> {
    let mut quote = None;
    let is_cut = move |c: char| {
        match quote {
            None if matches!(c, '"' | '\'') => quote = Some(c),
            Some(open) if open == c => quote = None,
            _ => {}
        }
        c == '/' && quote.is_none()
    };
    path.split(is_cut).filter(|step| !step.is_empty())
}

/// The labels of a [`Content::path`].
pub fn path_labels(path: &str) -> impl Iterator<Item = &str> {
    path_steps(path).filter_map(|step| step.split('[').next())
}
