//! In which order an element's parts are written.
//!
//! The layout says so for all that was loaded. SQL may have added values and rows since, of which the layout knows
//! nothing. These go where the order of the mapping puts them.

use std::rc::Rc;

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use crate::layout::{Element, OVERFLOW, Part};
use crate::mapping::plan::Node;

pub(super) enum Step {
    /// The part of the layout with this number, which is text or an aside.
    Part(usize),
    /// The cell of an element whose layout has no text.
    Text,
    Inlined(usize, Option<Rc<Element>>),
    /// Rows of the children with these numbers, in the order of their keys. The overflow is the last child.
    Rows(Vec<usize>, Option<usize>),
}

/// How many orders are kept worked out.
const MOST_ORDERS: usize = 10_000;

/// A layout, and the steps of one node by it.
type Order = (Rc<Element>, Rc<[Step]>);

/// Each order holds its layout, so that no other gets the address that it is found by.
#[derive(Default)]
pub(super) struct Orders {
    known: HashMap<(usize, *const Element), Order>,
    no_layout: Rc<Element>,
}

impl Orders {
    /// It is `None` if the layout is not one of this node.
    pub(super) fn of(&mut self, number: usize, node: &Node, layout: Option<Rc<Element>>) -> Option<Order> {
        if self.known.len() >= MOST_ORDERS {
            self.known.clear();
        }
        let layout = layout.unwrap_or_else(|| Rc::clone(&self.no_layout));
        Some(match self.known.entry((number, Rc::as_ptr(&layout))) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(place) => place.insert((Rc::clone(&layout), steps(node, &layout)?.into())).clone(),
        })
    }
}

fn steps(node: &Node, layout: &Element) -> Option<Vec<Step>> {
    let overflow = node.children.len();
    let number = |name: &str| if name == OVERFLOW { Some(overflow) } else { node.numbers.get(name).copied() };
    let (mut inlined, mut is_drained) = (vec![0; overflow + 1], vec![false; overflow + 1]);
    // Each with the child that it starts with.
    let mut steps: Vec<(Option<usize>, Step)> = Vec::new();
    for (at, part) in layout.parts.iter().enumerate() {
        steps.push(match part {
            Part::Element(element) => {
                let child = number(&element.name)?;
                let inner = *node.children.get(child)?.inlined.get(inlined[child])?;
                inlined[child] += 1;
                (Some(child), Step::Inlined(inner, Some(Rc::clone(element))))
            }
            Part::Rows(names, count) => {
                let children: Vec<usize> = names.iter().map(|name| number(name)).collect::<Option<_>>()?;
                (children.iter().min().copied(), Step::Rows(children, *count))
            }
            _ => (None, Step::Part(at)),
        });
    }
    // The last run of some children takes them all, however many they are by now.
    let mut is_later = vec![false; overflow + 1];
    for (_, step) in steps.iter_mut().rev() {
        if let Step::Rows(children, count) = step {
            *count = count.filter(|_| children.iter().any(|&child| is_later[child]));
            children
                .iter()
                .for_each(|&child| (is_later[child], is_drained[child]) = (true, is_drained[child] || count.is_none()));
        }
    }

    let mut added: Vec<(usize, Step)> = Vec::new();
    for (at, child) in node.children.iter().enumerate() {
        added.extend(child.inlined[inlined[at]..].iter().map(|&inner| (at, Step::Inlined(inner, None))));
        added.extend((!child.rows.is_empty() && !is_drained[at]).then(|| (at, Step::Rows(vec![at], None))));
    }
    added.extend((!is_drained[overflow]).then(|| (overflow, Step::Rows(vec![overflow], None))));
    let has_text = layout.parts.iter().any(|part| matches!(part, Part::Text(_) | Part::CData | Part::Markup));
    Some((!has_text).then_some(Step::Text).into_iter().chain(merge(steps, added)).collect())
}

/// Puts each added step after the last one of its own child, or else of an earlier child.
fn merge(steps: Vec<(Option<usize>, Step)>, added: Vec<(usize, Step)>) -> impl Iterator<Item = Step> {
    let place = |child: usize| {
        let is_own = |(first, step): &(Option<usize>, Step)| {
            *first == Some(child) || matches!(step, Step::Rows(all, _) if all.contains(&child))
        };
        let is_earlier = |(first, _): &(Option<usize>, Step)| first.is_some_and(|first| first < child);
        steps.iter().rposition(is_own).or_else(|| steps.iter().rposition(is_earlier)).map_or(0, |at| at + 1)
    };
    let mut all: Vec<(usize, bool, Step)> =
        added.into_iter().map(|(child, step)| (place(child), false, step)).collect();
    all.extend(steps.into_iter().enumerate().map(|(at, (_, step))| (at, true, step)));
    all.sort_by_key(|&(at, is_old, _)| (at, is_old));
    all.into_iter().map(|(.., step)| step)
}
