//! Reads the columns of one source's answers.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use coxml_relax::{
    Address, Content, Costs, Inquiry, Overlaps, PathId, Planner, Reading, Readings, Sourcing, Walk, Wanted, path_labels,
};
use coxml_twig::{Name, Query};

use super::super::panel::Member;
use super::spec::Value;
use super::{Origin, Table, fields};
use crate::gather::Reply;

/// The most text that one column may hold beyond one copy of each node's. `..` gives each child its whole parent.
const REPEATED_BYTES: usize = 256 << 20;

/// The columns of some answers.
#[derive(Default)]
pub(in super::super) struct Filled {
    /// For each answer and column, the values.
    pub(in super::super) rows: Vec<Vec<Vec<String>>>,
    /// For each column.
    pub(in super::super) origins: Vec<Vec<Origin>>,
}

/// For the last label of some answers, and then all their labels, their places in the list.
type Layouts<'a> = BTreeMap<&'a str, BTreeMap<Vec<&'a str>, Vec<usize>>>;

impl Table {
    pub(in super::super) async fn read(
        &self,
        member: &Member,
        addresses: &[Address],
        contents: &[Content],
        exact: bool,
    ) -> Reply<Filled> {
        let mut layouts = Layouts::new();
        for (at, content) in contents.iter().enumerate().filter(|_| self.has_columns()) {
            let labels: Vec<&str> = path_labels(&content.path).collect();
            layouts.entry(labels.last().copied().unwrap_or_default()).or_default().entry(labels).or_default().push(at);
        }
        let mut filled = Filled { rows: vec![Vec::new(); addresses.len()], origins: Vec::new() };
        for spec in &self.specs {
            let each = |value: &dyn Fn(&Content) -> String| contents.iter().map(|one| vec![value(one)]).collect();
            let mut reader = Reader { member, addresses, is_counted: false, values: Vec::new(), origins: Vec::new() };
            match &spec.value {
                Value::Source => reader.values = each(&|_| member.source.name.clone()),
                Value::Document => reader.values = each(&|content| content.document.clone()),
                Value::Path => reader.values = each(&|content| content.path.clone()),
                Value::Texts(query) | Value::Count(query) => {
                    reader.is_counted = matches!(spec.value, Value::Count(_));
                    reader.values = vec![Vec::new(); addresses.len()];
                    for (label, layouts) in &layouts {
                        reader.read_label(query, label, layouts, exact).await?;
                    }
                }
            }
            filled.rows.iter_mut().zip(reader.values).for_each(|(row, values)| row.push(values));
            filled.origins.push(reader.origins);
        }
        Ok(filled)
    }
}

/// Reads one column.
struct Reader<'a> {
    member: &'a Member,
    addresses: &'a [Address],
    is_counted: bool,
    /// For each answer.
    values: Vec<Vec<String>>,
    origins: Vec<Origin>,
}

impl Reader<'_> {
    async fn read_label(
        &mut self,
        query: &Query,
        label: &str,
        layouts: &BTreeMap<Vec<&str>, Vec<usize>>,
        exact: bool,
    ) -> Reply<()> {
        let sourcings = self.sourcings(query, label, layouts.keys().map(Vec::as_slice).collect(), exact).await?;
        let of = layouts.values().map(|answers| answers.len() as u64).sum();
        let (mut origins, source) = (Vec::<Origin>::new(), &self.member.source.name);
        let origin = Origin { source: source.clone(), label: label.to_owned(), of, ..Origin::default() };
        for ((labels, answers), Sourcing { readings, mut runner_up }) in layouts.iter().zip(sourcings) {
            let mut lacking = answers.clone();
            for (rank, reading) in readings.into_iter().enumerate() {
                let before = lacking.len();
                lacking = self.fill(&reading, labels.len(), lacking).await?;
                let (filled, path) = ((before - lacking.len()) as u64, Some(reading.path));
                match origins.iter_mut().find(|known| known.path == path) {
                    Some(known) => known.filled += filled,
                    None if filled == 0 && rank > 0 => {}
                    None => origins.push(Origin {
                        path,
                        is_guess: reading.is_guess,
                        filled,
                        runner_up: runner_up.take(),
                        ..origin.clone()
                    }),
                }
            }
            lacking.into_iter().filter(|_| self.is_counted).for_each(|at| self.values[at] = vec!["0".to_owned()]);
        }
        origins.sort_by_key(|origin| std::cmp::Reverse(origin.filled));
        origins.truncate(origins.iter().filter(|origin| origin.filled > 0).count().max(1));
        self.origins.extend(if origins.is_empty() { vec![origin] } else { origins });
        Ok(())
    }

    /// How each layout fills the column.
    async fn sourcings(&self, query: &Query, label: &str, layouts: Vec<&[&str]>, exact: bool) -> Reply<Vec<Sourcing>> {
        let (Member { source, call, .. }, mut query) = (self.member, query.clone());
        query.twig.rename(query.twig.firsts()[0], Name::of_label(label));
        let description = source.wrapper.describe(Inquiry::new(&query, Some(Costs::Context)), call.clone()).await?;
        let planner = Planner::new(Arc::new(query), Arc::new(description));
        let summary = planner.summary();
        let find = |labels: &&[&str]| labels.iter().try_fold(PathId::TOP, |at, label| summary.child(at, label));
        let paths: Vec<Option<PathId>> = layouts.iter().map(find).collect();
        let known: Vec<PathId> = paths.iter().flatten().copied().collect();

        // Each branch of an `or` in a predicate has its own plan, and the column has the nodes of them all.
        let mut all = vec![Sourcing::default(); paths.len()];
        for plan in planner.relaxed(Costs::Context).stages.pop().unwrap_or_default() {
            let (plan, mut overlaps) = (plan.keeping_conditions(), Overlaps::default());
            let readings = Readings::new(&plan, &known, exact, &call.budget);
            if call.budget.is_overdue() {
                return Err(coxml_wrappers::Error::Deadline);
            }
            let sourcings = loop {
                let sourcing =
                    |path: &Option<PathId>| path.map(|path| readings.sourcing(path, self.is_counted, &mut overlaps));
                let sourcings: Vec<_> = paths.iter().map(sourcing).collect();
                let questions = overlaps.take_questions();
                if questions.is_empty() {
                    break sourcings;
                }
                let shares = source.wrapper.overlaps(questions.clone(), call.clone()).await?;
                overlaps.learn(questions.into_iter().zip(shares));
            };
            all.iter_mut().zip(sourcings).for_each(|(so_far, more)| so_far.unite(more.unwrap_or_default()));
        }
        Ok(all)
    }

    /// Gives some answers, which lie this deep, the values of a reading. Returns those that it has none for.
    async fn fill(&mut self, reading: &Reading, depth: usize, mut answers: Vec<usize>) -> Reply<Vec<usize>> {
        let Member { source, call, .. } = self.member;
        let mut ends = vec![Vec::new(); answers.len()];
        for twig in reading.twigs.iter().filter(|_| !answers.is_empty()) {
            let Some(from) = twig.main_step(depth - 1) else { continue };
            let walk = Walk {
                twig: twig.clone(),
                from,
                starts: answers.iter().map(|&at| self.addresses[at].clone()).collect(),
            };
            let found = source.wrapper.follow(walk, call.clone()).await?;
            ends.iter_mut().zip(found).for_each(|(ends, more)| ends.extend(more));
        }
        for ends in &mut ends {
            ends.sort_by(|a: &Address, b| a.key.cmp(&b.key));
            ends.dedup();
        }
        if self.is_counted {
            let counts = answers.iter().zip(&ends).filter(|(_, ends)| !ends.is_empty());
            counts.for_each(|(&at, ends)| self.values[at] = vec![ends.len().to_string()]);
        } else if ends.iter().any(|ends| !ends.is_empty()) {
            let values = self.values_of(&ends, reading).await?;
            for (&at, ends) in answers.iter().zip(&ends) {
                let (own, mut seen) = (ends.iter().filter_map(|end| values.get(end)), HashSet::new());
                self.values[at] = own.filter(|value| !reading.merges_repeats || seen.insert(*value)).cloned().collect();
            }
        }
        answers.retain(|&at| self.values[at].is_empty());
        Ok(answers)
    }

    /// Many answers may lead to one node, which is fetched once.
    async fn values_of<'e>(&self, ends: &'e [Vec<Address>], reading: &Reading) -> Reply<HashMap<&'e Address, String>> {
        let (Member { source, call, .. }, mut seen) = (self.member, HashSet::new());
        let nodes: Vec<&Address> = ends.iter().flatten().filter(|end| seen.insert(*end)).collect();
        let wanted = Wanted { readable: true, xml: reading.composite.is_some() };
        let contents = source.wrapper.fetch(nodes.iter().copied().cloned().collect(), wanted, call.clone()).await?;
        let value = |(node, content)| Some((node, fields::value(content, reading.composite)?));
        let values: HashMap<&Address, String> = nodes.into_iter().zip(contents).filter_map(value).collect();
        let (once, all) =
            (values.values().map(String::len).sum::<usize>(), ends.iter().flatten().filter_map(|end| values.get(end)));
        if all.map(String::len).sum::<usize>() - once > REPEATED_BYTES {
            let (path, most) = (&reading.path, REPEATED_BYTES >> 20);
            let cause = format!(
                "the column {path} would repeat over {most} MiB of text; select a field of it, as in {path}/title"
            );
            return Err(coxml_wrappers::Error::Refused(cause));
        }
        Ok(values)
    }
}
