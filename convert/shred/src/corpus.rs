//! The documents, to be read several times.

use coxml_input::{Input, Options, Reader, Sink};
use rayon::prelude::*;

use crate::Error;

/// A reading on several threads gives each at least so many bytes, in about so many parts at most.
const SMALLEST_PART: u64 = 4 << 20;
const MOST_PARTS: u64 = 32;

/// Documents by name. One that turns out to be unreadable is left out from then on.
pub struct Corpus<'a> {
    documents: Vec<(String, Input)>,
    reader: Reader,
    pub(crate) is_strict: bool,
    on_pass: &'a dyn Fn(&'static str),
    on_bytes: &'a (dyn Fn(u64) + Sync),
    /// Why each document was left out.
    pub(crate) skipped: Vec<String>,
    /// The harmless defects that the last pass met.
    pub(crate) defects: Vec<String>,
}

/// What a pass gives the documents to.
pub(crate) trait Visitor: Sink {
    /// A document begins.
    fn open(&mut self, name: &str, input: &Input) -> Result<(), Error>;

    /// It has been read whole.
    fn close(&mut self) -> Result<(), Error>;
}

impl<'a> Corpus<'a> {
    /// `on_pass` is told the purpose of each reading as it begins, and `on_bytes` how it goes on.
    pub fn new(
        documents: Vec<(String, Input)>,
        options: Options,
        on_pass: &'a dyn Fn(&'static str),
        on_bytes: &'a (dyn Fn(u64) + Sync),
    ) -> Result<Self, Error> {
        let kept = documents.into_iter().map(|(name, input)| Ok((name, input.kept()?)));
        let (documents, is_strict) = (kept.collect::<Result<_, Error>>()?, options.strict);
        let reader = Reader::new(options);
        Ok(Self { documents, reader, is_strict, on_pass, on_bytes, skipped: Vec::new(), defects: Vec::new() })
    }

    pub(crate) fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.documents.iter().map(|(name, _)| name.as_str())
    }

    /// Reads every document. If one is unreadable, the visitor has had a fragment: the result is then `false`, and the
    /// pass must be made again with a new visitor.
    pub(crate) fn pass(&mut self, purpose: &'static str, visitor: &mut impl Visitor) -> Result<bool, Error> {
        (self.on_pass)(purpose);
        self.defects.clear();
        for (at, (name, input)) in self.documents.iter().enumerate() {
            visitor.open(name, input)?;
            match self.reader.read(input, visitor, self.on_bytes).map_err(Error::from) {
                Ok(warnings) => self.defects.extend(warnings.iter().map(ToString::to_string)),
                Err(first @ Error::Input(_)) if !self.is_strict => return self.sift(at, first).map(|()| false),
                Err(error) => return Err(error),
            }
            visitor.close()?;
        }
        Ok(true)
    }

    /// Reads every document, on all cores. It gives a sink for each run of documents, in their order, and the runs do not
    /// depend on the cores. If a document is unreadable it gives nothing, and the pass must be made again.
    pub(crate) fn pass_in_parts<S: Sink + Send>(
        &mut self,
        purpose: &'static str,
        new: impl Fn() -> S + Sync,
    ) -> Result<Option<Vec<S>>, Error> {
        (self.on_pass)(purpose);
        let sizes = self.documents.iter().map(|(_, input)| input.size());
        let least = SMALLEST_PART.max(sizes.clone().sum::<u64>() / MOST_PARTS);
        let numbers = sizes.scan(0, |before, size| Some(std::mem::replace(before, *before + size) / least));
        let numbered: Vec<(u64, usize)> = numbers.zip(0..).collect();
        let (reader, documents, on_bytes) = (&self.reader, &self.documents, self.on_bytes);
        let read = |part: &[(u64, usize)]| {
            let mut sink = new();
            for &(_, at) in part {
                reader.read(&documents[at].1, &mut sink, on_bytes).map_err(|error| (at, Error::from(error)))?;
            }
            Ok(sink)
        };
        let parts: Vec<Result<S, _>> = numbered.par_chunk_by(|one, other| one.0 == other.0).map(read).collect();
        match parts.into_iter().collect() {
            Ok(sinks) => Ok(Some(sinks)),
            Err((at, first @ Error::Input(_))) if !self.is_strict => self.sift(at, first).map(|()| None),
            Err((_, error)) => Err(error),
        }
    }

    /// Leaves out one document, and all the later ones that are unreadable too.
    fn sift(&mut self, at: usize, first: Error) -> Result<(), Error> {
        struct Ignorer;
        impl Sink for Ignorer {
            fn event(&mut self, _: coxml_input::Event<'_>) -> std::io::Result<()> {
                Ok(())
            }
        }

        self.skipped.push(first.to_string());
        for document in self.documents.split_off(at).into_iter().skip(1) {
            match self.reader.read(&document.1, &mut Ignorer, self.on_bytes) {
                Ok(_) => self.documents.push(document),
                Err(error) => self.skipped.push(error.to_string()),
            }
        }
        if self.documents.is_empty() { Err(first) } else { Ok(()) }
    }
}
