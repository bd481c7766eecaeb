//! An index on disk.

use std::path::PathBuf;

use coxml_index::open_index;

use crate::stored::Stored;
use crate::{Columns, Wrapper};

/// Wraps the index in a folder.
pub fn index(folder: PathBuf) -> impl Wrapper {
    Stored::new(move |_, _| Ok((open_index(&folder)?, Columns::ALL)))
}
