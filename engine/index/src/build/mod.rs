//! Documents to segments, in parallel, and in memory that does not grow with the input.

mod interner;
mod postings;
mod references;
mod rows;
mod segment;
mod text;

use std::fs::File;
use std::io::{self, Seek};
use std::path::Path;

use coxml_input::{Event, Input, Options, Reader, Sink};
use coxml_relax::Budget;
use rayon::prelude::*;

pub use self::references::References;
use self::segment::SegmentWriter;
use crate::error::{Error, Result};
use crate::store::{Remarks, Store};

/// The input that makes one segment is an eighth of the whole, so that every core has work, within these sizes.
const SEGMENT_SIZES: (u64, u64) = (1 << 20, 32 << 20);
/// The size at which a chunk is written. It bounds a writer's memory.
const CHUNK_SIZE: usize = 4 << 20;

/// Is told how many more bytes of input have been read.
pub type Progress = dyn Fn(u64) + Send + Sync;

/// The parts of a segment that not every query needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Columns {
    /// Postings, for `about()`.
    pub words: bool,
    /// Samples of values and counts of references, for relaxing and for `id()`.
    pub statistics: bool,
}

impl Columns {
    /// What any query can run on.
    pub const ALL: Self = Self { words: true, statistics: true };

    /// What an exact twig without `about()` or `id()` needs.
    pub const NONE: Self = Self { words: false, statistics: false };

    /// What either has.
    pub fn and(self, other: Self) -> Self {
        Self { words: self.words || other.words, statistics: self.statistics || other.statistics }
    }
}

/// A file to read, and the name that answers give it.
#[derive(Clone, Debug)]
pub struct Document {
    /// The name.
    pub name: String,
    /// The file.
    pub input: Input,
}

/// The settings of one reading of some documents.
pub struct Build<'a> {
    /// How files are read.
    pub options: Options,
    /// What is kept.
    pub columns: Columns,
    /// When to give up.
    pub budget: Budget,
    /// Follows the reading.
    pub progress: &'a Progress,
    pub(crate) segment_size: Option<u64>,
    pub(crate) chunk_size: usize,
}

/// What became of the documents for one segment.
struct Batch<F> {
    /// The file and its checksum, unless no document could be read.
    segment: Option<(F, u32)>,
    warnings: Vec<String>,
    failures: Vec<coxml_input::Error>,
}

impl<'a> Build<'a> {
    /// Keeps every column, and has no deadline.
    pub fn new(options: Options, progress: &'a Progress) -> Self {
        Self {
            options,
            columns: Columns::ALL,
            budget: Budget::default(),
            progress,
            segment_size: None,
            chunk_size: CHUNK_SIZE,
        }
    }

    /// Reads documents into segments that have no name on disk, so that not even a kill leaves them behind.
    pub fn temporary(&self, documents: &[Document]) -> Result<Store> {
        let folder = std::env::temp_dir();
        let (files, remarks) = self.segments(documents, &folder, || tempfile::tempfile_in(&folder), |file| file)?;
        Store::open(files.into_iter().map(|(file, checksum)| Ok((file, folder.clone(), checksum))), remarks)
    }

    /// Writes segments into the files that `create` makes in `folder`. Gives each with its checksum.
    pub(crate) fn segments<F: Send>(
        &self,
        documents: &[Document],
        folder: &Path,
        create: impl Fn() -> io::Result<F> + Sync,
        file_of: fn(&F) -> &File,
    ) -> Result<(Vec<(F, u32)>, Remarks)> {
        let reader = Reader::new(self.options.clone());
        let write = |documents: &[Document]| self.batch(&reader, documents, create()?, file_of);
        let batches: io::Result<Vec<Batch<F>>> =
            self.batches(documents).into_par_iter().with_max_len(1).map(write).collect();
        let batches = batches.map_err(|cause| cause.downcast().unwrap_or_else(Error::io(folder)))?;

        let (mut segments, mut remarks, mut failures) = (Vec::new(), Remarks::default(), Vec::new());
        for batch in batches {
            segments.extend(batch.segment);
            remarks.warnings.extend(batch.warnings);
            failures.extend(batch.failures);
        }
        if !failures.is_empty() && (segments.is_empty() || self.options.strict) {
            return Err(failures.swap_remove(0).into());
        }
        remarks.skipped = failures.iter().map(ToString::to_string).collect();
        Ok((segments, remarks))
    }

    fn batches<'d>(&self, documents: &'d [Document]) -> Vec<&'d [Document]> {
        let total: u64 = documents.iter().map(|document| document.input.size()).sum();
        let size = self.segment_size.unwrap_or((total / 8).clamp(SEGMENT_SIZES.0, SEGMENT_SIZES.1));
        let mut filled = 0;
        let fits = |before: &Document, next: &Document| {
            filled += before.input.size();
            // A pipe has no size, and must lie alone because it cannot be read again.
            let fits = filled + next.input.size() <= size && before.input.size() > 0 && next.input.size() > 0;
            filled = if fits { filled } else { 0 };
            fits
        };
        documents.chunk_by(fits).collect()
    }

    /// A broken file has already left its first records in the segment, so the segment is begun again without it.
    /// The files after it are tried out first, so that this happens once.
    fn batch<F>(
        &self,
        reader: &Reader,
        documents: &[Document],
        file: F,
        file_of: fn(&F) -> &File,
    ) -> io::Result<Batch<F>> {
        let (mut sound, mut failures): (Vec<&Document>, _) = (documents.iter().collect(), Vec::new());
        while !sound.is_empty() {
            let progress: &Progress = if failures.is_empty() { self.progress } else { &|_| {} };
            let (broken, failure) = match self.write(reader, &sound, file_of(&file), progress)? {
                Written::Whole { checksum, warnings } => {
                    return Ok(Batch { segment: Some((file, checksum)), warnings, failures });
                }
                Written::Broken { at, failure } => (at, failure),
            };
            failures.push(failure);
            for document in sound.split_off(broken).into_iter().skip(1) {
                match reader.read(&document.input, &mut Timed::new(&mut Discard, &self.budget), progress) {
                    Ok(_) => sound.push(document),
                    Err(coxml_input::Error::Sink(cause)) => return Err(cause),
                    Err(failure) => failures.push(failure),
                }
            }
            file_of(&file).set_len(0)?;
            file_of(&file).rewind()?;
        }
        Ok(Batch { segment: None, warnings: Vec::new(), failures })
    }

    fn write(&self, reader: &Reader, documents: &[&Document], file: &File, progress: &Progress) -> io::Result<Written> {
        let (mut writer, mut warnings) = (SegmentWriter::new(file, self.columns, self.chunk_size), Vec::new());
        for (at, document) in documents.iter().enumerate() {
            writer.start_document(&document.name);
            match reader.read(&document.input, &mut Timed::new(&mut writer, &self.budget), progress) {
                Ok(more) => warnings.extend(more.iter().map(ToString::to_string)),
                Err(coxml_input::Error::Sink(cause)) => return Err(cause),
                Err(failure) => return Ok(Written::Broken { at, failure }),
            }
            writer.end_document()?;
        }
        Ok(Written::Whole { checksum: writer.finish()?, warnings })
    }
}

/// How an attempt at a segment ended.
enum Written {
    Whole { checksum: u32, warnings: Vec<String> },
    Broken { at: usize, failure: coxml_input::Error },
}

struct Discard;

impl Sink for Discard {
    fn event(&mut self, _: Event<'_>) -> io::Result<()> {
        Ok(())
    }
}

/// Stops a read at the deadline.
struct Timed<'a, S> {
    sink: &'a mut S,
    budget: &'a Budget,
    /// The clock is read whenever this wraps around.
    events: u16,
}

impl<'a, S> Timed<'a, S> {
    fn new(sink: &'a mut S, budget: &'a Budget) -> Self {
        Self { sink, budget, events: 0 }
    }
}

impl<S: Sink> Sink for Timed<'_, S> {
    #[inline]
    fn event(&mut self, event: Event<'_>) -> io::Result<()> {
        if self.events == 0 && self.budget.is_overdue() {
            return Err(io::Error::other(Error::Deadline));
        }
        self.events = self.events.wrapping_add(1);
        self.sink.event(event)
    }
}
