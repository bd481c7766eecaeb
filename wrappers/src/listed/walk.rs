//! Follows a walk on a source that can only match and fetch: its answers are paired with the starts by their paths.

use std::collections::HashMap;
use std::iter::successors;

use coxml_relax::{Address, Budget, Content, Walk, Wanted, path_steps};
use coxml_twig::{Axis, Expr, StepId, Twig};

use super::Edition;
use crate::Error;

pub(super) fn follow(edition: &dyn Edition, walk: &Walk, budget: &Budget) -> Result<Vec<Vec<Address>>, Error> {
    let Walk { twig, from, starts } = walk;
    let placed = |twig: &Twig| {
        let addresses = edition.matches(twig, usize::MAX, budget)?.addresses;
        Ok::<_, Error>(edition.fetch(&addresses, Wanted::default(), budget)?.into_iter().zip(addresses))
    };
    let starts = edition.fetch(starts, Wanted::default(), budget)?;
    let Some(depth) = shared_depth(twig, *from) else {
        // A reference may lead anywhere in its document, so each start is asked about on its own.
        let ends = |start: &Content| {
            let own = placed(&narrowed(twig, *from, &start.path)?)?.filter(|(end, _)| end.document == start.document);
            Ok(own.map(|(_, address)| address).collect())
        };
        return starts.iter().map(ends).collect();
    };
    let ancestor =
        |node: &Content| (node.document.clone(), path_steps(&node.path).take(depth).collect::<Vec<_>>().join("/"));
    let mut ends = HashMap::<_, Vec<Address>>::new();
    placed(twig)?.for_each(|(end, address)| ends.entry(ancestor(&end)).or_default().push(address));
    Ok(starts.iter().map(|start| ends.get(&ancestor(start)).cloned().unwrap_or_default()).collect())
}

/// The depth of the ancestor that each start shares with its ends, if the walk only climbs and then descends.
fn shared_depth(twig: &Twig, from: StepId) -> Option<usize> {
    let mut depth = successors(Some(from), |&step| twig[step].parent).count();
    let mut least = depth;
    for step in successors(twig[from].next, |&step| twig[step].next) {
        depth = match twig[step].axis {
            Axis::Child => depth + 1,
            Axis::Parent => depth.checked_sub(1)?,
            _ => return None,
        };
        least = least.min(depth);
    }
    Some(least)
}

/// The twig with the positions of one start's path.
fn narrowed(twig: &Twig, from: StepId, path: &str) -> Result<Twig, Error> {
    let (mut narrowed, steps) = (twig.clone(), path_steps(path).collect::<Vec<_>>());
    for (step, written) in successors(Some(from), |&step| twig[step].parent).zip(steps.into_iter().rev()) {
        let position = written.strip_suffix(']').and_then(|rest| rest.rsplit_once('[')?.1.parse().ok());
        match position.filter(|&position| position > 0) {
            Some(position) => narrowed.demand(step, Expr::Nth(position)),
            None if twig[step].name.attribute => {}
            None => {
                return Err(Error::Refused(format!(
                    "a reference cannot be followed from {path}, which has no positions"
                )));
            }
        }
    }
    Ok(narrowed)
}
