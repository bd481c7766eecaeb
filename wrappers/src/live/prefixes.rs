//! Gives up the embeddings whose first steps already have no match.
//!
//! To ask that of a source takes a round trip, and may be far slower than the whole twig, whose rarest condition can
//! come last. So a prefix is asked about only after the whole twigs under it have kept coming back empty, and the
//! sooner the fewer matches it is estimated to have. An estimate alone never rules it out.

use std::cell::{Cell, OnceCell};
use std::iter::successors;
use std::rc::Rc;

use coxml_relax::{Choice, Estimator, Plan};

use super::matching::Matching;
use crate::Error;

/// How many empty twigs raise the doubt: one, and one more for each match that is expected, up to this.
const MOST_MISSES: f64 = 8.0;

/// The choices for the first steps of an embedding.
#[derive(Clone, Default)]
pub(super) struct Prefix(Option<Rc<Link>>);

struct Link {
    before: Prefix,
    choices: Vec<Choice>,
    standing: Cell<Standing>,
    expected: OnceCell<f64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Standing {
    /// This many twigs under it have come back empty.
    Open(usize),
    Matches,
    Empty,
}

impl Prefix {
    /// The longest first.
    fn links(&self) -> impl Iterator<Item = &Link> {
        successors(self.0.as_deref(), |link| link.before.0.as_deref())
    }

    /// With one more choice, unless it is known that nothing fits this one.
    pub(super) fn place(
        &self,
        matching: &mut Matching<'_>,
        plan: &Plan,
        estimator: &mut Estimator<'_>,
        choice: &Choice,
    ) -> Result<Option<Self>, Error> {
        for link in self.links().collect::<Vec<_>>().into_iter().rev() {
            if let Standing::Open(misses @ 1..) = link.standing.get()
                && misses as f64 > *link.expected.get_or_init(|| estimator.matches(&link.choices).min(MOST_MISSES))
            {
                link.standing.set(ask(matching, plan, &link.choices)?);
            }
            if link.standing.get() == Standing::Empty {
                return Ok(None);
            }
        }
        let so_far = self.0.as_ref().map_or(&[][..], |link| &link.choices);
        let choices = [so_far, std::slice::from_ref(choice)].concat();
        // The summary vouches for a bare first step.
        let is_bare = so_far.is_empty() && choice.way.is_none() && choice.kind.is_none();
        let standing = Cell::new(if is_bare { Standing::Matches } else { Standing::Open(0) });
        Ok(Some(Self(Some(Rc::new(Link { before: self.clone(), choices, standing, expected: OnceCell::new() })))))
    }

    /// Notes how a whole embedding fared.
    pub(super) fn learn(&self, has_answers: bool) {
        for Link { standing, .. } in self.links() {
            if let Standing::Open(misses) = standing.get() {
                standing.set(if has_answers { Standing::Matches } else { Standing::Open(misses + 1) });
            }
        }
    }
}

fn ask(matching: &mut Matching<'_>, plan: &Plan, choices: &[Choice]) -> Result<Standing, Error> {
    let twigs = matching.twigs(plan, choices)?;
    // Steps that are all deleted make no twig, and rule out nothing.
    let mut matches = twigs.is_empty();
    for (_, twig) in twigs {
        matches = matches || matching.is_spent() || !matching.some(twig, 1)?.is_empty();
    }
    Ok(if matches { Standing::Matches } else { Standing::Empty })
}
