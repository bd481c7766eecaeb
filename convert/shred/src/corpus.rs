//! The documents, to be read several times.

use coxml_input::{Input, Options, Reader, Sink};

use crate::Error;

/// Documents by name. One that turns out to be unreadable is left out from then on.
pub struct Corpus<'a> {
    documents: Vec<(String, Input)>,
    reader: Reader,
    pub(crate) is_strict: bool,
    on_pass: &'a dyn Fn(&'static str),
    on_bytes: &'a dyn Fn(u64),
    /// Why each document was left out.
    pub(crate) skipped: Vec<String>,
    /// The harmless defects that the last pass met.
    pub(crate) defects: Vec<String>,
}

/// What a pass gives the documents to.
pub(crate) trait Visitor: Sink {
    /// A document begins.
    fn open(&mut self, _name: &str, _input: &Input) -> Result<(), Error> {
        Ok(())
    }

    /// It has been read whole.
    fn close(&mut self) -> Result<(), Error> {
        Ok(())
    }
}

impl<'a> Corpus<'a> {
    /// `on_pass` is told the purpose of each reading as it begins, and `on_bytes` how it goes on.
    pub fn new(
        documents: Vec<(String, Input)>,
        options: Options,
        on_pass: &'a dyn Fn(&'static str),
        on_bytes: &'a dyn Fn(u64),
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
