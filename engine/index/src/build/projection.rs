//! Keeps of a document only what one exact twig can see, so that the rest is parsed and never stored.
//!
//! The twig's steps are held against each label path once. An element that no step can match is left out, unless one
//! below it is kept. Then it is put in after all, behind empty stand-ins for the siblings of its name that were left
//! out, so that the positions in an answer's path stay true.

use std::io;

use coxml_input::{Event, Name, Sink};
use coxml_twig::{Axis, Expr, Step, Twig};
use smallvec::SmallVec;

use super::labels::Labels;

/// A bit for each step of a twig, and [`DOCUMENT`].
type Steps = u64;
/// What the first steps hang from.
const DOCUMENT: Steps = 1 << (Steps::BITS - 1);

/// What one exact twig needs of the documents.
#[derive(Clone, Debug)]
pub struct Projection {
    twig: Twig,
    is_fetched: bool,
}

impl Projection {
    /// `is_fetched` says whether its answers will be read, or only counted.
    pub fn new(twig: Twig, is_fetched: bool) -> Self {
        Self { twig, is_fetched }
    }

    /// The twig.
    pub fn twig(&self) -> &Twig {
        &self.twig
    }

    /// Whether its answers will be read.
    pub fn is_fetched(&self) -> bool {
        self.is_fetched
    }

    fn path(&self, parent: &Path, label: &str) -> Path {
        let steps = self.twig.steps();
        let bits = |holds: &dyn Fn(&Step) -> bool| -> Steps {
            steps.iter().filter(|&&step| holds(&self.twig[step])).map(|step| 1 << step.index()).sum()
        };
        let matched = bits(&|step| parent.leads_to(step) && step.name.fits(label));
        let path = Path { matched, reached: matched | parent.reached, ..Path::default() };
        Path { has_wanted_attributes: bits(&|step| step.name.attribute && path.leads_to(step)) != 0, ..path }
    }
}

fn tests_text(step: &Step) -> bool {
    let mut found = false;
    for predicate in &step.predicates {
        predicate.visit(false, &mut |part, _| found |= matches!(part, Expr::Condition(_) | Expr::HasText));
    }
    found
}

#[derive(Clone, Copy, Default)]
struct Path {
    /// The steps that its nodes may match.
    matched: Steps,
    /// Those, and the ones that its ancestors may.
    reached: Steps,
    /// Whether some step names attributes that its elements may have.
    has_wanted_attributes: bool,
    /// The serial number of its latest element.
    latest: u64,
    /// How many of its elements were left out since the last that was kept, and the serial number of their parent.
    left_out: (u32, u64),
}

impl Path {
    /// Whether a step may match a child, its name aside.
    fn leads_to(&self, step: &Step) -> bool {
        let context = if step.axis == Axis::Child { self.matched } else { self.reached };
        context & step.parent.map_or(DOCUMENT, |parent| 1 << parent.index()) != 0
    }
}

/// Passes the events that a projection needs on to a sink.
pub(super) struct Projector<'a> {
    projection: &'a Projection,
    /// The steps whose matches are needed with all that they hold.
    whole: Steps,
    labels: Labels,
    paths: Vec<Path>,
    /// The path of the innermost open element, those in a whole one aside.
    current: u32,
    /// The path of the innermost one that the sink has been given.
    given: u32,
    /// How many elements are open inside a whole one, itself included.
    inside: usize,
    serial: u64,
}

impl<'a> Projector<'a> {
    /// There is none for a twig that goes upward, follows references or has keywords: that needs everything.
    pub(super) fn new(projection: &'a Projection) -> Option<Self> {
        let (twig, steps) = (&projection.twig, projection.twig.steps());
        if twig.size() >= Steps::BITS as usize
            || twig.has_keywords()
            || steps.iter().any(|&step| !twig[step].axis.is_downward())
        {
            return None;
        }
        let is_whole = |step: &Step| step.own_text || projection.is_fetched && step.is_target() || tests_text(step);
        let whole = steps.into_iter().filter(|&step| is_whole(&twig[step])).map(|step| 1 << step.index()).sum();
        let paths = vec![Path { matched: DOCUMENT, reached: DOCUMENT, ..Path::default() }];
        Some(Self { projection, whole, labels: Labels::default(), paths, current: 0, given: 0, inside: 0, serial: 0 })
    }

    /// What takes the events of the next document.
    pub(super) fn document<'s, S: Sink>(&'s mut self, sink: &'s mut S) -> Projected<'s, 'a, S> {
        self.serial += 1;
        self.paths[0].latest = self.serial;
        Projected { projector: self, sink }
    }

    #[inline(always)]
    fn event(&mut self, event: Event<'_>, sink: &mut impl Sink) -> io::Result<()> {
        if self.inside > 0 {
            self.inside =
                self.inside + usize::from(matches!(event, Event::Start(_))) - usize::from(matches!(event, Event::End));
            return sink.event(event);
        }
        match event {
            Event::Start(name) => self.start(name, sink),
            Event::End => self.end(sink),
            Event::Attribute(attribute) if self.paths[self.current as usize].has_wanted_attributes => {
                let path = self.child(attribute.name.local, true);
                if self.paths[path as usize].matched == 0 { Ok(()) } else { self.give(event, sink) }
            }
            // An answer's XML declares the namespaces around it.
            Event::Namespace { .. } if self.projection.is_fetched => self.give(event, sink),
            _ => Ok(()),
        }
    }

    #[inline]
    fn child(&mut self, local: &str, is_attribute: bool) -> u32 {
        let path = self.labels.child(self.current, local, is_attribute);
        if path as usize == self.paths.len() {
            self.add_path();
        }
        path
    }

    #[cold]
    fn add_path(&mut self) {
        let label = self.labels.label(self.paths.len() as u32);
        self.paths.push(self.projection.path(&self.paths[self.current as usize], &label));
    }

    #[inline]
    fn start(&mut self, name: Name<'_>, sink: &mut impl Sink) -> io::Result<()> {
        let number = self.child(name.local, false);
        let path = &mut self.paths[number as usize];
        self.serial += 1;
        path.latest = self.serial;
        let matched = path.matched;
        if matched != 0 {
            self.give(Event::Start(name), sink)?;
            if matched & self.whole != 0 {
                self.inside = 1;
                return Ok(());
            }
            self.given = number;
        }
        self.current = number;
        Ok(())
    }

    #[inline]
    fn end(&mut self, sink: &mut impl Sink) -> io::Result<()> {
        let ended = self.current;
        self.current = self.labels.parent(ended);
        if self.given == ended {
            self.given = self.current;
            return sink.event(Event::End);
        }
        let parent = self.paths[self.current as usize].latest;
        let left_out = &mut self.paths[ended as usize].left_out;
        *left_out = (if left_out.1 == parent { left_out.0 + 1 } else { 1 }, parent);
        Ok(())
    }

    /// Passes on an event of the innermost open element, after the starts that were held back.
    fn give(&mut self, event: Event<'_>, sink: &mut impl Sink) -> io::Result<()> {
        if self.given != self.current {
            let upward = std::iter::successors(Some(self.current), |&path| Some(self.labels.parent(path)));
            let held: SmallVec<[u32; 8]> = upward.take_while(|&path| path != self.given).collect();
            for path in held.into_iter().rev() {
                let start = Event::Start(Name { prefix: "", local: self.labels.local(path), namespace: "" });
                let (siblings, parent) = std::mem::take(&mut self.paths[path as usize].left_out);
                if self.projection.is_fetched && parent == self.paths[self.given as usize].latest {
                    (0..siblings).try_for_each(|_| sink.event(start).and_then(|()| sink.event(Event::End)))?;
                }
                sink.event(start)?;
                self.given = path;
            }
        }
        sink.event(event)
    }
}

pub(super) struct Projected<'s, 'a, S> {
    projector: &'s mut Projector<'a>,
    sink: &'s mut S,
}

impl<S: Sink> Sink for Projected<'_, '_, S> {
    #[inline(always)]
    fn event(&mut self, event: Event<'_>) -> io::Result<()> {
        self.projector.event(event, self.sink)
    }

    #[inline]
    fn wants_attributes(&self) -> bool {
        let Projector { inside, paths, current, .. } = &*self.projector;
        *inside > 0 || paths[*current as usize].has_wanted_attributes
    }
}
