//! Each step's choices in the order of the least that they, and the steps below them, can cost.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use hashbrown::HashMap;

use crate::plan::Situation;
use crate::{Budget, Choice, Cost, Plan};

/// A choice under which all the steps below can be placed too.
#[derive(Debug)]
pub(crate) struct Candidate {
    pub(crate) choice: Choice,
    /// The choice's cost, and the least for the steps below.
    pub(crate) least: Cost,
    /// The list of each child.
    pub(crate) below: Vec<usize>,
}

/// The candidates of one situation. They are worked out only as far as they are asked for.
struct List {
    situation: Situation,
    /// Each is taken when it is ranked. The lists below are known once it has been bounded.
    pending: Vec<Option<(Choice, Option<Vec<usize>>)>>,
    queue: BinaryHeap<Reverse<(Cost, usize)>>,
    ranked: Vec<Rc<Candidate>>,
}

pub(crate) struct Ranked<'a> {
    pub(crate) plan: &'a Plan,
    numbers: HashMap<Situation, usize>,
    lists: Vec<List>,
    budget: &'a Budget,
    choices_left: usize,
    is_spent: bool,
}

impl<'a> Ranked<'a> {
    /// The list of the first step.
    pub(crate) const FIRST: usize = 0;

    pub(crate) fn new(plan: &'a Plan, budget: &'a Budget) -> Self {
        let mut ranked = Self {
            plan,
            numbers: HashMap::new(),
            lists: Vec::new(),
            budget,
            choices_left: budget.choices,
            is_spent: false,
        };
        ranked.list(plan.start());
        ranked
    }

    /// Whether the budget ran out. Lists are empty from then on, so nothing that was ranked since can be trusted.
    pub(crate) fn is_spent(&self) -> bool {
        self.is_spent
    }

    pub(crate) fn situation(&self, list: usize) -> &Situation {
        &self.lists[list].situation
    }

    /// The least that a list's step and those below it can cost.
    pub(crate) fn least(&mut self, list: usize) -> Option<Cost> {
        self.get(list, 0).map(|candidate| candidate.least)
    }

    pub(crate) fn get(&mut self, list: usize, rank: usize) -> Option<Rc<Candidate>> {
        while self.lists[list].ranked.len() <= rank {
            let Reverse((least, at)) = self.lists[list].queue.pop()?;
            match self.lists[list].pending[at].take()? {
                (choice, Some(below)) => self.lists[list].ranked.push(Rc::new(Candidate { choice, least, below })),
                (choice, None) => {
                    if let Some((more, below)) = self.bound_below(list, &choice) {
                        self.lists[list].queue.push(Reverse((least + more, at)));
                        self.lists[list].pending[at] = Some((choice, Some(below)));
                    }
                }
            }
        }
        Some(Rc::clone(&self.lists[list].ranked[rank]))
    }

    fn bound_below(&mut self, list: usize, choice: &Choice) -> Option<(Cost, Vec<usize>)> {
        let (mut sum, mut below) = (Cost::ZERO, Vec::new());
        for situation in self.plan.after(self.situation(list), choice) {
            let child = self.list(situation);
            sum += self.least(child)?;
            below.push(child);
        }
        Some((sum, below))
    }

    fn list(&mut self, situation: Situation) -> usize {
        if let Some(&known) = self.numbers.get(&situation) {
            return known;
        }
        self.is_spent |= self.choices_left == 0 || self.budget.is_overdue();
        let choices = if self.is_spent { Vec::new() } else { self.plan.choices(&situation) };
        self.choices_left = self.choices_left.saturating_sub(choices.len());
        let queue = choices.iter().enumerate().map(|(at, choice)| Reverse((choice.cost, at))).collect();
        let pending = choices.into_iter().map(|choice| Some((choice, None))).collect();
        self.numbers.insert(situation.clone(), self.lists.len());
        self.lists.push(List { situation, pending, queue, ranked: Vec::new() });
        self.lists.len() - 1
    }
}
