//! How alike two names are, from 0 to 1: by their spelling, and by a vocabulary of field names.

mod vocabulary;
mod words;

pub(crate) use words::{Word, Words, root, singular};

/// What each likeness of two words scores.
mod score {
    pub(super) const PLURAL: f64 = 0.95;
    pub(super) const STEM: f64 = 0.85;
    /// A prefix or consonants that the vocabulary bears out: `qty` for `quantity`.
    pub(super) const ABBREVIATION: f64 = 0.85;
    pub(super) const ONE_EDIT: f64 = 0.8;
    pub(super) const TWO_EDITS: f64 = 0.7;
    pub(super) const PREFIX: f64 = 0.7;
    pub(super) const SYNONYM: f64 = 0.7;
    /// `kwd` for `keyword`.
    pub(super) const CONSONANTS: f64 = 0.65;
    pub(super) const SUFFIX: f64 = 0.6;
    pub(super) const INITIALS: f64 = 0.6;
    /// A prefix or consonants of fewer than three letters.
    pub(super) const SCRAP: f64 = 0.45;
}

/// The better of spelling and vocabulary.
pub(crate) fn similarity(name: &Words, label: &Words) -> f64 {
    let synonyms = |a: &Word, b: &Word| match vocabulary::relates(a.groups, b.groups) {
        true if is_short_form(a, b) => score::ABBREVIATION,
        true => score::SYNONYM,
        false => 0.0,
    };
    spelling(name, label).max(align(name, label, synonyms))
}

/// Whether one name is a known short form of the other.
pub(crate) fn abbreviates(name: &Words, label: &Words) -> bool {
    vocabulary::relates(name.joined().groups, label.joined().groups) && is_short_form(name.joined(), label.joined())
}

fn is_short_form(a: &Word, b: &Word) -> bool {
    (score::CONSONANTS..=score::PREFIX).contains(&spelled(a, b))
}

/// By letters alone.
pub(crate) fn spelling(name: &Words, label: &Words) -> f64 {
    let abbreviates = |short: &Words, long: &Words| {
        let initials = long.parts().iter().filter_map(|word| word.text.chars().next());
        short.parts().len() == 1 && long.parts().len() > 1 && short.joined().text.chars().eq(initials)
    };
    let initials = if abbreviates(name, label) || abbreviates(label, name) { score::INITIALS } else { 0.0 };
    align(name, label, spelled).max(initials)
}

/// Scores two names whole, and word by word. A name's last word says most about what it is.
fn align(name: &Words, label: &Words, score: impl Fn(&Word, &Word) -> f64) -> f64 {
    let (ours, theirs) = (name.parts(), label.parts());
    if ours.is_empty() || theirs.is_empty() {
        return 0.0;
    }
    let whole = score(name.joined(), label.joined());
    if ours.len() == 1 && theirs.len() == 1 {
        return whole;
    }
    let covered = |these: &[Word], those: &[Word]| {
        let best = these.iter().map(|this| those.iter().map(|that| score(this, that)).fold(0.0, f64::max));
        let (sum, last) = best.fold((0.0, 0.0), |(sum, _), best| (sum + best, best));
        (sum + 0.5 * last) / (these.len() as f64 + 0.5)
    };
    whole.max(0.9 * (0.6 * covered(ours, theirs) + 0.4 * covered(theirs, ours)))
}

fn spelled(a: &Word, b: &Word) -> f64 {
    if a.text == b.text {
        return 1.0;
    }
    if a.singular == b.singular {
        return score::PLURAL;
    }
    if a.root() == b.root() {
        return score::STEM;
    }
    let (short, long) = if a.letters <= b.letters { (a, b) } else { (b, a) };
    if short.text.chars().next() == long.text.chars().next() {
        if short.letters >= 5 && long.letters - short.letters <= 2 {
            match strsim::osa_distance(&a.text, &b.text) {
                1 => return score::ONE_EDIT,
                2 if short.letters >= 8 => return score::TWO_EDITS,
                _ => {}
            }
        }
        if long.text.starts_with(&short.text) {
            return if short.letters >= 3 { score::PREFIX } else { score::SCRAP };
        }
        if is_consonants_of(&short.text, &long.text) {
            return if short.letters >= 3 { score::CONSONANTS } else { score::SCRAP };
        }
    }
    if short.letters >= 3 && long.text.ends_with(&short.text) { score::SUFFIX } else { 0.0 }
}

fn is_consonants_of(short: &str, long: &str) -> bool {
    let mut rest = long.chars().skip(1);
    short.chars().skip(1).all(|letter| !"aeiou".contains(letter) && rest.any(|other| other == letter))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_likeness_has_its_score() {
        for (name, label, expected) in [
            ("pub_date", "PubDate", 1.0),
            ("categories", "category", 0.95),
            ("publisher", "published", 0.85),
            ("adress", "address", 0.8),
            ("qty", "quantity", 0.85),
            ("descr", "description", 0.7),
            ("author", "creator", 0.7),
            ("sct", "section", 0.65),
            ("tp", "total-price", 0.6),
            ("title", "book-title", 0.756),
            ("zebra", "car", 0.0),
        ] {
            let found = similarity(&Words::of(name), &Words::of(label));
            assert!((found - expected).abs() < 1e-9, "{name} {label}: {found}");
        }
    }
}
