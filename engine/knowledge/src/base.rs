//! The base, and the changes that can be made to it.

use std::collections::{BTreeMap, BTreeSet};

use coxml_twig::Twig;

use crate::{Hierarchy, Profile, Refusal, Ruling, Xtah, check_profile, label, plain};

/// All that users have told coxml.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Base {
    /// By the addresses of their steps. None is without edits.
    pub(crate) xtahs: BTreeMap<BTreeSet<String>, Xtah>,
    /// Each set has two labels or more, and lies in no other.
    pub(crate) synonyms: Vec<Vec<String>>,
    pub(crate) hierarchies: BTreeMap<String, Hierarchy>,
    pub(crate) profiles: BTreeMap<String, Profile>,
}

impl Base {
    /// Every stored XTAH.
    pub fn xtahs(&self) -> impl Iterator<Item = &Xtah> {
        self.xtahs.values()
    }

    /// The stored XTAHs whose steps a twig all has, the one with the most steps first.
    pub fn fitting(&self, twig: &Twig) -> Vec<&Xtah> {
        if self.xtahs.is_empty() {
            return Vec::new();
        }
        let addresses: BTreeSet<String> = twig.addresses().into_iter().collect();
        let mut fitting: Vec<_> = self.xtahs.iter().filter(|(stored, _)| stored.is_subset(&addresses)).collect();
        fitting.sort_by_key(|(stored, _)| std::cmp::Reverse(stored.len()));
        fitting.into_iter().map(|(_, xtah)| xtah).collect()
    }

    /// Rules on one operation of a twig, in the XTAH of its shape. With no ruling, it takes back the one that is there.
    pub fn edit(&mut self, twig: &Twig, operation: &str, ruling: Option<Ruling>) -> Result<(), Refusal> {
        let key: BTreeSet<String> = twig.addresses().into_iter().collect();
        let xtah = self.xtahs.entry(key.clone()).or_insert_with(|| Xtah::of(twig));
        let outcome = xtah.edit(twig, operation, ruling);
        if xtah.rulings.is_empty() {
            self.xtahs.remove(&key);
        }
        outcome
    }

    /// Takes back every edit of the XTAH with a twig's shape.
    pub fn remove_xtah(&mut self, twig: &Twig) -> Result<(), Refusal> {
        let removed = self.xtahs.remove(&twig.addresses().into_iter().collect());
        removed.map(drop).ok_or_else(|| Refusal(format!("no XTAH is stored for {}", twig.shape())))
    }

    /// The sets of labels that mean the same.
    pub fn synonyms(&self) -> &[Vec<String>] {
        &self.synonyms
    }

    /// Makes each of some labels a synonym of the others. Sets that overlap stay apart, as a word may have two senses.
    pub fn add_synonyms(&mut self, labels: &[impl AsRef<str>]) -> Result<(), Refusal> {
        let (mut set, mut seen) = (Vec::new(), BTreeSet::new());
        for text in labels {
            let label = label(text.as_ref())?;
            set.extend(seen.insert(plain(&label)).then_some(label));
        }
        if set.len() < 2 {
            return Err(Refusal("synonyms take two labels that differ in more than case or separators".to_owned()));
        }
        self.keep_synonyms(set);
        Ok(())
    }

    fn keep_synonyms(&mut self, set: Vec<String>) {
        // Most sets fail at their first label, so a long list is read quickly.
        let lies_in = |few: &[String], all: &[String]| {
            few.len() <= all.len() && few.iter().all(|one| all.iter().any(|other| one.eq_ignore_ascii_case(other)))
        };
        if set.len() > 1 && !self.synonyms.iter().any(|known| lies_in(&set, known)) {
            self.synonyms.retain(|known| !lies_in(known, &set));
            self.synonyms.push(set);
        }
    }

    /// Takes some labels out of every set.
    pub fn remove_synonyms(&mut self, labels: &[impl AsRef<str>]) -> Result<(), Refusal> {
        let is_stored = |text: &&str| self.synonyms.iter().flatten().any(|label| plain(label) == plain(text));
        if let Some(unknown) = labels.iter().map(AsRef::as_ref).find(|text| !is_stored(text)) {
            return Err(Refusal(format!("{unknown} has no stored synonym")));
        }
        for mut set in std::mem::take(&mut self.synonyms) {
            set.retain(|label| labels.iter().all(|unwanted| plain(label) != plain(unwanted.as_ref())));
            self.keep_synonyms(set);
        }
        Ok(())
    }

    /// The hierarchy with a name.
    pub fn hierarchy(&self, name: &str) -> Result<&Hierarchy, Refusal> {
        self.hierarchies.get(name).ok_or_else(|| {
            let names: Vec<&str> = self.hierarchies.keys().map(String::as_str).collect();
            let known = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
            Refusal(format!("no hierarchy is called {name}; there is {known}"))
        })
    }

    /// Stores a hierarchy under a name that is new.
    pub fn add_hierarchy(&mut self, name: &str, hierarchy: Hierarchy) -> Result<(), Refusal> {
        if self.hierarchies.get(name).is_some_and(|stored| *stored != hierarchy) {
            return Err(Refusal(format!(
                "another hierarchy is called {name}; remove that first, or take another name"
            )));
        }
        self.put_hierarchy(name, hierarchy)
    }

    /// The value hierarchies, by name.
    pub fn hierarchies(&self) -> &BTreeMap<String, Hierarchy> {
        &self.hierarchies
    }

    /// Stores a hierarchy in place of any with its name. One with no groups is not kept.
    pub fn put_hierarchy(&mut self, name: &str, hierarchy: Hierarchy) -> Result<(), Refusal> {
        if hierarchy.is_empty() {
            self.hierarchies.remove(name);
        } else {
            self.hierarchies.insert(checked(name)?, hierarchy);
        }
        Ok(())
    }

    /// The profiles, by name.
    pub fn profiles(&self) -> &BTreeMap<String, Profile> {
        &self.profiles
    }

    /// Stores a profile in place of any with its name. One with no weights is not kept.
    pub fn put_profile(&mut self, name: &str, profile: Profile) -> Result<(), Refusal> {
        check_profile(&profile)?;
        if profile.is_empty() {
            self.profiles.remove(name);
        } else {
            self.profiles.insert(checked(name)?, profile);
        }
        Ok(())
    }

    /// Adds another base, whose rulings, hierarchies and profiles replace those with the same names.
    pub fn merge(&mut self, other: Self) {
        for (key, xtah) in other.xtahs {
            self.xtahs.entry(key).or_insert_with(|| Xtah::of(xtah.twig())).rulings.extend(xtah.rulings);
        }
        other.synonyms.into_iter().for_each(|set| self.keep_synonyms(set));
        self.hierarchies.extend(other.hierarchies);
        self.profiles.extend(other.profiles);
    }
}

fn checked(name: &str) -> Result<String, Refusal> {
    if name.is_empty() || !name.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c)) {
        return Err(Refusal(format!("`{name}` is not a name; write letters, digits, `_`, `-` and `.`")));
    }
    Ok(name.to_owned())
}
