//! Sets of one path's nodes, each node with a price.

use std::rc::Rc;

use coxml_relax::Cost;

use crate::format::packed::gallop;

/// A cost and a content score in one number, so that the least price is the least cost with the best score, and
/// adding prices adds both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Price(pub(super) i64);

impl Price {
    pub(super) const FREE: Self = Self(0);
    const COST_SHIFT: u32 = 32;
    const SCORE_UNIT: f64 = 4096.0;
    /// The scores of all of a query's conditions stay below this, so that they cannot outweigh a cost.
    const BEST_SCORE: f64 = 1_000_000.0;

    pub(super) fn of_cost(cost: Cost) -> Self {
        Self(i64::from(cost.thousandths()) << Self::COST_SHIFT)
    }

    /// The score of one of so many conditions.
    pub(super) fn of_score(score: f64, conditions: usize) -> Self {
        Self(-(score.min(Self::BEST_SCORE / conditions as f64) * Self::SCORE_UNIT).ceil() as i64)
    }

    pub(super) fn cost(self) -> Cost {
        Cost::from_thousandths((self.0.saturating_add((1 << Self::COST_SHIFT) - 1) >> Self::COST_SHIFT) as u32)
    }

    /// `None` if no `about()` was met.
    pub(super) fn score(self) -> Option<f64> {
        let units = Self::of_cost(self.cost()).0 - self.0;
        (units > 0).then(|| units as f64 / Self::SCORE_UNIT)
    }

    pub(super) fn plus(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }

    pub(super) fn minus(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

/// Nodes of one path in document order. Cloning and shifting one is cheap, as is one that holds every node.
#[derive(Clone, Debug, Default)]
pub(super) struct Nodes {
    length: usize,
    /// `None` for the first `length` nodes.
    listed: Option<Rc<Vec<u32>>>,
    /// What every node pays.
    base: Price,
    /// What each pays besides, unless all pay the same.
    extra: Option<Rc<Vec<Price>>>,
}

impl Nodes {
    pub(super) fn first(count: u32) -> Self {
        Self { length: count as usize, ..Self::default() }
    }

    pub(super) fn one(node: u32) -> Self {
        Self { length: 1, listed: Some(Rc::new(vec![node])), ..Self::default() }
    }

    pub(super) fn len(&self) -> usize {
        self.length
    }

    pub(super) fn is_empty(&self) -> bool {
        self.length == 0
    }

    #[inline]
    pub(super) fn node(&self, at: usize) -> u32 {
        self.listed.as_ref().map_or(at as u32, |listed| listed[at])
    }

    #[inline]
    pub(super) fn price(&self, at: usize) -> Price {
        self.extra.as_ref().map_or(self.base, |extra| self.base.plus(extra[at]))
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (u32, Price)> {
        (0..self.length).map(|at| (self.node(at), self.price(at)))
    }

    /// The price that all nodes pay, if they pay the same.
    pub(super) fn common_price(&self) -> Option<Price> {
        self.extra.is_none().then_some(self.base)
    }

    /// The first index from `start` on whose node is not before this one.
    #[inline]
    pub(super) fn seek(&self, start: usize, node: u32) -> usize {
        match &self.listed {
            Some(listed) => gallop(start, self.length, |at| listed[at] < node),
            None => (node as usize).clamp(start, self.length),
        }
    }

    /// The price of a node, searching from `*cursor`, which is left there.
    #[inline]
    pub(super) fn advance(&self, cursor: &mut usize, node: u32) -> Option<Price> {
        *cursor = self.seek(*cursor, node);
        (*cursor < self.length && self.node(*cursor) == node).then(|| self.price(*cursor))
    }

    pub(super) fn find(&self, node: u32) -> Option<Price> {
        self.advance(&mut 0, node)
    }

    pub(super) fn shifted(self, price: Price) -> Self {
        Self { base: self.base.plus(price), ..self }
    }

    pub(super) fn unpriced(self) -> Self {
        Self { base: Price::FREE, extra: None, ..self }
    }

    /// The nodes in both, at the sum of their prices.
    pub(super) fn join(&self, other: &Self) -> Self {
        let (few, many) = if self.length <= other.length { (self, other) } else { (other, self) };
        if few.is_empty() {
            return Self::default();
        }
        if many.covers(few) && many.extra.is_none() {
            return few.clone().shifted(many.base);
        }
        let mut cursor = 0;
        few.iter().filter_map(|(node, price)| Some((node, price.plus(many.advance(&mut cursor, node)?)))).collect()
    }

    /// The nodes in either, at the lesser of their prices.
    pub(super) fn merge(&self, other: &Self) -> Self {
        for (this, that) in [(self, other), (other, self)] {
            if that.is_empty()
                || this.covers(that) && this.extra.is_none() && that.extra.is_none() && this.base <= that.base
            {
                return this.clone();
            }
        }
        let (mut merged, mut theirs) = (Builder::default(), other.iter().peekable());
        for (node, price) in self.iter() {
            while let Some((earlier, price)) = theirs.next_if(|&(other, _)| other <= node) {
                merged.push(earlier, price);
            }
            merged.push(node, price);
        }
        theirs.for_each(|(node, price)| merged.push(node, price));
        merged.finish()
    }

    /// Merges many sets, in pairs so that no node is copied often.
    pub(super) fn union(mut sets: Vec<Self>) -> Self {
        sets.retain(|set| !set.is_empty());
        while sets.len() > 1 {
            sets = sets
                .chunks(2)
                .map(|pair| pair.get(1).map_or_else(|| pair[0].clone(), |second| pair[0].merge(second)))
                .collect();
        }
        sets.pop().unwrap_or_default()
    }

    pub(super) fn without(&self, other: &Self) -> Self {
        if other.is_empty() {
            return self.clone();
        }
        let mut cursor = 0;
        self.iter().filter(|&(node, _)| other.advance(&mut cursor, node).is_none()).collect()
    }

    /// Whether it is plain, without a search, that every node of a set that is not empty is here too.
    fn covers(&self, other: &Self) -> bool {
        self.listed.is_none() && (other.node(other.length - 1) as usize) < self.length
    }
}

/// Collects nodes in document order. A node that comes again keeps its least price.
#[derive(Default)]
pub(super) struct Builder {
    nodes: Vec<u32>,
    /// The first price, which all have while `prices` is empty.
    common: Price,
    prices: Vec<Price>,
}

impl Builder {
    #[inline]
    pub(super) fn push(&mut self, node: u32, price: Price) {
        if self.nodes.is_empty() {
            self.common = price;
        } else if price != self.common && self.prices.is_empty() {
            self.prices.resize(self.nodes.len(), self.common);
        }
        if self.nodes.last() != Some(&node) {
            self.nodes.push(node);
            if !self.prices.is_empty() {
                self.prices.push(price);
            }
        } else if let Some(known) = self.prices.last_mut() {
            *known = price.min(*known);
        }
    }

    pub(super) fn finish(self) -> Nodes {
        let length = self.nodes.len();
        let is_gapless = self.nodes.last().is_none_or(|&last| last as usize + 1 == length);
        let (base, extra) =
            if self.prices.is_empty() { (self.common, None) } else { (Price::FREE, Some(Rc::new(self.prices))) };
        Nodes { length, listed: (!is_gapless).then(|| Rc::new(self.nodes)), base, extra }
    }
}

impl FromIterator<(u32, Price)> for Nodes {
    fn from_iter<I: IntoIterator<Item = (u32, Price)>>(nodes: I) -> Self {
        let mut builder = Builder::default();
        nodes.into_iter().for_each(|(node, price)| builder.push(node, price));
        builder.finish()
    }
}

impl FromIterator<u32> for Nodes {
    fn from_iter<I: IntoIterator<Item = u32>>(nodes: I) -> Self {
        nodes.into_iter().map(|node| (node, Price::FREE)).collect()
    }
}
