//! The attributes of one start tag: normalised, checked for repeats, and completed from the DTD.

use hashbrown::HashSet;

use super::lexer::Written;
use crate::dtd::{AttributeList, Dtd, value};
use crate::limits::Budget;
use crate::{Defect, Fault};

/// The most attributes for which comparing every pair is quicker than hashing.
const FEW: usize = 16;

/// A fault, after its offset in the tag.
type Misread = (usize, Fault);

/// What the values of attributes depend on.
pub(super) struct Context<'a> {
    pub(super) dtd: &'a Dtd,
    pub(super) budget: &'a mut Budget,
    pub(super) max_len: usize,
    /// Is told of each defect, after its offset in the tag.
    pub(super) tolerate: &'a mut dyn FnMut(usize, Defect) -> Result<(), Fault>,
}

/// Holds offsets and no references, so that one value and its buffers serve every tag of a file.
#[derive(Default)]
pub(super) struct Attributes {
    slots: Vec<Slot>,
    /// The names and values that are not in the tag as they stand.
    buffer: String,
    /// A value before its spaces are collapsed.
    scratch: String,
    /// For each default of the element, whether the tag gives a value in its place.
    overridden: Vec<bool>,
}

struct Slot {
    name: Span,
    value: Span,
    is_namespace: bool,
}

#[derive(Clone, Copy)]
enum Span {
    Tag(usize, usize),
    Buffer(usize, usize),
}

impl Attributes {
    /// Works out what the attributes that are `written` in `tag` mean.
    pub(super) fn resolve(
        &mut self,
        tag: &str,
        written: &[Written],
        declared: Option<&AttributeList>,
        context: &mut Context,
    ) -> Result<(), Misread> {
        let defaults = declared.map_or(&[][..], AttributeList::defaults);
        self.slots.clear();
        self.buffer.clear();
        self.overridden.clear();
        self.overridden.resize(defaults.len(), false);

        for attribute in written {
            let (at, name, raw) = (attribute.name.start, &tag[attribute.name.clone()], &tag[attribute.value.clone()]);
            let effect = declared.and_then(|list| list.effect(name));
            if let Some(index) = effect.and_then(|effect| effect.default) {
                self.overridden[index] = true;
            }
            let collapses = effect.is_some_and(|effect| effect.collapses);
            let value = if attribute.is_plain && (!collapses || value::is_collapsed(raw)) {
                Span::Tag(attribute.value.start, attribute.value.end)
            } else {
                self.normalize(raw, collapses, at, context).map_err(|fault| (at, fault))?
            };
            let (Span::Tag(from, to) | Span::Buffer(from, to)) = value;
            if to - from > context.max_len {
                return Err((at, Fault::TextLimit(context.max_len)));
            }
            self.slots.push(Slot { name: Span::Tag(at, at + name.len()), value, is_namespace: is_namespace(name) });
        }
        if let Some(name) = repeated(tag, written) {
            return Err((0, Fault::RepeatedAttribute(name.to_owned())));
        }
        for (index, (name, value)) in defaults.iter().enumerate() {
            if !self.overridden[index] {
                context.budget.spend(name.len() + value.len()).map_err(|fault| (0, fault))?;
                let slot = Slot { name: self.store(name), value: self.store(value), is_namespace: is_namespace(name) };
                self.slots.push(slot);
            }
        }
        Ok(())
    }

    /// The prefix and URI of each namespace declaration in the `tag` that was last resolved.
    #[inline]
    pub(super) fn namespaces<'a>(&'a self, tag: &'a str) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.slots.iter().filter(|slot| slot.is_namespace).map(move |slot| {
            (self.text(slot.name, tag).strip_prefix("xmlns:").unwrap_or_default(), self.text(slot.value, tag))
        })
    }

    /// The name and value of each other attribute, and whether the DTD supplied it.
    #[inline]
    pub(super) fn others<'a>(&'a self, tag: &'a str) -> impl Iterator<Item = (&'a str, &'a str, bool)> {
        self.slots.iter().filter(|slot| !slot.is_namespace).map(move |slot| {
            (self.text(slot.name, tag), self.text(slot.value, tag), matches!(slot.name, Span::Buffer(..)))
        })
    }

    fn normalize(&mut self, raw: &str, collapses: bool, at: usize, context: &mut Context) -> Result<Span, Fault> {
        let start = self.buffer.len();
        let tolerate = &mut |defect| (context.tolerate)(at, defect);
        if collapses {
            self.scratch.clear();
            value::normalize(raw, context.dtd, context.budget, tolerate, &mut self.scratch)?;
            value::collapse(&self.scratch, &mut self.buffer);
        } else {
            value::normalize(raw, context.dtd, context.budget, tolerate, &mut self.buffer)?;
        }
        Ok(Span::Buffer(start, self.buffer.len()))
    }

    fn store(&mut self, text: &str) -> Span {
        self.buffer.push_str(text);
        Span::Buffer(self.buffer.len() - text.len(), self.buffer.len())
    }

    #[inline]
    fn text<'a>(&'a self, span: Span, tag: &'a str) -> &'a str {
        match span {
            Span::Tag(from, to) => &tag[from..to],
            Span::Buffer(from, to) => &self.buffer[from..to],
        }
    }
}

/// The first name that an earlier attribute has too.
#[inline]
pub(super) fn repeated<'a>(tag: &'a str, written: &[Written]) -> Option<&'a str> {
    let name = |attribute: &Written| &tag.as_bytes()[attribute.name.clone()];
    let repeat = if written.len() > FEW {
        let mut seen = HashSet::with_capacity(written.len());
        written.iter().position(|attribute| !seen.insert(name(attribute)))
    } else {
        // Names of one length nearly always differ in their last byte, which is quicker to test than the whole.
        let same = |a: &[u8], b: &[u8]| a.len() == b.len() && a.last() == b.last() && a == b;
        (1..written.len()).find(|&at| written[..at].iter().any(|earlier| same(name(earlier), name(&written[at]))))
    };
    repeat.map(|at| &tag[written[at].name.clone()])
}

fn is_namespace(name: &str) -> bool {
    matches!(name.as_bytes().strip_prefix(b"xmlns"), Some([] | [b':', _, ..]))
}
