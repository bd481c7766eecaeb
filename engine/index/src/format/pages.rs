//! Maps a segment, and checks each page before its first use.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU8, AtomicUsize};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use memmap2::Mmap;

use super::{Extent, MAGIC, PAGE, VERSION};
use crate::error::{Error, Result};

/// The system maps this many pages in at a time.
const GROUP: usize = (64 << 10) / PAGE;
/// How many groups the segments of one store keep mapped in before they hand them back to the system's cache.
const RESIDENT_GROUPS: usize = (64 << 20) / (GROUP * PAGE);

const CHECKED: u8 = 1;
const RESIDENT: u8 = 2;

/// Keeps the memory of some segments bounded, however much of them is read.
#[derive(Default)]
pub(crate) struct Residency {
    groups: AtomicUsize,
    segments: Mutex<Vec<Weak<Pages>>>,
}

pub(crate) struct Pages {
    path: PathBuf,
    map: Mmap,
    pub(crate) footer: Extent,
    /// Covers the whole file.
    pub(crate) checksum: u32,
    /// The bytes that the pages cover; their checksums follow.
    length: usize,
    states: Vec<AtomicU8>,
    residency: Arc<Residency>,
}

impl Pages {
    /// `path` is only for messages, and `checksum` is the one that the file must have.
    pub(crate) fn open(file: &File, path: &Path, checksum: u32, residency: &Arc<Residency>) -> Result<Arc<Self>> {
        #[expect(unsafe_code, reason = "mapping a file")]
        // SAFETY: coxml never changes a segment once it is written; it only unlinks it, which leaves the mapping whole.
        let map = unsafe { Mmap::map(file) }.map_err(Error::io(path))?;
        let damaged = || Error::Damaged(path.to_owned());
        let (rest, version) = map.strip_suffix(MAGIC).and_then(<[u8]>::split_last_chunk).ok_or_else(damaged)?;
        let found = u32::from_le_bytes(*version);
        if found != VERSION {
            return Err(Error::Version { path: path.to_owned(), what: "format", found, known: VERSION });
        }
        let (footer, length, _) = trailer(rest).filter(|&(.., own)| own == checksum).ok_or_else(damaged)?;
        let states = (0..length.div_ceil(PAGE)).map(|_| AtomicU8::new(0)).collect();
        let pages = Arc::new(Self {
            path: path.to_owned(),
            map,
            footer,
            checksum,
            length,
            states,
            residency: Arc::clone(residency),
        });
        let mut segments = residency.segments.lock().unwrap_or_else(PoisonError::into_inner);
        segments.retain(|segment| segment.strong_count() > 0);
        segments.push(Arc::downgrade(&pages));
        Ok(pages)
    }

    pub(crate) fn residency(&self) -> Arc<Residency> {
        Arc::clone(&self.residency)
    }

    /// The size of the file.
    pub(crate) fn size(&self) -> u64 {
        self.map.len() as u64
    }

    /// Checks every page. Opening has checked the rest.
    pub(crate) fn verify(&self) -> Result<()> {
        self.bytes(Extent { start: 0, length: self.length as u64 }).map(drop)
    }

    pub(crate) fn damaged(&self) -> Error {
        Error::Damaged(self.path.clone())
    }

    pub(crate) fn bytes(&self, extent: Extent) -> Result<&[u8]> {
        let end = extent.start.checked_add(extent.length).filter(|&end| end <= self.length as u64);
        let (start, end) = (extent.start as usize, end.ok_or_else(|| self.damaged())? as usize);
        for page in start / PAGE..end.div_ceil(PAGE) {
            if self.states[page].load(Relaxed) != CHECKED | RESIDENT {
                self.admit(page)?;
            }
        }
        Ok(&self.map[start..end])
    }

    /// A part of an extent.
    pub(crate) fn part(&self, extent: Extent, start: u64, end: u64) -> Result<&[u8]> {
        if start > end || end > extent.length {
            return Err(self.damaged());
        }
        self.bytes(Extent { start: extent.start.saturating_add(start), length: end - start })
    }

    #[cold]
    fn admit(&self, page: usize) -> Result<()> {
        let mut group = self.states[page / GROUP * GROUP..].iter().take(GROUP);
        if group.all(|state| state.load(Relaxed) & RESIDENT == 0)
            && self.residency.groups.fetch_add(1, Relaxed) >= RESIDENT_GROUPS
        {
            self.residency.release();
        }
        if self.states[page].load(Relaxed) & CHECKED == 0 {
            let found = crc32fast::hash(&self.map[page * PAGE..self.length.min((page + 1) * PAGE)]);
            if !self.map[self.length + 4 * page..].starts_with(&found.to_le_bytes()) {
                return Err(self.damaged());
            }
        }
        self.states[page].store(CHECKED | RESIDENT, Relaxed);
        Ok(())
    }

    fn release(&self) {
        #[cfg(unix)]
        #[expect(unsafe_code, reason = "advice that discards pages")]
        // SAFETY: the mapping is a read-only view of a file, so a discarded page comes back as it was.
        // If the advice is refused, the pages merely stay.
        let _ = unsafe { self.map.unchecked_advise(memmap2::UncheckedAdvice::DontNeed) };
        self.states.iter().for_each(|state| _ = state.fetch_and(CHECKED, Relaxed));
    }
}

impl Residency {
    fn release(&self) {
        self.groups.store(0, Relaxed);
        let segments = self.segments.lock().unwrap_or_else(PoisonError::into_inner);
        segments.iter().filter_map(Weak::upgrade).for_each(|pages| pages.release());
    }
}

/// The footer, the length of the pages, and the checksum, from a file less its version and magic.
fn trailer(bytes: &[u8]) -> Option<(Extent, usize, u32)> {
    let (covered, checksum) = bytes.split_last_chunk()?;
    let (rest, length) = covered.split_last_chunk()?;
    let (rest, footer) = rest.split_last_chunk()?;
    let (checksum, length, start) =
        (u32::from_le_bytes(*checksum), u64::from_le_bytes(*length), u64::from_le_bytes(*footer));
    let footer = Extent { start, length: length.checked_sub(start)? };
    let length = usize::try_from(length).ok()?;
    let is_whole =
        rest.get(length..)?.len() == 4 * length.div_ceil(PAGE) && crc32fast::hash(&covered[length..]) == checksum;
    is_whole.then_some((footer, length, checksum))
}
