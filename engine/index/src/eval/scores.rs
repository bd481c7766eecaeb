//! The content scores of the nodes that meet an `about()`.

use std::rc::Rc;

use coxml_relax::{Keywords, PathId, Ranker, Scorer, Search, Weigher};
use coxml_twig::{Condition, Term};
use hashbrown::HashMap;

use super::nodes::{Builder, Nodes, Price};
use super::session::Session;
use crate::error::Result;
use crate::format::Column;

/// For each segment and each occurrence of a term in it, the innermost path around it that has a weight of its own.
type Places = Vec<Vec<PathId>>;

/// What a session needs to keep scores.
pub(super) struct Scoring<'a> {
    keywords: &'a Keywords,
    weigher: Rc<Weigher>,
    /// How many conditions of the query have scores.
    conditions: usize,
    is_relaxed: bool,
    /// By a term's text.
    places: HashMap<String, Rc<Places>>,
}

impl<'a> Session<'a> {
    /// Makes `about()` give scores from now on.
    pub(super) fn keep_scores(&mut self, Search { query, keywords, .. }: &'a Search) -> Result<()> {
        let conditions = query.twig.steps().into_iter().flat_map(|step| query.twig[step].conditions());
        let conditions = conditions.filter(|(condition, _)| condition.terms().is_some()).count();
        if conditions > 0 {
            let weigher = Rc::new(Weigher::new(keywords, self.store.summary()?));
            self.scoring = Some(Scoring { keywords, weigher, conditions, is_relaxed: false, places: HashMap::new() });
        }
        Ok(())
    }

    /// Ends the exact stage, after which the paper scores the same node otherwise.
    pub(super) fn relax_scores(&mut self) {
        if let Some(scoring) = self.scoring.as_mut().filter(|scoring| scoring.keywords.ranker == Ranker::Paper) {
            scoring.is_relaxed = true;
            self.selected.clear();
        }
    }

    /// Gives the elements that meet an `about()` their scores, if the session keeps scores.
    pub(super) fn scored(&mut self, path: PathId, terms: &[Term], nodes: Nodes) -> Result<Nodes> {
        let Some(scoring) = self.scoring.as_ref().filter(|_| !nodes.is_empty()) else { return Ok(nodes) };
        let scorer = Scorer::new(scoring.keywords, self.paths.label(path), terms, scoring.is_relaxed);
        let (weigher, conditions) = (Rc::clone(&scoring.weigher), scoring.conditions);
        let mut sums: Vec<(u32, f64)> = nodes.iter().map(|(node, _)| (node, 0.0)).collect();
        for (nth, term) in scorer.terms().enumerate() {
            let places = self.places(term, &weigher)?;
            for holder in self.holders_of(path, term)? {
                let Ok(at) = sums.binary_search_by_key(&holder.node, |&(node, _)| node) else { continue };
                let runs = places[holder.segment][holder.occurrences].chunk_by(|a, b| a == b);
                let frequency = runs.map(|run| weigher.weight(path, run[0]) * run.len() as f64).sum();
                sums[at].1 += scorer.term(nth, frequency, holder.words);
            }
        }
        let sizes = if scorer.needs_size() { self.sizes(path, &weigher)? } else { Vec::new() };
        let mut scored = Builder::default();
        for (node, sum) in sums {
            let size = sizes.get(node as usize).copied().unwrap_or_default();
            scored.push(node, Price::of_score(scorer.total(sum, size), conditions));
        }
        Ok(scored.finish())
    }

    /// Scores a value that meets a condition, for text that has no postings.
    pub(super) fn value_scorer(&self, path: PathId, condition: &Condition) -> impl Fn(&str) -> Price + use<> {
        let scorer = self.scoring.as_ref().zip(condition.terms()).map(|(scoring, terms)| {
            (Scorer::new(scoring.keywords, self.paths.label(path), terms, scoring.is_relaxed), scoring.conditions)
        });
        move |value| match &scorer {
            Some((scorer, conditions)) => Price::of_score(scorer.text(&[(value, 1.0)]), *conditions),
            None => Price::FREE,
        }
    }

    fn places(&mut self, term: &str, weigher: &Weigher) -> Result<Rc<Places>> {
        if let Some(places) = self.scoring.as_ref().and_then(|scoring| scoring.places.get(term)) {
            return Ok(Rc::clone(places));
        }
        let mut places: Places = self.found(term)?.starts.iter().map(|all| vec![PathId::TOP; all.len()]).collect();
        // Outer paths come first.
        for path in self.paths.all().filter(|&path| weigher.stands_out(path) && !self.paths.is_attribute(path)) {
            for holder in self.holders_of(path, term)? {
                places[holder.segment][holder.occurrences].fill(path);
            }
        }
        let places = Rc::new(places);
        if let Some(scoring) = &mut self.scoring {
            scoring.places.insert(term.to_owned(), Rc::clone(&places));
        }
        Ok(places)
    }

    /// For each node of a path, the sum of the weights of its words.
    fn sizes(&mut self, path: PathId, weigher: &Weigher) -> Result<Vec<f64>> {
        let mut sizes = self.lengths(path)?;
        for inner in self.paths.below(path).filter(|&inner| weigher.stands_out(inner)) {
            let gain = weigher.weight(path, inner) - weigher.weight(path, self.paths.parent(inner));
            for (node, length) in self.ancestors(&self.all(inner), inner, path)?.into_iter().zip(self.lengths(inner)?) {
                sizes.get_mut(node as usize).into_iter().for_each(|size| *size += gain * length);
            }
        }
        Ok(sizes)
    }

    fn lengths(&self, path: PathId) -> Result<Vec<f64>> {
        let mut lengths = Vec::new();
        for piece in self.store.pieces(path) {
            self.store.column(piece, Column::WordCount)?.for_each(|_, words| lengths.push(words as f64));
        }
        Ok(lengths)
    }
}
