//! Opens an input and sends its events to a sink.

use std::io::{self, Read};
use std::path::PathBuf;

use crate::dtd::{Cache, Files};
use crate::format::Format;
use crate::source::Source;
use crate::{Error, Input, Limits, Sink, Warning, xml};

/// How files are read.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Refuses a file that would otherwise be read with a [`Warning`].
    pub strict: bool,
    /// The label of an encoding that overrides XML declarations. A byte order mark still wins.
    pub encoding: Option<String>,
    /// A DTD for every document, in place of the external one that its DOCTYPE names, if any.
    pub dtd: Option<PathBuf>,
    /// How much one file may ask of the reader.
    pub limits: Limits,
}

/// Reads inputs, on any number of threads.
///
/// It remembers the DTDs that it has parsed and does not see them change, so make a new one for each pass over a set
/// of files.
#[derive(Debug)]
pub struct Reader {
    options: Options,
    dtds: Cache,
}

impl Reader {
    /// Makes a reader that has seen no DTD yet.
    pub fn new(options: Options) -> Reader {
        Reader { options, dtds: Cache::default() }
    }

    /// Sends the events of `input` to `sink`, and returns one warning for each kind of harmless defect in it.
    ///
    /// `progress` is called now and then with the number of the file's bytes read since the last call. After an
    /// error, the events sent so far are a fragment that the sink must discard.
    pub fn read(&self, input: &Input, sink: &mut impl Sink, progress: &dyn Fn(u64)) -> Result<Vec<Warning>, Error> {
        let path = input.path();
        if let Format::Unsupported(format) = Format::of(path) {
            return Err(Error::Unsupported { path: path.to_owned(), format });
        }
        let bytes = input.open().map_err(|cause| Error::Io { path: path.to_owned(), cause })?;
        let mut bytes = Metered { bytes, progress };
        let source = Source::new(path, &mut bytes, input.size(), &self.options);
        xml::read(source, Files::new(path, input.folder(), &self.options), &self.dtds, sink)
    }
}

/// Reports the bytes that pass through it.
struct Metered<'a> {
    bytes: Box<dyn Read>,
    progress: &'a dyn Fn(u64),
}

impl Read for Metered<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        if count > 0 {
            (self.progress)(count as u64);
        }
        Ok(count)
    }
}
