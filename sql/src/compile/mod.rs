//! A twig to SQL.
//!
//! The main path becomes joins, and so does a predicate that leads to one row; any other becomes `EXISTS`. A twig whose
//! answers lie in several tables or columns gives a query for each.

mod conditions;
mod leads;
mod order;
mod patterns;
mod steps;
mod test;
mod trail;
mod typed;

use std::collections::BTreeMap;
use std::rc::Rc;

use coxml_twig::{Condition, StepId, Twig};

pub(crate) use self::leads::Leads;
pub(crate) use self::test::Test;
use self::test::{Join, select};
use self::trail::{Node, Trail};
use crate::Error;
use crate::catalogue::{Catalogue, Column, Identity};
use crate::key::Field;
use crate::statement::{Alias, Dialect, Sql, Value, sql};

/// The most columns and joins that the steps of one twig may lead to.
const PLACES: usize = 20_000;

/// What a twig's SQL depends on, besides the catalogue.
pub(crate) trait Data {
    /// Whether a column is too large to scan for a string, and its values seem to need no tidying.
    fn is_looked_up(&mut self, field: Field) -> Result<bool, Error>;

    /// Runs a query of two values. Gives the first wherever the second is a text of the field that meets a condition.
    fn holders(&mut self, field: Field, condition: &Condition, scan: Sql) -> Result<Rc<[Value]>, Error>;
}

/// The answers of a twig that lie in one field, or at the root.
pub(crate) struct Answers {
    pub(crate) field: Option<Field>,
    pub(crate) own_text: bool,
    /// Selects the identity of each, once for each row.
    pub(crate) query: Sql,
    /// Sorts the rows of that query.
    pub(crate) order: Sql,
}

/// The nodes of one field that a step matches for the answers in another.
pub(crate) struct Passages {
    pub(crate) answer: Option<Field>,
    pub(crate) passage: Field,
    /// Selects the identity of both, and the texts of the passage.
    pub(crate) query: Sql,
}

pub(crate) struct Compiler<'a> {
    catalogue: &'a Catalogue,
    data: &'a mut dyn Data,
    aliases: usize,
    places: usize,
    /// The step whose matches are wanted beside the answers.
    marked: Option<StepId>,
}

/// The ends of a twig's main paths in each field, and whether only their own text is meant.
type Ends = BTreeMap<Option<Field>, (Vec<Trail>, bool)>;

impl<'a> Compiler<'a> {
    pub(crate) fn new(catalogue: &'a Catalogue, data: &'a mut dyn Data) -> Self {
        Self { catalogue, data, aliases: 0, places: 0, marked: None }
    }

    pub(crate) fn alias(&mut self) -> Alias {
        self.aliases += 1;
        Alias(self.aliases)
    }

    /// Says whether the twig is still within [`PLACES`]. If not, whatever is made of it is thrown away.
    fn spend(&mut self, places: usize) -> bool {
        self.places += places;
        self.places <= PLACES
    }

    fn ends(&mut self, twig: &Twig) -> Result<Ends, Error> {
        let mut ends = Ends::new();
        self.places = 0;
        for &first in twig.firsts() {
            let own_text = std::iter::successors(Some(first), |&step| twig[step].next).any(|step| twig[step].own_text);
            for trail in self.path(twig, first, Trail::start())? {
                let field = match trail.node() {
                    Node::Document => continue,
                    Node::Root => None,
                    Node::In(field, _) => Some(field),
                };
                let (trails, is_own) = ends.entry(field).or_insert((Vec::new(), true));
                *is_own &= own_text;
                trails.push(trail);
            }
        }
        let too_many = || {
            Error::Unsupported(format!(
                "the twig leads to more than {PLACES} joins and columns; name more of its steps"
            ))
        };
        if self.spend(0) { Ok(ends) } else { Err(too_many()) }
    }

    /// The answers of a twig, less those of some others.
    pub(crate) fn answers(&mut self, twig: &Twig, others: &[Twig]) -> Result<Vec<Answers>, Error> {
        let (ends, mut known) = (self.ends(twig)?, BTreeMap::<_, Vec<Trail>>::new());
        for other in others {
            self.ends(other)?
                .into_iter()
                .for_each(|(field, (trails, _))| known.entry(field).or_default().extend(trails));
        }
        let answers = |(field, (trails, own_text))| {
            let (query, order) = self.query(field, trails, &known.remove(&field).unwrap_or_default());
            Answers { field, own_text, query, order }
        };
        Ok(ends.into_iter().map(answers).collect())
    }

    fn query(&mut self, field: Option<Field>, trails: Vec<Trail>, known: &[Trail]) -> (Sql, Sql) {
        let (alias, dialect) = (self.alias(), self.catalogue.dialect);
        let reaches = |trails: &[Trail], alias| Test::any(trails.iter().map(|trail| ends_in(trail.clone(), alias)));
        let Some(table) = field.map(|field| &self.catalogue.tables[field.table]) else {
            let test = reaches(&trails, alias).and(!reaches(known, alias));
            return (select(Sql::code("1"), Vec::new(), test, "\n"), Sql::code("1"));
        };
        let name = |at: usize| Sql::number(at + 1).within("k{}");
        let items = |alias| {
            let parts = table.identity(alias, dialect).into_iter().enumerate();
            Sql::list(parts.map(|(at, (part, _))| sql("{} AS {}", [part, name(at)])))
        };
        let is_plain = matches!(&trails[..], [only] if !only.repeats());
        let query = if table.identity == Identity::Whole && !is_plain {
            // Rows that are alike must all be kept, so nothing may be joined that repeats them.
            let rows = Join { table: table.named(alias), alias, on: Test::Always, multiplies: true };
            select(items(alias), vec![rows], reaches(&trails, alias).and(!reaches(known, alias)), "\n")
        } else {
            let distinct = if is_plain || trails.len() > 1 { "{}" } else { "DISTINCT {}" };
            let one = |trail: Trail| {
                let own = if let Node::In(_, own) = trail.node() { own } else { alias };
                let (joins, test) = trail.into_parts();
                select(items(own).within(distinct), joins, test.and(!reaches(known, own)), "\n")
            };
            Sql::chained(trails.into_iter().map(one), "\nUNION\n", "SELECT * FROM ({}) AS united")
        };
        let nulls = if table.identity == Identity::Whole { dialect.nulls_first() } else { "{}" };
        let sorted = |(at, (_, is_number))| if is_number { name(at) } else { dialect.bytewise(name(at)) }.within(nulls);
        (query, Sql::list(table.identity(alias, dialect).into_iter().enumerate().map(sorted)))
    }

    /// What a step matches for each answer of a twig.
    pub(crate) fn passages(mut self, twig: &Twig, step: StepId) -> Result<Vec<Passages>, Error> {
        self.marked = Some(step);
        let (ends, catalogue) = (self.ends(twig)?, self.catalogue);
        let identity = |node| match node {
            Node::In(field, alias) => catalogue.tables[field.table].identity(alias, catalogue.dialect),
            Node::Document | Node::Root => Vec::new(),
        };
        let passages = |(answer, trail): (_, Trail)| {
            let marked @ Node::In(passage, alias) = trail.marked? else { return None };
            let identities = identity(trail.node()).into_iter().chain(identity(marked)).map(|(part, _)| part);
            let texts = catalogue.texts(passage).map(|(_, column)| column.text(alias));
            let (items, (joins, test)) = (Sql::list(identities.chain(texts)), trail.into_parts());
            Some(Passages { answer, passage, query: select(items, joins, test, "\n") })
        };
        let trails =
            ends.into_iter().flat_map(|(field, (trails, _))| trails.into_iter().map(move |trail| (field, trail)));
        Ok(trails.filter_map(passages).collect())
    }
}

/// Whether a trail ends in the row of an alias that an outer query ranges over.
fn ends_in(trail: Trail, outer: Alias) -> Test {
    let Node::In(_, own) = trail.node() else { return trail.exists() };
    let (mut joins, test) = trail.into_parts();
    let on = joins.iter().position(|join| join.alias == own).map_or(Test::Always, |at| joins.remove(at).on);
    match Test::exists(joins, on.and(test)) {
        Test::Exists(query) => Test::Exists(query.renamed(own, outer)),
        constant @ (Test::Always | Test::Never) => constant,
        test => Test::Atom(test.sql().renamed(own, outer)),
    }
}

impl Catalogue {
    fn presence(&self, node: Node) -> Test {
        if let Node::In(field, alias) = node { self.is_present(field, alias) } else { Test::Always }
    }

    /// Whether a field is there in a row.
    pub(crate) fn is_present(&self, field: Field, alias: Alias) -> Test {
        let column = self.column(field).filter(|column| column.is_nullable);
        // To PostgreSQL, a composite value with a NULL in it is neither NULL nor not NULL.
        let is_postgres = matches!(self.dialect, Dialect::Postgres { .. });
        let value = |column: &Column| if is_postgres { column.comparable(alias) } else { column.raw(alias) };
        column.map_or(Test::Always, |column| Test::Present(value(column)))
    }
}
