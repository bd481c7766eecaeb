//! What is known of words as names of fields and records: their synonyms and their opposites.

use std::sync::LazyLock;

use hashbrown::HashMap;

use super::singular;

/// The lines of the two lists that hold a word.
#[derive(Debug, Default)]
pub(super) struct Entry {
    synonyms: Vec<u16>,
    /// Twice the line, and one more for its second side.
    sides: Vec<u16>,
    /// Whether it is written somewhere without a hyphen.
    is_simple: bool,
}

static UNKNOWN: Entry = Entry { synonyms: Vec::new(), sides: Vec::new(), is_simple: false };

static ENTRIES: LazyLock<HashMap<String, Entry>> = LazyLock::new(|| {
    let mut entries: HashMap<String, Entry> = HashMap::new();
    let mut file = |words: &str, number: u16, list: fn(&mut Entry) -> &mut Vec<u16>| {
        for word in words.split_whitespace() {
            let entry = entries.entry(singular(&word.replace('-', "")).into_owned()).or_default();
            entry.is_simple |= !word.contains('-');
            list(entry).push(number);
        }
    };
    let lines = |text: &'static str| (0..).zip(text.lines().filter(|line| !line.starts_with('#')));
    lines(include_str!("vocabulary.txt")).for_each(|(number, line)| file(line, number, |entry| &mut entry.synonyms));
    for (number, line) in lines(include_str!("opposites.txt")) {
        let (one, other) = line.split_once('|').unwrap_or_default();
        file(one, 2 * number, |entry| &mut entry.sides);
        file(other, 2 * number + 1, |entry| &mut entry.sides);
    }
    entries
});

impl Default for &Entry {
    fn default() -> Self {
        &UNKNOWN
    }
}

impl Entry {
    /// The entry of a singular word.
    pub(super) fn of(word: &str) -> &'static Self {
        ENTRIES.get(word).unwrap_or_default()
    }

    pub(super) fn is_simple(&self) -> bool {
        self.is_simple
    }

    pub(super) fn is_synonym(&self, other: &Self) -> bool {
        self.synonyms.iter().any(|line| other.synonyms.contains(line))
    }

    pub(super) fn sides(&self) -> &[u16] {
        &self.sides
    }
}
