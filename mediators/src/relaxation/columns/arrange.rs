//! Leaves out repeats, sorts and counts, once every answer has its columns.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::super::{Answer, Request, Response};
use super::order::{Keys, Scale};
use super::{Column, Origin, Table, Tally};

impl Table {
    /// Takes the origins of each column, and a response whose answers have them all.
    pub(in super::super) fn arrange(&self, request: &Request, origins: Vec<Vec<Origin>>, response: &mut Response) {
        let origins = origins.into_iter().chain(std::iter::repeat(Vec::new()));
        let column = |((at, spec), origins): ((usize, &super::Spec), _)| Column {
            name: spec.name.clone(),
            is_selected: at < self.shown,
            origins,
        };
        response.columns = self.specs.iter().enumerate().zip(origins).map(column).collect();
        if request.shape.distinct {
            self.leave_out_repeats(response);
        }
        let (limit, reverse) = (request.limit.unwrap_or(usize::MAX), request.shape.reverse);
        if let Some(column) = self.count_by {
            let mut tallies = self.tallies(column, reverse, response);
            response.values = tallies.len() as u64;
            tallies.drain(..request.offset.min(tallies.len()));
            tallies.truncate(limit);
            (response.tallies, response.answers) = (Some(tallies), Vec::new());
        } else if !self.sort.is_empty() {
            self.sort(reverse, response);
        } else if reverse {
            response.answers.reverse();
        }
        if request.shape.needs_all() {
            response.answers.drain(..request.offset.min(response.answers.len()));
        }
        response.answers.truncate(limit);
        response.answers.iter_mut().for_each(|answer| answer.fields.truncate(self.shown));
    }

    fn leave_out_repeats(&self, response: &mut Response) {
        let mut seen = HashSet::new();
        response.answers.retain(|Answer { content, fields, .. }| match self.shown {
            0 => seen.insert(vec![vec![content.text.clone()]]),
            shown => seen.insert(fields[..shown].to_vec()),
        });
        response.count = response.answers.len() as u64;
        response.exact = response.answers.iter().filter(|answer| answer.distance.is_zero()).count() as u64;
    }

    /// An answer with several values sorts by the first, and ties keep their ranks.
    fn sort(&self, reverse: bool, Response { answers, warnings, .. }: &mut Response) {
        let first = |column: usize| {
            answers.iter().map(|one| one.fields[column].first().map(String::as_str)).collect::<Vec<_>>()
        };
        let keys: Vec<Keys<'_>> = self.sort.iter().map(|&column| Keys::new(&first(column))).collect();
        warnings
            .extend(keys.iter().zip(&self.sort).filter_map(|(keys, &column)| strays(keys, &self.specs[column].name)));
        let mut order: Vec<usize> = (0..answers.len()).collect();
        order.sort_by(|&a, &b| {
            keys.iter().fold(std::cmp::Ordering::Equal, |so_far, keys| so_far.then_with(|| keys.compare(a, b, reverse)))
        });
        *answers = in_order(std::mem::take(answers), order);
    }

    /// Numbers and dates come in their order, and other values the commonest first.
    fn tallies(&self, column: usize, reverse: bool, Response { answers, warnings, .. }: &mut Response) -> Vec<Tally> {
        let (mut counts, mut several) = (BTreeMap::<Option<&str>, u64>::new(), 0);
        for answer in &*answers {
            let values: BTreeSet<Option<&str>> =
                answer.fields[column].iter().map(|value| Some(value.as_str())).collect();
            several += u64::from(values.len() > 1);
            if values.is_empty() { BTreeSet::from([None]) } else { values }
                .into_iter()
                .for_each(|value| *counts.entry(value).or_default() += 1);
        }
        if several > 0 {
            let (name, all) = (&self.specs[column].name, answers.len());
            warnings.push(format!("{name} has several values in {several} of {all} answers, and each value counts"));
        }
        let (values, counts): (Vec<_>, Vec<_>) = counts.into_iter().unzip();
        let (keys, mut order) = (Keys::new(&values), Vec::from_iter(0..values.len()));
        match self.sort.first() {
            Some(0) => order.sort_by(|&a, &b| keys.compare(a, b, reverse)),
            None if keys.scale != Scale::Words => order.sort_by(|&a, &b| keys.compare(a, b, reverse)),
            asked => {
                // Asked for, the order of counts rises as any other does.
                let sign = if asked.is_some() == reverse { -1 } else { 1 };
                let key = |at: usize| (values[at].is_none(), sign * i128::from(counts[at]));
                order.sort_by(|&a, &b| key(a).cmp(&key(b)).then_with(|| keys.compare(a, b, false)));
            }
        }
        order.into_iter().map(|at| Tally { value: values[at].map(str::to_owned), count: counts[at] }).collect()
    }
}

fn strays(keys: &Keys<'_>, name: &str) -> Option<String> {
    let (strays, scale) = (keys.strays(), if keys.scale == Scale::Dates { "dates" } else { "numbers" });
    let sample: String = strays.first()?.chars().take(60).collect();
    Some(format!(
        "{name} is sorted as {scale}; values that are none ({}) come after them, such as \"{sample}\"",
        strays.len()
    ))
}

fn in_order<T>(items: Vec<T>, order: Vec<usize>) -> Vec<T> {
    let mut items: Vec<Option<T>> = items.into_iter().map(Some).collect();
    order.into_iter().filter_map(|at| items[at].take()).collect()
}
