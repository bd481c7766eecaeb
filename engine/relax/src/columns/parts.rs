//! Values that are stored in parts: a person's name, and a date.

use coxml_text::month_named;

use crate::names::Words;
use crate::{PathId, Summary};

/// A value that is made of several fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Composite {
    /// `Mary Shelley`
    Person,
    /// `1818-01-01`
    Date,
}

/// In the order in which they are written.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Given,
    Initials,
    Middle,
    Particle,
    Family,
    Suffix,
    Year,
    Month,
    Day,
}

impl Part {
    fn of(label: &Words) -> Option<Self> {
        Some(match label.joined().singular.as_str() {
            "given" | "givenname" | "first" | "firstname" | "forename" | "fn" | "fname" | "vorname" | "prenom" => {
                Self::Given
            }
            "initial" => Self::Initials,
            "middle" | "middlename" | "middleinitial" | "additionalname" => Self::Middle,
            "particle" | "namelink" | "von" => Self::Particle,
            "family" | "familyname" | "last" | "lastname" | "surname" | "ln" | "lname" | "nachname" => Self::Family,
            "suffix" | "genname" => Self::Suffix,
            "year" => Self::Year,
            "month" | "mon" => Self::Month,
            "day" => Self::Day,
            _ => return None,
        })
    }

    fn whole(self) -> Composite {
        if matches!(self, Self::Year | Self::Month | Self::Day) { Composite::Date } else { Composite::Person }
    }
}

impl Composite {
    /// What the children of a path make.
    pub(super) fn of(summary: &Summary, path: PathId) -> Option<Self> {
        let find = |part| summary.children(path).find(|&child| Part::of(summary.words(child)) == Some(part));
        // `first` and `last` may as well be pages.
        let is_wordy = |child: PathId| 2 * summary.stats(child).numbers <= summary.stats(child).values;
        if find(Part::Family).is_some_and(is_wordy) && find(Part::Given).or(find(Part::Initials)).is_some() {
            return Some(Self::Person);
        }
        find(Part::Year).and(find(Part::Month)).map(|_| Self::Date)
    }

    /// What a path's nodes stand for. A contributor stands for the name in it, but a flight not for its date.
    pub(super) fn within(summary: &Summary, path: PathId) -> Option<Self> {
        let is_date = || Self::Date.is_meant_by(summary.words(path)) || !summary.is_record(path);
        let is_name = |&child: &PathId| Self::Person.is_meant_by(summary.words(child));
        let inside = || summary.children(path).filter(is_name).filter_map(|child| Self::of(summary, child));
        let own = Self::of(summary, path).filter(|&whole| whole == Self::Person || is_date());
        own.or_else(|| inside().find(|&whole| whole == Self::Person)).filter(|_| !summary.stats(path).is_text())
    }

    pub(super) fn has_part(self, label: &Words) -> bool {
        Part::of(label).is_some_and(|part| part.whole() == self)
    }

    /// Whether a name is one for the whole, and not for a part.
    pub(super) fn is_meant_by(self, name: &Words) -> bool {
        let word = if self == Self::Person { "name" } else { "date" };
        Part::of(name).is_none() && name.parts().iter().any(|part| part.singular == word)
    }

    /// The value that some fields make, given the label and the text of each; or none if they lack a needed part.
    pub fn compose(self, fields: &[(String, String)]) -> Option<String> {
        let parts: Vec<(Part, &str)> =
            fields.iter().filter_map(|(label, text)| Some((Part::of(&Words::of(label))?, text.as_str()))).collect();
        let all = |wanted: Part| parts.iter().filter(move |(part, _)| *part == wanted).map(|(_, text)| *text);
        match self {
            Self::Person => {
                all(Part::Family).next()?;
                let first = if all(Part::Given).next().is_some() { Part::Given } else { Part::Initials };
                let order = [first, Part::Middle, Part::Particle, Part::Family, Part::Suffix];
                Some(order.into_iter().flat_map(all).collect::<Vec<_>>().join(" "))
            }
            Self::Date => {
                let number =
                    |part, most: u16| all(part).next()?.parse().ok().filter(|number| (1..=most).contains(number));
                let month = number(Part::Month, 12).or_else(|| month_named(all(Part::Month).next()?).map(u16::from))?;
                let day = match all(Part::Day).next() {
                    Some(_) => format!("-{:02}", number(Part::Day, 31)?),
                    None => String::new(),
                };
                Some(format!("{}-{month:02}{day}", number(Part::Year, 9999).filter(|&year| year >= 1000)?))
            }
        }
    }
}
