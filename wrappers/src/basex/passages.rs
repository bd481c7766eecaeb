//! The texts that met an `about()`, from which answers get their scores and snippets.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::io;
use std::sync::Arc;

use coxml_relax::{Address, Budget, Keywords, Matcher, Met, PathId, Weigher};
use coxml_twig::{StepId, Twig};

use super::keys::Pre;
use super::protocol::{parse, unexpected};
use super::snapshot::{Snapshot, trace};
use super::translation::Translation;
use super::tree::Tree;
use super::xquery::Variables;
use crate::Error;

/// Visits each node that a step matches for one of a twig's answers.
pub(super) fn passages(
    snapshot: &Snapshot,
    twig: &Twig,
    step: StepId,
    answers: &[Address],
    keywords: &Keywords,
    see: &mut dyn FnMut(Met),
    budget: &Budget,
) -> Result<(), Error> {
    let summary = &snapshot.scanned(budget)?.catalogue.summary;
    let weigher = Weigher::new(keywords, Arc::clone(summary));
    let abouts =
        twig[step].conditions().into_iter().filter(|(condition, negated)| condition.terms().is_some() && !negated);
    let (own, whole): (Vec<_>, Vec<_>) =
        abouts.map(|(condition, _)| condition).partition(|condition| condition.own_text);
    let own: Vec<Matcher<'_>> = own.into_iter().map(Matcher::new).collect();

    let (matched, mut variables) = (matched(snapshot, twig, step, answers, budget)?, Variables::default());
    let nodes = variables.list("nodes", matched.keys());
    let body =
        format!("{nodes} ! local:node(.) ! (local:path(.), if (. instance of attribute()) then string() else .)");
    snapshot.run(variables, &body, budget, |items| {
        for (&node, answers) in &matched {
            let path = trace(summary, &items.text()?).and_then(|mut trail| trail.pop()).ok_or_else(unexpected)?;
            let content = items.text()?;
            // Each of an element's own texts is scored alone.
            let readings = if summary.is_attribute(path) {
                vec![vec![(content, 1.0)]]
            } else if whole.is_empty() {
                let texts = Tree::read(content.as_bytes())?.own_texts().into_iter();
                texts.filter(|text| own.iter().any(|test| test.holds(text))).map(|text| vec![(text, 1.0)]).collect()
            } else {
                let tree = Tree::read(content.as_bytes())?;
                let paths = tree.paths(summary, summary.parent(path)).ok_or_else(unexpected)?;
                let weight = |&inner: &PathId| weigher.stands_out(inner).then(|| weigher.weight(path, inner));
                vec![fields(&tree, weigher.weight(path, path), paths.iter().map(weight))]
            };
            for (&answer, fields) in answers.iter().flat_map(|answer| readings.iter().map(move |one| (answer, one))) {
                if budget.is_overdue() {
                    return Err(io::ErrorKind::TimedOut.into());
                }
                let address = Address { key: snapshot.keys.key(node), own_text: false };
                see(Met { answer, address, label: summary.label(path).to_owned(), fields: fields.clone() });
            }
        }
        items.advance().map(drop)
    })
}

/// The nodes that a step matches, each with the answers for which it does.
fn matched(
    snapshot: &Snapshot,
    twig: &Twig,
    step: StepId,
    answers: &[Address],
    budget: &Budget,
) -> Result<BTreeMap<Pre, BTreeSet<usize>>, Error> {
    let mut chain: Vec<StepId> = std::iter::successors(Some(step), |&step| twig[step].parent).collect();
    chain.reverse();
    // The way to the step leaves the main path at a fork.
    let (main, side) = chain.split_at(chain.partition_point(|&step| twig[step].main));
    let mut translation = Translation::new(snapshot, budget);
    let to_forks = main.iter().map(|&step| translation.step(twig, step)).collect::<Result<String, _>>()?;
    let to_answers = translation.path(twig, main.last().and_then(|&fork| twig[fork].next))?;
    let mut to_nodes = String::new();
    for &step in side {
        to_nodes += &translation.step(twig, step)?;
        if let Some(next) = twig[step].next.filter(|next| !side.contains(next)) {
            to_nodes += &format!("[.{}]", translation.path(twig, Some(next))?);
        }
    }
    let body = format!(
        "for $fork in $documents{to_forks}\nlet $answers := $fork{to_answers}\nwhere $answers\n\
        return (local:pres($answers), local:pres($fork{to_nodes}))"
    );
    let place = |(place, answer): (usize, &Address)| Ok((snapshot.keys.node(&answer.key)?, place));
    let places: HashMap<Pre, usize> = answers.iter().enumerate().map(place).collect::<Result<_, Error>>()?;
    snapshot.run(translation.variables, &body, budget, |items| {
        let nodes = |list: String| list.split_whitespace().map(parse).collect::<io::Result<Vec<Pre>>>();
        let mut matched = BTreeMap::<Pre, BTreeSet<usize>>::new();
        while let Some(answers) = items.next()? {
            let wanted: Vec<usize> = nodes(answers)?.iter().filter_map(|answer| places.get(answer)).copied().collect();
            for node in nodes(items.text()?)?.into_iter().filter(|_| !wanted.is_empty()) {
                matched.entry(node).or_default().extend(&wanted);
            }
        }
        Ok(matched)
    })
}

/// A tree's words, in runs of one weight. That is the weight of the innermost element around them, or else the usual one.
fn fields(tree: &Tree, usual: f64, weights: impl Iterator<Item = Option<f64>>) -> Vec<(String, f64)> {
    let mut words: Vec<_> = tree.words().into_iter().map(|word| (word, usual)).collect();
    for (element, weight) in tree.elements.iter().zip(weights).filter_map(|(element, weight)| Some((element, weight?)))
    {
        let first = words.partition_point(|(word, _)| word.end <= element.span.start);
        let inside = words[first..].iter_mut().take_while(|(word, _)| word.start < element.span.end);
        inside.for_each(|(_, own)| *own = weight);
    }
    let spell = |run: &[(std::ops::Range<usize>, f64)]| {
        (run.iter().map(|(word, _)| &tree.text[word.clone()]).collect::<Vec<_>>().join(" "), run[0].1)
    };
    words.chunk_by(|a, b| a.1 == b.1).map(spell).collect()
}
