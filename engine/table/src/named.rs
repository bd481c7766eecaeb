//! An element that is named by one of its attributes. Its column is known only once those are read.

use coxml_relax::Visit;

/// The labels of the attributes that hold such an element's name, and perhaps its value.
#[derive(Clone, Copy)]
pub(crate) struct Naming<'a> {
    pub(crate) name: &'a str,
    pub(crate) value: Option<&'a str>,
}

/// Its start tag, so far.
pub(crate) struct Tag<'a> {
    naming: Naming<'a>,
    pub(crate) element: String,
    pub(crate) attributes: Vec<(String, String)>,
    is_in_attribute: bool,
}

impl<'a> Tag<'a> {
    pub(crate) fn new(element: &str, naming: Naming<'a>) -> Self {
        Self { naming, element: element.to_owned(), attributes: Vec::new(), is_in_attribute: false }
    }

    /// Takes a visit, unless the tag ended before it.
    pub(crate) fn takes(&mut self, visit: &Visit<'_>) -> bool {
        match (visit, self.attributes.last_mut().filter(|_| self.is_in_attribute)) {
            (Visit::Text(text), Some((_, value))) => value.push_str(text),
            (Visit::End, Some(_)) => self.is_in_attribute = false,
            (Visit::Start(name), None) if name.starts_with('@') => {
                self.attributes.push(((*name).to_owned(), String::new()));
                self.is_in_attribute = true;
            }
            _ => return false,
        }
        true
    }

    /// Takes its name and its value out of the attributes.
    pub(crate) fn name_and_value(&mut self) -> [Option<String>; 2] {
        [Some(self.naming.name), self.naming.value].map(|label| {
            let bare = label?.strip_prefix('@');
            let at = self.attributes.iter().position(|(name, _)| name.rsplit([':', '@']).next() == bare)?;
            Some(self.attributes.remove(at).1)
        })
    }
}
