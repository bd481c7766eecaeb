//! Opens an input and sends its events to a sink.

use std::io::{self, Read};
use std::path::PathBuf;

use crate::dtd::{Cache, Files};
use crate::format::{Format, Head};
use crate::source::Source;
use crate::tree::Tree;
use crate::{Error, Input, Limits, Sink, Warning, json, table, xml};

/// How files are read.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Refuses a file that would otherwise be read with a [`Warning`].
    pub strict: bool,
    /// The label of an encoding for every file, whatever it declares. A byte order mark still wins.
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
        let failed = |cause| Error::Io { path: path.to_owned(), cause };
        let format = input.format();
        if let Format::Unsupported(format) = format {
            return Err(Error::Unsupported { path: path.to_owned(), format });
        }
        let mut bytes = Metered { bytes: input.open().map_err(failed)?, progress };
        if format != Format::Unknown {
            return self.read_as(format, input, &mut bytes, sink);
        }
        let head = Head::read(&mut bytes).map_err(failed)?;
        match head.likely_format() {
            Format::Unknown => Err(Error::Unrecognized { path: path.to_owned() }),
            format => self.read_as(format, input, &mut head.0.as_slice().chain(bytes), sink),
        }
    }

    pub(crate) fn read_as(
        &self,
        format: Format,
        input: &Input,
        bytes: &mut dyn Read,
        sink: &mut impl Sink,
    ) -> Result<Vec<Warning>, Error> {
        let source = Source::new(input.path(), bytes, input.size(), &self.options);
        if !matches!(format, Format::Table | Format::Json | Format::JsonLines) {
            return xml::read(source, Files::new(input.path(), input.folder(), &self.options), &self.dtds, sink);
        }
        let mut tree = Tree::start(source, &input.root(), &self.options, sink)?;
        match format {
            Format::Table => table::read(&mut tree)?,
            _ => json::read(&mut tree, format == Format::JsonLines)?,
        }
        tree.finish()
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
