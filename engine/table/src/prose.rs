//! The text of the fields that are open. A tag parts words, unless the element around it has text of its own.

use coxml_text::normalize;

#[derive(Default)]
pub(crate) struct Prose {
    /// An inner field's text follows the outer one's, and is taken away at its end.
    text: String,
    /// Where the children of the open elements start.
    tags: Vec<usize>,
    /// Where a space is due.
    cuts: Vec<usize>,
}

/// An open element.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mark {
    /// Where its field starts, in the text and among the cuts.
    start: usize,
    first_cut: usize,
    first_tag: usize,
    has_text: bool,
}

impl Prose {
    pub(crate) fn open_field(&mut self) -> Mark {
        Mark { start: self.text.len(), first_cut: self.cuts.len(), first_tag: self.tags.len(), has_text: false }
    }

    /// Opens an element whose text is a part of that around it.
    pub(crate) fn open_markup(&mut self, around: Mark) -> Mark {
        self.tags.push(self.text.len());
        Mark { first_tag: self.tags.len(), has_text: false, ..around }
    }

    pub(crate) fn push(&mut self, mark: &mut Mark, text: &str) {
        if text.trim_ascii_start().is_empty() {
            return self.space(*mark);
        }
        mark.has_text = true;
        self.text.push_str(text);
    }

    pub(crate) fn space(&mut self, mark: Mark) {
        if self.text.len() > mark.start && !self.text.ends_with(' ') {
            self.text.push(' ');
        }
    }

    pub(crate) fn close_markup(&mut self, mark: Mark) {
        if !mark.has_text {
            self.cuts.extend(&self.tags[mark.first_tag..]);
        }
        self.tags.truncate(mark.first_tag);
    }

    /// Shows the field's text, normalised.
    pub(crate) fn close_field(&mut self, mark: Mark, see: impl FnOnce(&str)) {
        self.close_markup(mark);
        if self.cuts.len() == mark.first_cut {
            see(&normalize(&self.text[mark.start..]));
        } else {
            self.cuts[mark.first_cut..].sort_unstable();
            let ends = self.cuts.drain(mark.first_cut..).chain([self.text.len()]);
            let pieces = ends.scan(mark.start, |start, end| Some(&self.text[std::mem::replace(start, end)..end]));
            see(&normalize(&pieces.collect::<Vec<_>>().join(" ")));
        }
        self.text.truncate(mark.start);
    }
}
