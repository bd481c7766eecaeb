//! Groups of words that stand for one another as names of fields and records.

use std::sync::LazyLock;

use hashbrown::HashMap;

use super::singular;

static GROUPS: LazyLock<HashMap<String, Vec<u16>>> = LazyLock::new(|| {
    let mut groups: HashMap<String, Vec<u16>> = HashMap::new();
    for (number, line) in (0..).zip(include_str!("vocabulary.txt").lines()).filter(|(_, line)| !line.starts_with('#')) {
        for word in line.split_whitespace() {
            groups.entry(singular(&word.replace('-', "")).into_owned()).or_default().push(number);
        }
    }
    groups
});

/// The groups that hold a singular word.
pub(super) fn groups(word: &str) -> &'static [u16] {
    GROUPS.get(word).map_or(&[], Vec::as_slice)
}

/// Whether two words with these groups share one.
pub(super) fn relates(ours: &[u16], theirs: &[u16]) -> bool {
    ours.iter().any(|group| theirs.contains(group))
}
