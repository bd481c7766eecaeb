//! Documents that a program writes, to be read as files are.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use crate::Input;

/// One file for them all. It has no name, so not even a kill leaves it behind.
pub struct Spool(Arc<Mutex<File>>);

/// One document's bytes in a spool.
#[derive(Clone, Debug)]
pub(crate) struct Stretch {
    file: Arc<Mutex<File>>,
    pub(crate) range: Range<u64>,
}

impl Spool {
    /// An empty one, in the folder for temporary files.
    pub fn new() -> io::Result<Self> {
        Ok(Self(Arc::new(Mutex::new(tempfile::tempfile()?))))
    }

    /// Adds a document of XML, which errors will name by `path`.
    pub fn add<E: From<io::Error>>(
        &self,
        path: PathBuf,
        name: String,
        write: impl FnOnce(&mut dyn Write) -> Result<(), E>,
    ) -> Result<Input, E> {
        let mut file = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let start = file.seek(SeekFrom::End(0))?;
        let mut out = BufWriter::with_capacity(1 << 16, &mut *file);
        write(&mut out)?;
        let range = start..out.stream_position()?;
        Ok(Input::spooled(path, name, Stretch { file: Arc::clone(&self.0), range }))
    }
}

impl Read for Stretch {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.range.start))?;
        let count = (&mut *file).take(self.range.end - self.range.start).read(buffer)?;
        self.range.start += count as u64;
        Ok(count)
    }
}
