//! The knowledge base: stored XTAHs, synonyms, value hierarchies and profiles of cost weights.
//!
//! A [`Base`] is always valid, and what it writes reads back as the same base. It is kept and sent as an [`Edition`] of
//! its text. The crate knows no source and no network, and offers no API outside coxml.

mod base;
mod categories;
mod folder;
mod guide;
mod hierarchy;
mod learning;
mod numbers;
mod profile;
mod read;
mod write;
mod xtah;

use std::sync::Arc;

pub use crate::base::Base;
pub use crate::categories::Record;
pub use crate::folder::Folder;
pub use crate::hierarchy::Hierarchy;
pub use crate::learning::{Judgement, Lesson, fit};
pub use crate::profile::{Profile, apply_profile, check_profile};
pub use crate::read::Misread;
pub use crate::xtah::{Ruling, Xtah};

/// The version of the text that this build reads and writes.
const FORMAT: i64 = 1;

/// The most bytes in the text of a base. etcd takes little more in one value.
pub const LARGEST: usize = 1 << 20;

/// Why a change to a base is refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Refusal(String);

impl From<coxml_twig::SyntaxError> for Refusal {
    fn from(error: coxml_twig::SyntaxError) -> Self {
        Self(error.to_string())
    }
}

/// The text of a base at one time.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Edition {
    revision: u64,
    text: Arc<str>,
}

impl Edition {
    /// The edition with this text, which need not be valid.
    pub fn of(text: &str) -> Self {
        Self {
            revision: if text.is_empty() { 0 } else { xxhash_rust::xxh3::xxh3_64(text.as_bytes()) },
            text: text.into(),
        }
    }

    /// A hash of the text, so it is the same wherever the text is, and changes with an edit by hand. 0 if there is none.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// The text.
    pub fn text(&self) -> &str {
        &self.text
    }
}

/// A name without its case and separators, so that `pub_date` is `PubDate`.
fn plain(name: &str) -> String {
    coxml_text::fold(name).chars().filter(|c| c.is_alphanumeric()).collect()
}

/// Refuses what is not the local name of an element or an attribute. A leading `@` is left out.
fn label(text: &str) -> Result<String, Refusal> {
    let name = text.trim().trim_start_matches('@');
    let is_name = name.starts_with(coxml_text::starts_name) && name.chars().all(coxml_text::continues_name);
    if is_name && !name.contains(':') && !plain(name).is_empty() {
        return Ok(name.to_owned());
    }
    Err(Refusal(format!("`{text}` is not a label; write a name as a query has it, without a prefix")))
}

#[cfg(test)]
mod tests;
