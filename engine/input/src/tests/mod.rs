//! Cases are text in, text out: a file's bytes, and its events written much like XML with any messages after them.

mod dtd;
mod encodings;
mod files;
mod json;
mod limits;
mod packed;
mod properties;
mod prose;
mod round_trips;
mod spellings;
mod tables;
mod workbooks;
mod xml;

use std::io::{self, Read};

use expect_test::Expect;

use crate::{Error, Event, Input, Name, Options, Reader, Sink, Warning};

/// Writes events down, and panics if they come in an order that [`Event`] rules out.
#[derive(Default)]
struct Transcript {
    text: String,
    depth: usize,
    /// Whether the last event was a `Start` or a `Namespace`, or else an `Attribute`.
    in_tag: Option<bool>,
}

impl Sink for Transcript {
    fn event(&mut self, event: Event<'_>) -> io::Result<()> {
        let in_tag = self.in_tag.take();
        match event {
            Event::Namespace { .. } => assert_eq!(in_tag, Some(true)),
            Event::Attribute(_) => assert!(in_tag.is_some()),
            _ if in_tag.is_some() => self.text.push('>'),
            _ => {}
        }
        match event {
            Event::Start(_) => (self.depth, self.in_tag) = (self.depth + 1, Some(true)),
            Event::Namespace { .. } => self.in_tag = Some(true),
            Event::Attribute(_) => self.in_tag = Some(false),
            Event::End => self.depth -= 1,
            Event::Text(text) => assert!(self.depth > 0 && !text.is_empty()),
            Event::Declaration(_) | Event::Doctype(_) | Event::Space(_) => assert_eq!(self.depth, 0),
            Event::CData(_) | Event::Comment(_) | Event::Instruction { .. } => {}
        }
        self.text += &show(event);
        Ok(())
    }
}

impl Transcript {
    fn finish(self, result: Result<Vec<Warning>, Error>) -> String {
        match result {
            Ok(warnings) => {
                assert_eq!(self.depth, 0);
                warnings.iter().fold(self.text, |text, warning| format!("{text}\nwarning: {warning}"))
            }
            Err(error) => format!("error: {error}"),
        }
    }
}

fn show(event: Event) -> String {
    let expanded = |name: Name| match name.namespace {
        "" => name.to_string(),
        namespace => format!("{{{namespace}}}{name}"),
    };
    let visible = |c: char| if c.is_control() { c.escape_debug().to_string() } else { c.to_string() };
    let text = match event {
        Event::Declaration(text) => format!("<?xml{text}?>"),
        Event::Doctype(doctype) => format!("<!DOCTYPE {}>", doctype.name()),
        Event::Start(name) => format!("<{}", expanded(name)),
        Event::Namespace { prefix, uri } => format!(" ns({prefix})={uri}"),
        Event::Attribute(a) if a.defaulted => format!(" {}=default[{}]", expanded(a.name), a.value),
        Event::Attribute(a) => format!(" {}=[{}]", expanded(a.name), a.value),
        Event::Text(text) | Event::Space(text) => text.to_owned(),
        Event::CData(text) => format!("<![CDATA[{text}]]>"),
        Event::Comment(text) => format!("<!--{text}-->"),
        Event::Instruction { target, data } => format!("<?{target}|{data}?>"),
        Event::End => "</>".to_owned(),
    };
    text.chars().map(visible).collect()
}

/// Gives at most `step` bytes for each read, as a pipe may.
struct Trickle<'a> {
    bytes: &'a [u8],
    step: usize,
}

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = buffer.len().min(self.step);
        self.bytes.read(&mut buffer[..len])
    }
}

/// Reads bytes as if a file of this name held them.
fn feed(
    name: &str,
    mut bytes: impl Read,
    size: usize,
    options: &Options,
    sink: &mut impl Sink,
) -> Result<Vec<Warning>, Error> {
    let input = Input::imagined(name, size as u64);
    Reader::new(options.clone()).read_as(input.format, &input, &mut bytes, sink)
}

fn transcribe_stream(name: &str, bytes: impl Read, size: usize, options: &Options) -> String {
    let mut transcript = Transcript::default();
    let result = feed(name, bytes, size, options, &mut transcript);
    transcript.finish(result)
}

fn transcribe_file(name: &str, bytes: &[u8], step: usize, options: &Options) -> String {
    transcribe_stream(name, Trickle { bytes, step }, bytes.len(), options)
}

fn transcribe(bytes: &[u8], step: usize, options: &Options) -> String {
    transcribe_file("a.xml", bytes, step, options)
}

/// Also checks that the bytes give the same one at a time, and that a strict read refuses just what has a message.
#[track_caller]
fn check_file(name: &str, options: Options, bytes: impl AsRef<[u8]>, expected: Expect) {
    let bytes = bytes.as_ref();
    let whole = transcribe_file(name, bytes, usize::MAX, &options);
    expected.assert_eq(&whole);
    assert_eq!(transcribe_file(name, bytes, 1, &options), whole);
    let strict = transcribe_file(name, bytes, usize::MAX, &Options { strict: true, ..options });
    assert_eq!(strict.starts_with("error: "), whole.starts_with("error: ") || whole.contains("\nwarning: "));
}

#[track_caller]
fn check_with(options: Options, bytes: impl AsRef<[u8]>, expected: Expect) {
    check_file("a.xml", options, bytes, expected);
}

#[track_caller]
fn check(bytes: impl AsRef<[u8]>, expected: Expect) {
    check_with(Options::default(), bytes, expected);
}
