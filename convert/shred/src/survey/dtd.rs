//! What the documents' DTDs declare, simplified as the papers do.

use std::mem;

use coxml_input::{AttributeDeclaration, ContentModel, Doctype, Occurrence, Particle, Term};
use hashbrown::{HashMap, HashSet};

use super::{Place, Survey};

/// The declarations of all documents. Of two for one name, the first counts.
#[derive(Debug, Default)]
pub(crate) struct Dtd {
    elements: HashMap<String, Declared>,
}

#[derive(Debug)]
pub(crate) struct Declared {
    content: ContentModel,
    pub(crate) attributes: Vec<AttributeDeclaration>,
}

/// How often a child may occur. This replaces paper 000's `migrateChoice`, which is exponential in the choices.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Count<'a> {
    pub(crate) name: &'a str,
    pub(crate) is_required: bool,
    pub(crate) repeats: bool,
}

impl Dtd {
    pub(super) fn add(&mut self, doctype: &Doctype) {
        for element in doctype.elements() {
            self.elements.entry_ref(&element.name).or_insert_with(|| {
                let is_data = |one: &&AttributeDeclaration| one.name.split(':').next() != Some("xmlns");
                let attributes = doctype.attributes(&element.name).iter().filter(is_data).cloned().collect();
                Declared { content: element.content.clone(), attributes }
            });
        }
    }

    pub(super) fn absorb(&mut self, later: Self) {
        for (name, declared) in later.elements {
            self.elements.entry(name).or_insert(declared);
        }
    }

    pub(crate) fn element(&self, name: &str) -> Option<&Declared> {
        self.elements.get(name)
    }

    /// Adds to a survey by name what is declared and was not seen, so that later documents have a place too.
    pub(crate) fn widen(&self, survey: &mut Survey) {
        let mut numbers: HashMap<String, usize> =
            survey.places.iter().map(|place| place.name.clone()).zip(0..).collect();
        let mut at = 0;
        while at < survey.places.len() {
            let mut place = mem::take(&mut survey.places[at]);
            if let Some(declared) = self.element(&place.name) {
                declared.widen(&mut place, |name| {
                    *numbers.entry_ref(name).or_insert_with(|| {
                        survey.places.push(Place { name: name.to_owned(), ..Place::default() });
                        survey.places.len() - 1
                    })
                });
            }
            survey.places[at] = place;
            at += 1;
        }
    }
}

impl Declared {
    /// Each child element once, in the order of the model.
    pub(crate) fn children(&self) -> Vec<Count<'_>> {
        if let ContentModel::Children(particle) = &self.content { counts(particle) } else { Vec::new() }
    }

    /// For each choice, the children that belong to each of its branches alone. No element has those of two.
    pub(crate) fn choices(&self) -> Vec<Vec<Vec<&str>>> {
        let ContentModel::Children(particle) = &self.content else { return Vec::new() };
        let (mut seen, mut choices) = (HashSet::new(), Vec::new());
        let repeated: HashSet<&str> = names(particle).into_iter().filter(|&name| !seen.insert(name)).collect();
        let mut waiting = vec![particle];
        while let Some(Particle { term, occurrence }) = waiting.pop() {
            let (Term::Sequence(parts) | Term::Choice(parts)) = term else { continue };
            if repeats(*occurrence) {
                continue;
            }
            waiting.extend(parts.iter().rev());
            if matches!(term, Term::Choice(_)) {
                let own = |branch| names(branch).into_iter().filter(|name| !repeated.contains(name)).collect();
                choices.push(parts.iter().map(own).collect());
            }
        }
        choices
    }

    fn widen(&self, place: &mut Place, mut number: impl FnMut(&str) -> usize) {
        for attribute in &self.attributes {
            place.attribute(&attribute.name);
        }
        place.may_have_text = matches!(&self.content, ContentModel::Mixed(names) if names.is_empty());
        place.may_be_mixed = !place.may_have_text && matches!(self.content, ContentModel::Mixed(_) | ContentModel::Any);
        let mut order = Vec::new();
        for child in self.children() {
            order.push(number(child.name));
            place.edge(order[order.len() - 1]).repeats |= child.repeats;
        }
        place.children.sort_by_key(|edge| order.iter().position(|&place| place == edge.place).unwrap_or(usize::MAX));
    }
}

fn repeats(occurrence: Occurrence) -> bool {
    matches!(occurrence, Occurrence::ZeroOrMore | Occurrence::OneOrMore)
}

fn names(particle: &Particle) -> Vec<&str> {
    match &particle.term {
        Term::Element(name) => vec![name],
        Term::Sequence(parts) | Term::Choice(parts) => parts.iter().flat_map(names).collect(),
    }
}

fn counts(particle: &Particle) -> Vec<Count<'_>> {
    let mut all: Vec<Count<'_>> = Vec::new();
    match &particle.term {
        Term::Element(name) => all.push(Count { name, is_required: true, repeats: false }),
        Term::Sequence(parts) => {
            for count in parts.iter().flat_map(counts) {
                match all.iter_mut().find(|known| known.name == count.name) {
                    Some(known) => (known.is_required, known.repeats) = (known.is_required || count.is_required, true),
                    None => all.push(count),
                }
            }
        }
        Term::Choice(parts) => {
            let branches: Vec<_> = parts.iter().map(counts).collect();
            for count in branches.iter().flatten() {
                let requires =
                    |branch: &Vec<Count<'_>>| branch.iter().any(|one| one.name == count.name && one.is_required);
                match all.iter_mut().find(|known| known.name == count.name) {
                    Some(known) => known.repeats |= count.repeats,
                    None => all.push(Count { is_required: branches.iter().all(requires), ..*count }),
                }
            }
        }
    }
    for count in &mut all {
        count.is_required &= matches!(particle.occurrence, Occurrence::Once | Occurrence::OneOrMore);
        count.repeats |= repeats(particle.occurrence);
    }
    all
}
