//! Where the terms of `about()` occur.
//!
//! BaseX's full-text index folds, stems and parts words by other rules, so it would miss some. Instead the server sends
//! each block that might have one of the words, and those are read here. A block is an outermost element with text of
//! its own: a word never runs out of one, but a phrase may run on into the next.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::io;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use coxml_relax::{Budget, PathId, Paths, Phrase};
use coxml_text::{fold, stem, stem_prefix};
use coxml_twig::{Sign, Term};

use super::keys::Pre;
use super::pattern::any_word;
use super::pool::too_many;
use super::protocol::{Items, parse, unexpected};
use super::snapshot::{Holders, Snapshot, trace};
use super::tree::Tree;
use super::xquery::Variables;
use crate::Error;
use crate::listed::Frequencies;

/// The most elements that may hold one term. They are kept here, and sent to the server.
const MOST_HOLDERS: usize = 2_000_000;
const HOLDER_BYTES: usize = 16;
/// Matches a text that might have no word, which a phrase would run across.
const WORDLESS: &str = r"|^[^\p{L}\p{Nd}]*$";

/// The elements and documents that meet an `about()`.
pub(super) fn about(snapshot: &Snapshot, terms: &[Term], budget: &Budget) -> Result<Holders, Error> {
    let texts: Vec<String> = terms.iter().map(|term| term.text.clone()).collect();
    let found = holders(snapshot, &texts, budget)?;
    let signed = || terms.iter().map(|term| term.sign).zip(&found);
    let is_allowed = |node: &Pre| {
        signed().all(|(sign, holders)| sign == Sign::Optional || holders.contains_key(node) == (sign == Sign::Required))
    };
    let wanted = signed().filter(|(sign, _)| *sign != Sign::Forbidden).flat_map(|(_, holders)| holders.iter());
    Ok(wanted.filter(|(node, _)| is_allowed(node)).map(|(&node, &path)| (node, path)).collect())
}

pub(super) fn frequencies(snapshot: &Snapshot, terms: &[String], budget: &Budget) -> Result<Vec<Frequencies>, Error> {
    let count = |holders: &Arc<Holders>| {
        let mut counts = BTreeMap::new();
        holders.values().filter(|&&path| path != PathId::TOP).for_each(|&path| *counts.entry(path).or_default() += 1);
        counts.into_iter().collect()
    };
    Ok(holders(snapshot, terms, budget)?.iter().map(count).collect())
}

/// The holders of each term. Those that are not remembered are sought in one query.
fn holders(snapshot: &Snapshot, terms: &[String], budget: &Budget) -> Result<Vec<Arc<Holders>>, Error> {
    let mut known: HashMap<&str, Arc<Holders>> =
        terms.iter().filter_map(|term| Some((term.as_str(), snapshot.holders.get(term)?))).collect();
    let mut sought: Vec<Sought<'_>> =
        terms.iter().filter(|term| !known.contains_key(term.as_str())).map(|term| Sought::new(term)).collect();
    sought.retain(|one| !one.phrase.0.is_empty());
    if !sought.is_empty() {
        seek(snapshot, &mut sought, budget)?;
    }
    for Sought { term, holders, .. } in sought {
        let bytes = holders.len() * HOLDER_BYTES;
        known.insert(term, snapshot.holders.keep(term.to_owned(), holders, bytes));
    }
    Ok(terms.iter().map(|term| known.get(term.as_str()).cloned().unwrap_or_default()).collect())
}

fn seek(snapshot: &Snapshot, sought: &mut [Sought<'_>], budget: &Budget) -> Result<(), Error> {
    let (summary, mut variables) = (&snapshot.scanned(budget)?.catalogue.summary, Variables::default());
    let has_phrases = sought.iter().any(|one| one.phrase.0.len() > 1);
    let pattern = any_word(sought.iter().map(|one| &one.phrase)) + if has_phrases { WORDLESS } else { "" };
    let pattern = variables.text("pattern", &pattern);
    let next = if has_phrases { "$block/following::text()[local:is-filled(.)][1]" } else { "()" };
    let body = format!(
        "for $block in $documents/* ! local:blocks(., {pattern})
        return (local:path($block/..), local:pres(($block/ancestor::node(), $block/descendant-or-self::*)),
          local:pres({next}), $block)"
    );
    snapshot.run(variables, &body, budget, |items| {
        let mut next_text = None;
        while let Some(block) = Block::read(items, summary)? {
            // A text between two blocks has some word that is in no phrase.
            let follows_on = next_text.zip(block.inner.first()).is_some_and(|(text, (start, _))| text > *start);
            next_text = block.next_text;
            for one in &mut *sought {
                one.look_at(&block, follows_on);
                if one.holders.len() > MOST_HOLDERS {
                    return Err(too_many(format!("more than {MOST_HOLDERS} elements hold \"{}\"", one.term)));
                }
            }
        }
        Ok(())
    })
}

/// Nodes from a document down.
type Lineage = Rc<[(Pre, PathId)]>;

struct Block {
    ancestors: Lineage,
    /// The tree's elements.
    inner: Vec<(Pre, PathId)>,
    tree: Tree,
    /// Each word's place, and the word folded.
    words: Vec<(Range<usize>, String)>,
    /// The first text after it that is not blank.
    next_text: Option<Pre>,
}

impl Block {
    fn read(items: &mut Items<'_>, summary: &Paths) -> io::Result<Option<Self>> {
        let Some(above) = items.next()? else { return Ok(None) };
        let nodes: Vec<Pre> = items.text()?.split(' ').map(parse).collect::<io::Result<_>>()?;
        let next_text = items.text()?.parse().ok();
        items.advance()?;
        let (tree, above) = (Tree::read(items)?, trace(summary, &above).ok_or_else(unexpected)?);
        let paths = above.last().and_then(|&parent| tree.paths(summary, parent)).ok_or_else(unexpected)?;
        let (ancestors, inner) = nodes.split_at_checked(above.len()).ok_or_else(unexpected)?;
        Ok(Some(Self {
            ancestors: ancestors.iter().copied().zip(above).collect(),
            inner: inner.iter().copied().zip(paths).collect(),
            words: tree.words().into_iter().map(|word| (word.clone(), fold(&tree.text[word]))).collect(),
            tree,
            next_text,
        }))
    }
}

struct Sought<'a> {
    term: &'a str,
    phrase: Phrase,
    /// The occurrences that have begun: how many words each has so far, the ancestors of the block where it began, and
    /// if that is the current one, where its first word ends.
    begun: VecDeque<(usize, Lineage, Option<usize>)>,
    holders: Holders,
}

impl<'a> Sought<'a> {
    fn new(term: &'a str) -> Self {
        Self { term, phrase: Phrase::of(term), begun: VecDeque::new(), holders: Holders::new() }
    }

    fn look_at(&mut self, block: &Block, follows_on: bool) {
        self.begun.retain(|_| follows_on);
        self.begun.iter_mut().for_each(|(_, _, first_end)| *first_end = None);
        // For each occurrence within the block, where its first word ends and its last one starts.
        let (stems, mut within) = (&self.phrase.0, Vec::new());
        for (place, word) in &block.words {
            let fits = |wanted: &String| word.starts_with(stem_prefix(wanted)) && stem(word) == *wanted;
            self.begun.push_back((0, Rc::clone(&block.ancestors), Some(place.end)));
            self.begun.retain(|(length, ..)| stems.get(*length).is_some_and(fits));
            self.begun.iter_mut().for_each(|(length, ..)| *length += 1);
            if let Some((_, ancestors, first_end)) = self.begun.pop_front_if(|(length, ..)| *length == stems.len()) {
                let shared = ancestors.iter().zip(&*block.ancestors).take_while(|(first, last)| first == last);
                self.holders.extend(shared.map(|(node, _)| *node));
                within.extend(first_end.map(|first_end| (first_end, place.start)));
            }
        }
        // A word belongs to every element that it overlaps.
        for (element, &(node, path)) in block.tree.elements.iter().zip(&block.inner) {
            let first = within.get(within.partition_point(|(first_end, _)| *first_end <= element.span.start));
            if !element.span.is_empty() && first.is_some_and(|(_, last_start)| *last_start < element.span.end) {
                self.holders.insert(node, path);
            }
        }
    }
}
