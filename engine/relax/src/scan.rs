//! A source's trees in document order, a page at a time.

/// A page ends with the first event that takes it past about this many bytes.
const PAGE_BYTES: usize = 1 << 19;
const SORT_BITS: u32 = 2;

/// Asks for one page.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Scan {
    /// The label paths whose nodes are wanted, with all that they hold. None lies below another. A source may give more.
    pub paths: Vec<Vec<String>>,
    /// [`Scanned::next`] of the page before, or nothing at the start.
    pub cursor: Vec<u8>,
}

/// One step through the trees. Elements stay open from page to page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Visit<'a> {
    /// The name of the document in which the next root lies.
    Document(&'a str),
    /// An element opens, or after `@` an attribute. The name has its prefix.
    Start(&'a str),
    /// Some text, as written.
    Text(&'a str),
    /// The innermost open element or attribute closes.
    End,
}

/// A page.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Scanned {
    /// For each visit, the length of its text and, in the low bits, its sort.
    marks: Vec<u64>,
    text: String,
    /// Where the next page starts, unless this is the last. Only the source can read it.
    pub next: Option<Vec<u8>>,
}

impl Scanned {
    /// The inverse of [`Self::into_parts`], if the marks fit the text.
    pub fn from_parts(marks: Vec<u64>, text: String, next: Option<Vec<u8>>) -> Option<Self> {
        let after = |at: usize, mark: &u64| at.checked_add(usize::try_from(mark >> SORT_BITS).ok()?);
        let end = marks.iter().try_fold(0, |at, mark| after(at, mark).filter(|&end| text.is_char_boundary(end)))?;
        (end == text.len()).then_some(Self { marks, text, next })
    }

    /// The marks, the text and the cursor.
    pub fn into_parts(self) -> (Vec<u64>, String, Option<Vec<u8>>) {
        (self.marks, self.text, self.next)
    }

    /// Adds a visit.
    pub fn push(&mut self, visit: Visit<'_>) {
        let (sort, text) = match visit {
            Visit::Document(name) => (0, name),
            Visit::Start(name) => (1, name),
            Visit::Text(text) => (2, text),
            Visit::End => (3, ""),
        };
        self.text.push_str(text);
        self.marks.push((text.len() as u64) << SORT_BITS | sort);
    }

    /// Adds an attribute of the element that has just opened.
    pub fn push_attribute(&mut self, name: &str, value: &str) {
        [Visit::Start(name), Visit::Text(value), Visit::End].into_iter().for_each(|visit| self.push(visit));
    }

    /// Whether it is time for the next page.
    pub fn is_full(&self) -> bool {
        self.text.len() + 2 * self.marks.len() >= PAGE_BYTES
    }

    /// The visits, in order.
    pub fn visits(&self) -> impl Iterator<Item = Visit<'_>> {
        self.marks.iter().scan(self.text.as_str(), |rest, mark| {
            let text;
            (text, *rest) = rest.split_at_checked((mark >> SORT_BITS) as usize)?;
            Some(match mark % (1 << SORT_BITS) {
                0 => Visit::Document(text),
                1 => Visit::Start(text),
                2 => Visit::Text(text),
                _ => Visit::End,
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_must_fit_the_text() {
        let (visits, mut page) =
            ([Visit::Document("d"), Visit::Start("é"), Visit::Text("t"), Visit::End], Scanned::default());
        visits.into_iter().for_each(|visit| page.push(visit));
        let (marks, text, _) = page.into_parts();
        assert!(Scanned::from_parts(marks.clone(), text, None).unwrap().visits().eq(visits));
        for other in ["dé", "détt", "éét", "édt"] {
            assert_eq!(Scanned::from_parts(marks.clone(), other.to_owned(), None), None, "{other}");
        }
        assert_eq!(Scanned::from_parts(vec![u64::MAX; 5], String::new(), None), None);
    }
}
